/** `type` is the type definition of an object or link, and the DataType of the other kinds. */
export type Member = [
  id: number,
  name: string,
  kind: 'object' | 'link' | 'property' | 'variable',
  type: number | string,
  modifier?: 'optional' | 'array',
];

interface ObjectType {
  id: number;
  name: string;
  supertype?: number | string;
  isAbstract?: true;
  members?: Member[];
}

/** Each type with its mandatory members, and the optional ones that the demo uses. */
export const OBJECT_TYPES: ObjectType[] = [
  { id: 1007, name: 'PnAssetContainerType' },
  { id: 1009, name: 'PnInterfaceContainerType' },
  { id: 1011, name: 'PnPortContainerType' },
  { id: 1021, name: 'PnRealSubmoduleContainerType' },
  { id: 1023, name: 'PnExpectedSubmoduleContainerType' },
  { id: 1026, name: 'PnRealModuleContainerType' },
  { id: 1028, name: 'PnExpectedModuleContainerType' },
  { id: 1030, name: 'PnApplicationRelationContainerType' },
  {
    id: 1032,
    name: 'IPnEquipmentType',
    supertype: 'BaseInterfaceType',
    members: [
      [5037, 'Interfaces', 'object', 1009],
      [5038, 'Modules', 'object', 1026, 'optional'],
      [5039, 'Assets', 'object', 1007, 'optional'],
    ],
  },
  { id: 1034, name: 'IPnDeviceType', supertype: 1032 },
  {
    id: 1035,
    name: 'IPnControllerType',
    supertype: 1032,
    members: [[5043, 'ARs', 'object', 1030, 'optional']],
  },
  {
    id: 1008,
    name: 'IPnInterfaceType',
    supertype: 'BaseInterfaceType',
    members: [
      [6087, 'NameOfStation', 'property', 'String'],
      [6088, 'DeviceRole', 'property', 3002],
      [6090, 'VendorId', 'property', 'UInt16'],
      [6091, 'DeviceId', 'property', 'UInt16'],
      [5020, 'Ports', 'object', 1011],
      [5011, 'EthernetInterface', 'link', 1014, 'optional'],
    ],
  },
  {
    id: 1010,
    name: 'PnPortType',
    members: [
      [6096, 'LinkState', 'variable', 3017, 'optional'],
      [5018, 'EthernetPort', 'link', 1015, 'optional'],
    ],
  },
  { id: 1013, name: 'NetworkComponentType', isAbstract: true },
  {
    id: 1014,
    name: 'EthernetInterfaceType',
    supertype: 1013,
    members: [[6110, 'MacAddress', 'variable', 'Byte', 'array']],
  },
  { id: 1015, name: 'EthernetPortType', supertype: 1013 },
  {
    id: 1024,
    name: 'IPnModuleType',
    supertype: 'BaseInterfaceType',
    members: [
      [6144, 'Slot', 'property', 'UInt16'],
      [6145, 'IdentNumber', 'property', 'UInt32'],
    ],
  },
  {
    id: 1025,
    name: 'IPnRealModuleType',
    supertype: 1024,
    members: [[5028, 'Submodules', 'object', 1021, 'optional']],
  },
  {
    id: 1027,
    name: 'IPnExpectedModuleType',
    supertype: 1024,
    members: [
      [6157, 'State', 'variable', 3006],
      [5032, 'Submodules', 'object', 1023, 'optional'],
    ],
  },
  {
    id: 1019,
    name: 'IPnSubmoduleType',
    supertype: 'BaseInterfaceType',
    members: [
      [6130, 'API', 'property', 'UInt32'],
      [6131, 'Subslot', 'property', 'UInt16'],
      [6132, 'IdentNumber', 'property', 'UInt32'],
    ],
  },
  { id: 1020, name: 'IPnRealSubmoduleType', supertype: 1019 },
  { id: 1022, name: 'IPnExpectedSubmoduleType', supertype: 1019 },
  {
    id: 1029,
    name: 'PnApplicationRelationType',
    members: [
      [6158, 'State', 'variable', 3004],
      [6159, 'Id', 'property', 'Guid'],
      [6160, 'Type', 'property', 3005],
      [5034, 'Modules', 'object', 1028, 'optional'],
    ],
  },
  {
    id: 1006,
    name: 'PnAssetType',
    members: [
      [6065, 'UniqueIdentifier', 'property', 'Guid'],
      [6066, 'Location', 'property', 'String'],
      [6067, 'Annotation', 'property', 'String'],
      [6068, 'OrderId', 'property', 'String'],
      [6071, 'SerialNumber', 'property', 'String'],
      [6072, 'TypeIdentification', 'property', 'UInt16'],
      [6073, 'Organization', 'property', 'UInt16'],
      [6074, 'VendorId', 'property', 'UInt16'],
      [6075, 'DeviceId', 'property', 'UInt16'],
      [6076, 'DeviceSubId', 'property', 'UInt16'],
    ],
  },
];
