import { Type, type TSchema } from '@sinclair/typebox';
import { Nullable } from '../common/schema.js';
import { nameFields, NodeClass, Value } from './schemas.js';

const attribute = <Schema extends TSchema>(schema: Schema, description: string) =>
  Type.Optional(Nullable(schema, { description }));
const structured = (description: string) => Type.Optional(Type.Unknown({ description }));

const text = (example: string) => Nullable(Type.String(), { examples: [example] });

const EngineeringUnit = Type.Object(
  {
    symbol: text('°C'),
    name: text('degree Celsius'),
    unitId: Type.Integer({ description: 'Its code in `namespaceUri`.', examples: [4408652] }),
    namespaceUri: text('http://www.opcfoundation.org/UA/units/un/cefact'),
  },
  { title: 'EngineeringUnit' },
);

const Range = Type.Object(
  { low: Nullable(Type.Number()), high: Nullable(Type.Number()) },
  { title: 'Range', description: 'An end that is open is null.' },
);

const NamedValue = Type.Object(
  {
    name: Type.String({ examples: ['Heating'] }),
    value: Type.Number({ examples: [1] }),
    description: Nullable(Type.String()),
  },
  { title: 'NamedValue' },
);

const Argument = Type.Object(
  {
    name: Type.String({ examples: ['Quantity'] }),
    description: text('How many parts, at least 1.'),
    dataTypeId: Type.String({ examples: ['i=5'] }),
    valueRank: Type.Integer({ examples: [-1] }),
    arrayDimensions: Nullable(Type.Array(Type.Integer())),
    isOptional: Type.Boolean({ description: 'It can be left out if those after it are too.' }),
  },
  { title: 'Argument' },
);

const nodeFields = {
  ...nameFields,
  nodeClass: NodeClass,
  description: attribute(Type.String(), 'What the node is for.'),
  writeMask: attribute(Type.Integer(), 'Bits for the attributes that can be written.'),
  userWriteMask: attribute(Type.Integer(), "The same, for the gateway's user."),
  rolePermissions: structured("What each of the server's roles may do."),
  userRolePermissions: structured("The same, for the roles of the gateway's user."),
  accessRestrictions: attribute(Type.Integer(), 'Bits for the security that access needs.'),
  typeDefinitionId: attribute(Type.String(), 'Objects and Variables: their type.'),
  supertypeId: attribute(Type.String(), 'Types: the type that they extend.'),
  eventNotifier: attribute(Type.Integer(), 'Objects and Views: bit 0 is set if it has events.'),
  value: Type.Optional(Value),
  dataTypeId: attribute(Type.String(), "Variables and their types: the value's DataType."),
  valueRank: attribute(Type.Integer(), '-1 for a scalar, n for n dimensions; 0, -2, -3 for any.'),
  arrayDimensions: attribute(Type.Array(Type.Integer()), 'The longest each can be; 0 for any.'),
  accessLevel: attribute(Type.Integer(), 'Variables: 1 read, 2 write, 4 history.'),
  userAccessLevel: attribute(Type.Integer(), "The same, for the gateway's user."),
  accessLevelEx: attribute(Type.Integer(), 'Variables: the access level with its further bits.'),
  minimumSamplingInterval: attribute(Type.Number(), 'Variables: the fastest sampling, in ms.'),
  historizing: attribute(Type.Boolean(), 'Variables: history is being collected.'),
  engineeringUnit: attribute(EngineeringUnit, "Variables: the value's unit."),
  range: attribute(Range, 'Variables: where the value lies in normal operation.'),
  enumValues: attribute(Type.Array(NamedValue), 'Variables: the names of the possible values.'),
  optionBits: attribute(Type.Array(NamedValue), "Variables: an option set's bits, by number."),
  inputArguments: attribute(Type.Array(Argument), 'Methods: what a call takes, in order.'),
  outputArguments: attribute(Type.Array(Argument), 'Methods: what a call gives, in order.'),
  executable: attribute(Type.Boolean(), 'Methods: it can be called now.'),
  userExecutable: attribute(Type.Boolean(), "The same, for the gateway's user."),
  isAbstract: attribute(Type.Boolean(), 'Types: it has no instances of its own.'),
  symmetric: attribute(Type.Boolean(), 'ReferenceTypes: it means the same from both ends.'),
  inverseName: attribute(Type.String(), 'ReferenceTypes: its name as seen from the target.'),
  containsNoLoops: attribute(Type.Boolean(), 'Views: its hierarchy has no loop.'),
  dataTypeDefinition: structured('DataTypes: the fields of a structure or an enumeration.'),
};

export const Node = Type.Object(nodeFields, {
  title: 'Node',
  description: 'A node with every attribute of its class. One that the server lacks is null.',
});
