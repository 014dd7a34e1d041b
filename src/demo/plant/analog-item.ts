import type { UAVariable } from 'node-opcua-address-space';
import { DataType } from 'node-opcua-client';
import { EUInformation, Range } from 'node-opcua-types';
import { type Parent, type PlantBuilder, standardName } from './builder.js';

export interface AnalogItem {
  description: string;
  value: number;
  range: { low: number; high: number };
  /** The code is that of UNECE Recommendation 20. */
  unit: { code: string; symbol: string; name: string };
  modellingRule?: 'Mandatory';
}

export function addAnalogItem(
  build: PlantBuilder,
  parent: Parent,
  name: string,
  item: AnalogItem,
): UAVariable {
  const { description, modellingRule, unit } = item;
  const variable = build.variable(parent, 'HasComponent', name, {
    typeDefinition: 'AnalogItemType',
    description,
    modellingRule,
    value: { dataType: DataType.Double, value: item.value },
  });
  const units = new EUInformation({
    namespaceUri: 'http://www.opcfoundation.org/UA/units/un/cefact',
    unitId: Buffer.from(unit.code).readUIntBE(0, unit.code.length),
    displayName: { text: unit.symbol },
    description: { text: unit.name },
  });
  for (const [property, value] of Object.entries({
    EURange: new Range(item.range),
    EngineeringUnits: units,
  })) {
    build.property(variable, standardName(property), {
      modellingRule,
      dataType: value.schema.name,
      value: { dataType: DataType.ExtensionObject, value },
    });
  }
  return variable;
}
