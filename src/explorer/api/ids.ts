/** Nodes that every OPC UA server has. */
export const Ids = {
  Root: 'i=84',
  Objects: 'i=85',
  Types: 'i=86',
  Views: 'i=87',
  NonHierarchicalReferences: 'i=32',
  HierarchicalReferences: 'i=33',
  Organizes: 'i=35',
  HasModellingRule: 'i=37',
  HasTypeDefinition: 'i=40',
  HasProperty: 'i=46',
  HasComponent: 'i=47',
  HasInterface: 'i=17603',
  HasReferenceDescription: 'i=32679',
} as const;

const BOOKKEEPING = new Set<string>([
  Ids.HasModellingRule,
  Ids.HasTypeDefinition,
  Ids.HasInterface,
  Ids.HasReferenceDescription,
]);

/** Whether a reference type tells of the model itself rather than of the plant. */
export function isBookkeeping(referenceTypeId: string): boolean {
  return BOOKKEEPING.has(referenceTypeId);
}
