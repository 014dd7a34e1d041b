import { uniqueBy } from '../../common/lists.js';
import type { NewNode } from '../../opcua/new-node.js';
import { isInStandardNamespace, isRemote, type NodeId } from '../../opcua/node-id.js';
import { Ids } from '../../opcua/standard-ids.js';
import { readAttributes } from '../nodes.js';
import type { Reference } from '../references.js';
import { stepOn, type Stage, type Step } from './steps.js';
import { each, filtered, type Survey } from './survey.js';

export type NodeCopy = Omit<NewNode, 'nodeId' | 'parentId' | 'referenceTypeId'>;

export interface Tree {
  /** The root, then its members, then theirs. */
  levels: NodeId[][];
  /** Those of them that are not a part of their parent, but have no other place in the hierarchy. */
  looseIds: NodeId[];
}

/**
 * A node with all that cannot stay without it. Servers differ in what they delete with a node, so
 * each of these is deleted by itself. Descriptions are not among them: they follow their reference.
 */
export async function treeOf(survey: Survey, rootId: NodeId): Promise<Tree> {
  const types = await survey.context.referenceTypes();
  const isOf = (reference: Reference, typeId: NodeId): boolean =>
    types.isSubtypeOf(reference.referenceTypeId, typeId);
  const relatives = async (id: NodeId, isForward: boolean): Promise<Reference[]> =>
    (await survey.references(id, Ids.HierarchicalReferences, isForward)).filter(
      (one) => !isOf(one, Ids.HasReferenceDescription) && !isOf(one, Ids.HasSubtype),
    );
  // Only a server that chose the root's id in namespace 0 has put members there too.
  const mayGo = ({ target }: Reference): boolean =>
    !isRemote(target.id) &&
    (target.nodeClass === 'Object' ||
      target.nodeClass === 'Variable' ||
      target.nodeClass === 'Method') &&
    (!isInStandardNamespace(target.id) || isInStandardNamespace(rootId));

  const doomed = new Set([rootId]);
  const tree: Tree = { levels: [], looseIds: [] };
  let waiting: Reference[] = [];
  for (let level = [rootId]; level.length > 0;) {
    tree.levels.push(level);
    survey.context.scope.visit(level.length);
    const children = (await each(level, (id) => relatives(id, true))).flat().filter(mayGo);
    waiting = [...waiting, ...children].filter(({ target }) => !doomed.has(target.id));
    const going = await filtered(waiting, async (child) => {
      const parents = await relatives(child.targetNodeId, false);
      const isPart = isOf(child, Ids.Aggregates);
      const keepers = isPart ? parents.filter((parent) => isOf(parent, Ids.Aggregates)) : parents;
      return keepers.every(({ targetNodeId }) => doomed.has(targetNodeId));
    });
    const parts = new Set(going.map((one) => isOf(one, Ids.Aggregates) && one.targetNodeId));
    level = uniqueBy(going, (one) => one.targetNodeId).map((one) => one.targetNodeId);
    for (const id of level) doomed.add(id);
    tree.looseIds.push(...level.filter((id) => !parts.has(id)));
  }
  return tree;
}

/** Members go before their owners, so that a crash leaves nothing that cannot be found again. */
export function deletingTree(survey: Survey, { levels }: Tree): Promise<Stage[]> {
  return each(levels.toReversed(), (level) =>
    each(level, async (nodeId) => ({
      step: { action: 'deleteNode', nodeId } as const,
      undo: await restoring(survey, nodeId),
    })),
  );
}

/** The attributes and type of an Object or Variable, to make another like it. */
export async function copyOf(survey: Survey, id: NodeId): Promise<NodeCopy | undefined> {
  const { nodeClass, typeDefinitionId, ...names } = await survey.summary(id);
  if (nodeClass !== 'Object' && nodeClass !== 'Variable') return undefined;
  const [{ description }, variable] = await Promise.all([
    readAttributes(survey.context, { id, nodeClass }, ['description']),
    nodeClass === 'Variable' ? survey.variable(id) : undefined,
  ]);
  const copy: NodeCopy = {
    nodeClass,
    browseName: names.browseName,
    browseNamespace: names.browseNamespace,
    displayName: names.displayName,
    ...(description && { description }),
    ...(typeDefinitionId && { typeDefinitionId }),
  };
  if (!variable) return copy;
  const { status, type, ...attributes } = variable;
  return { ...copy, ...attributes, ...(type && { type }) };
}

/**
 * Only Properties and descriptions can be put back. A copy of any other node would look like the
 * original without being tied to the machine, and would show a wrong value from then on.
 */
async function restoring(survey: Survey, nodeId: NodeId): Promise<Step[] | null> {
  const [references, types] = await Promise.all([
    survey.allReferences(nodeId),
    survey.context.referenceTypes(),
  ]);
  const parent = references.find(
    ({ referenceTypeId: typeId, isForward }) =>
      !isForward &&
      (types.isSubtypeOf(typeId, Ids.HasProperty) ||
        types.isSubtypeOf(typeId, Ids.HasReferenceDescription)),
  );
  const copy = parent && (await copyOf(survey, nodeId));
  if (!copy) return null;
  const { targetNodeId: parentId, referenceTypeId } = parent;
  return [
    { action: 'addNode', ...copy, nodeId, parentId, referenceTypeId },
    ...references
      .filter((one) => one !== parent && one.referenceTypeId !== Ids.HasTypeDefinition)
      .map((one) => stepOn('addReference', one)),
  ];
}
