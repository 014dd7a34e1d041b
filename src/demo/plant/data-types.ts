import { enumeration, structure } from '../node-sets/write-data-types.js';
import { writeNodeSet } from '../node-sets/write-xml.js';

export const DEMO_URI = 'urn:uagate:demo';

export const OVEN_MODE = { Off: 0, Heating: 1, Cooling: 2 };

const declare = (name: string, description: string) => ({
  id: `ns=1;s=${name}`,
  name: `1:${name}`,
  description,
});

export function plantNodeSet(): string {
  return writeNodeSet(DEMO_URI, [
    ...enumeration(
      declare('OvenMode', 'What an oven is doing.'),
      { id: 'ns=1;s=OvenMode.EnumStrings', name: 'EnumStrings' },
      OVEN_MODE,
    ),
    ...structure(
      declare('RecipeStepDataType', 'A temperature and how long to hold it.'),
      'ns=1;s=RecipeStepDataType.DefaultBinary',
      [
        { Name: 'Temperature', DataType: 'i=10' },
        { Name: 'Minutes', DataType: 'i=5' },
      ],
    ),
    ...structure(
      declare('RecipeDataType', 'How to bake one batch.'),
      'ns=1;s=RecipeDataType.DefaultBinary',
      [
        { Name: 'Name', DataType: 'i=12' },
        { Name: 'Batch_No', DataType: 'i=7' },
        { Name: 'Steps', DataType: 'ns=1;s=RecipeStepDataType', ValueRank: 1 },
      ],
    ),
  ]);
}
