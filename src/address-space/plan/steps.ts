import type { Json } from '../../common/json.js';
import type { NodeClass } from '../../opcua/node-class.js';
import type { NodeId } from '../../opcua/node-id.js';
import type { Edge } from '../references.js';

/** One change to a server's model. An edit is a list of these, checked before any is sent. */
export type Step = AddNode | DeleteNode | AddReference | DeleteReference | WriteValue;

/** Adds the node, the reference from its parent and the one to its type definition. */
export interface AddNode {
  action: 'addNode';
  nodeId: NodeId;
  nodeClass: NodeClass;
  parentId: NodeId;
  referenceTypeId: NodeId;
  browseName: string;
  browseNamespace: string;
  displayName?: string;
  description?: string;
  typeDefinitionId?: NodeId;
  dataTypeId?: NodeId;
  valueRank?: number;
  arrayDimensions?: number[];
  /** In JSON form, with the built-in `type` where the DataType is abstract. */
  value?: Json;
  type?: string;
  accessLevel?: number;
  isAbstract?: boolean;
  symmetric?: boolean;
  inverseName?: string;
}

/** Deletes the node and every reference to it, but not its children. */
export interface DeleteNode {
  action: 'deleteNode';
  nodeId: NodeId;
}

/** Makes the reference browsable from both ends. */
export interface AddReference extends Edge {
  action: 'addReference';
}

/** Removes the reference at both ends. */
export interface DeleteReference extends Edge {
  action: 'deleteReference';
}

export interface WriteValue {
  action: 'writeValue';
  nodeId: NodeId;
  value: Json;
  type?: string;
}
