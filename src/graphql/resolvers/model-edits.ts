import { createNode } from '../../edits/create-node.js';
import { deleteNode } from '../../edits/delete-node.js';
import { createReferenceType } from '../../edits/reference-types.js';
import { createReference, deleteReference } from '../../edits/references.js';
import type { Resolvers } from '../types.generated.js';

export const modelEditResolvers: Resolvers = {
  Mutation: {
    createNode: (root, { input, dryRun }, { ua, gateway: { rules } }) =>
      createNode(ua, input, { rules, dryRun }),
    deleteNode: (root, { id, ...options }, { ua, gateway: { rules } }) =>
      deleteNode(ua, id, { rules, ...options }),
    createReference: (root, { input, dryRun }, { ua, gateway: { rules } }) =>
      createReference(ua, input, { rules, dryRun }),
    deleteReference: (root, { input, ...options }, { ua, gateway: { rules } }) =>
      deleteReference(ua, input, { rules, ...options }),
    createReferenceType: (root, { input, dryRun }, { ua, gateway: { rules } }) =>
      createReferenceType(ua, input, { rules, dryRun }),
  },
};
