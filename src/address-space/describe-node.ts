import { GatewayError, type ItemError } from '../common/errors.js';
import { zip } from '../common/lists.js';
import type { NodeId } from '../opcua/node-id.js';
import { FIELDS_OF_CLASS, type Attributes } from './attributes.js';
import type { Context } from './context.js';
import {
  findNodes,
  readAttributes,
  supertypeIdOf,
  typeDefinitionOf,
  type NodeNames,
} from './nodes.js';

export type NodeDetails = NodeNames &
  Partial<Attributes> & { typeDefinitionId?: NodeId | null; supertypeId?: NodeId | null };

/** A node with every attribute of its class, and its type definition or supertype. */
export async function describeNode(context: Context, node: NodeNames): Promise<NodeDetails> {
  const [attributes, type] = await Promise.all([
    readAttributes(context, node, FIELDS_OF_CLASS[node.nodeClass]),
    typeFields(context, node),
  ]);
  return { ...node, ...type, ...attributes };
}

export async function describeNodes(
  context: Context,
  idTexts: readonly string[],
): Promise<(NodeDetails | { id: string; error: ItemError })[]> {
  return Promise.all(
    zip(idTexts, await findNodes(context, idTexts)).map(async ([id, node]) =>
      node instanceof GatewayError
        ? { id, error: node.toItemError() }
        : describeNode(context, node),
    ),
  );
}

async function typeFields(
  context: Context,
  { id, nodeClass }: NodeNames,
): Promise<Pick<NodeDetails, 'typeDefinitionId' | 'supertypeId'>> {
  if (nodeClass.endsWith('Type')) return { supertypeId: await supertypeIdOf(context, id) };
  if (nodeClass !== 'Object' && nodeClass !== 'Variable') return {};
  return { typeDefinitionId: (await typeDefinitionOf(context, id))?.id ?? null };
}
