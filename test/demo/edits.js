import { ExpandedNodeId, NodeClass } from 'node-opcua-client';
import * as types from 'node-opcua-types';

const MASKS = {
  accessLevel: 1,
  dataType: 16,
  description: 32,
  inverseName: 1024,
  isAbstract: 2048,
  symmetric: 32768,
  valueRank: 524288,
  value: 2097152,
};
const DEFAULTS = {
  Object: { type: 58, by: 47 },
  Variable: { type: 63, by: 47 },
  View: { by: 35 },
  Method: { by: 47 },
};

/** The four services in short form. Each takes several items and gives the names of their statuses. */
export function editsOf({ id, ns, send }) {
  const expanded = (node) =>
    node instanceof ExpandedNodeId ? node : ExpandedNodeId.fromNodeId(id(node ?? 0));
  const names = ({ results }) => results.map((result) => (result.statusCode ?? result).name);
  const nodeItem = ({
    parent = 'Plant',
    name,
    id: requested = name,
    kind = 'Object',
    by,
    type,
    item,
    ...attributes
  }) => ({
    parentNodeId: expanded(parent),
    referenceTypeId: id(by ?? DEFAULTS[kind]?.by ?? 45),
    requestedNewNodeId: expanded(requested),
    browseName: { name, namespaceIndex: ns },
    nodeClass: NodeClass[kind],
    typeDefinition: expanded(type ?? DEFAULTS[kind]?.type),
    nodeAttributes: new types[`${kind}Attributes`]({
      specifiedAttributes: Object.keys(attributes).reduce((mask, key) => mask | MASKS[key], 0),
      ...attributes,
    }),
    ...item,
  });
  const referenceItem = ([source, type, target, more]) => ({
    sourceNodeId: id(source),
    referenceTypeId: id(type),
    isForward: true,
    targetNodeId: expanded(target),
    deleteBidirectional: true,
    ...more,
  });
  const addNodes = (...nodes) =>
    send(new types.AddNodesRequest({ nodesToAdd: nodes.map(nodeItem) }));
  return {
    addNodes,
    add: (...nodes) => addNodes(...nodes).then(names),
    remove: (...nodes) =>
      send(
        new types.DeleteNodesRequest({
          nodesToDelete: nodes.map((node) => ({ nodeId: id(node), deleteTargetReferences: true })),
        }),
      ).then(names),
    link: (...items) =>
      send(new types.AddReferencesRequest({ referencesToAdd: items.map(referenceItem) })).then(
        names,
      ),
    unlink: (...items) =>
      send(
        new types.DeleteReferencesRequest({ referencesToDelete: items.map(referenceItem) }),
      ).then(names),
  };
}
