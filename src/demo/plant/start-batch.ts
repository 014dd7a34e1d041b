import type { ISessionContext, UAMethod, UAObject, UAObjectType } from 'node-opcua-address-space';
import {
  DataType,
  NodeClass,
  StatusCodes,
  type Variant,
  VariantArrayType,
  makeNodeId,
} from 'node-opcua-client';
import { Argument, type CallMethodResultOptions } from 'node-opcua-types';
import { type PlantBuilder, standardName } from './builder.js';

/** A RecipeDataType under the field names that node-opcua gives it. */
interface Recipe {
  steps: { minutes: number }[] | null;
}

export function addStartBatch(
  build: PlantBuilder,
  oven: UAObject | UAObjectType,
  modellingRule?: 'Mandatory',
): void {
  const method = build.namespace.createNode({
    nodeClass: NodeClass.Method,
    nodeId: build.id(`${String(oven.nodeId.value)}.StartBatch`),
    browseName: 'StartBatch',
    description: 'Queues a batch to be baked.',
    componentOf: oven,
    modellingRule,
  }) as UAMethod;
  const addArguments = (
    property: string,
    list: [name: string, type: DataType | string, description: string][],
  ) => {
    const value = list.map(([name, type, description]) => {
      const dataType = typeof type === 'string' ? build.id(type) : makeNodeId(type);
      return new Argument({ name, dataType, valueRank: -1, description });
    });
    build.property(method, standardName(property), {
      modellingRule,
      dataType: 'Argument',
      value: { dataType: DataType.ExtensionObject, arrayType: VariantArrayType.Array, value },
    });
  };
  addArguments('InputArguments', [
    ['Recipe', 'RecipeDataType', 'How to bake.'],
    ['Quantity', DataType.UInt16, 'How many parts, at least 1.'],
  ]);
  addArguments('OutputArguments', [
    ['BatchId', DataType.String, 'The name of the new batch.'],
    ['Minutes', DataType.UInt32, 'How long its steps take together.'],
  ]);

  let batches = 0;
  // bindMethod tells the promise form from the callback form by counting parameters.
  // eslint-disable-next-line @typescript-eslint/no-unused-vars
  method.bindMethod((inputs: Variant[], _context: ISessionContext) =>
    Promise.resolve(start(inputs, () => ++batches)),
  );
}

function start(
  [recipeInput, quantity]: Variant[],
  nextNumber: () => number,
): CallMethodResultOptions {
  const recipe = recipeInput?.value as Partial<Recipe> | null;
  const inputArgumentResults = [
    recipe?.steps === undefined ? StatusCodes.BadTypeMismatch : StatusCodes.Good,
    quantity?.value ? StatusCodes.Good : StatusCodes.BadOutOfRange,
  ];
  if (inputArgumentResults.some((status) => status.isNotGood())) {
    return { statusCode: StatusCodes.BadInvalidArgument, inputArgumentResults };
  }
  const minutes = (recipe?.steps ?? []).reduce((sum, step) => sum + step.minutes, 0);
  return {
    statusCode: StatusCodes.Good,
    outputArguments: [
      { dataType: DataType.String, value: `B-${nextNumber()}` },
      { dataType: DataType.UInt32, value: minutes },
    ],
  };
}
