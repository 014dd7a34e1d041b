// The parts of the API's answers that the explorer uses.

export interface Page<Item> {
  items: Item[];
  nextCursor: string | null;
}

export interface NodeName {
  id: string;
  displayName: string;
  /** Null on another server, or once deleted. */
  nodeClass: string | null;
}

export interface Value {
  value: unknown;
  type: string | null;
  status: string;
  sourceTimestamp: string | null;
  serverTimestamp: string | null;
}

export interface NodeDetails extends NodeName {
  [attribute: string]: unknown;
  description: string | null;
  value?: Value;
  historizing?: boolean | null;
  engineeringUnit?: { symbol: string | null } | null;
  enumValues?: { name: string; value: number }[] | null;
}

/** What tells one reference of a node from the others. It is also a hop of a refinement. */
export interface Hop {
  referenceTypeId: string;
  isForward: boolean;
  targetNodeId: string;
}

export interface Reference extends Hop {
  sourceNodeId: string;
  referenceTypeName: string;
  target: NodeName;
}

export interface MarkedReference extends Reference {
  /** At most two: told from this end, and from the other. */
  descriptionIds: string[];
}

export interface Property {
  name: string;
  namespace?: string;
  value: unknown;
  type: string | null;
}

/** As a Reference, it is the one described, told from the description's own end. */
export interface Description extends Reference {
  id: string;
  browseName: string;
  properties: Property[];
  refinement: MarkedReference[];
}

export interface Violation {
  rule: string;
  nodeId: string;
  message: string;
}

export interface Client {
  name: string;
  role: string;
  writesAllowed: boolean;
}

export interface Server {
  state: string;
  reason: string | null;
  endpoint: string;
  capabilities: { missing: string[] } | null;
}
