import type { Context } from '../address-space/context.js';
import { referencesBelow } from '../address-space/plan/below.js';
import { deletingTree, treeOf } from '../address-space/plan/removal.js';
import { stepsOf } from '../address-space/plan/steps.js';
import { filtered, Survey } from '../address-space/plan/survey.js';
import { GatewayError } from '../common/errors.js';
import { someOf, withDependents } from '../descriptions/dependents.js';
import { edit, type EditOptions, type EditResult } from '../descriptions/editing.js';
import { isInStandardNamespace, type NodeId } from '../opcua/node-id.js';
import { Ids } from '../opcua/standard-ids.js';
import { recheckDependents } from './deletion.js';

/** Deletes a node with its components and Properties, and every reference to any of them. */
export async function deleteNode(
  context: Context,
  idText: string,
  options: EditOptions,
): Promise<EditResult> {
  const survey = new Survey(context);
  const { id, nodeClass } = await survey.require(idText);
  if (isInStandardNamespace(id)) {
    throw new GatewayError('FORBIDDEN', `${id} is in namespace 0, whose nodes cannot be deleted.`);
  }
  if (nodeClass === 'ReferenceType') await checkUnused(survey, id);
  else if (nodeClass !== 'Object' && nodeClass !== 'Variable') {
    throw new GatewayError(
      'INVALID_INPUT',
      `Only Objects, Variables and ReferenceTypes can be deleted, and ${id} is a ${nodeClass}.`,
    );
  }

  const cascade = options.cascade ?? false;
  const tree = await treeOf(survey, id);
  if (tree.looseIds.length > 0 && !cascade) {
    throw new GatewayError(
      'IN_USE',
      `Cannot delete ${id}: it is the only way to ${someOf(tree.looseIds)}. ` +
        'Give them another parent, or set cascade=true to delete them too.',
      { usedBy: tree.looseIds },
    );
  }
  const own = await deletingTree(survey, tree);
  const stages = await withDependents(survey, own, { subject: id, cascade, reach: 'everywhere' });
  const planned = await edit(context, options, stages, (again, run) =>
    // The node cannot come back, so a description that came too late has to follow it.
    recheckDependents(again, run, { subject: id, steps: stepsOf(own), cascade: true }),
  );
  if (nodeClass === 'ReferenceType' && !options.dryRun) {
    context.space.reportChange({ origin: 'gateway', nodeIds: [id], mayAffectTypes: true });
  }
  return planned;
}

/** A type does not list its references, so every node below Objects is asked. */
async function checkUnused(survey: Survey, typeId: NodeId): Promise<void> {
  const { context } = survey;
  const ids = new Set<NodeId>([Ids.ObjectsFolder]);
  for await (const level of referencesBelow(context, [...ids], Ids.HierarchicalReferences)) {
    for (const { target } of level) ids.add(target.id);
  }
  const [subtypes, sources] = await Promise.all([
    survey.references(typeId, Ids.HasSubtype),
    filtered([...ids], async (id) => (await survey.references(id, typeId)).length > 0),
  ]);
  const usedBy = [...subtypes.map(({ targetNodeId }) => targetNodeId), ...sources];
  if (usedBy.length === 0) return;
  throw new GatewayError(
    'IN_USE',
    `Cannot delete ${typeId}: it has subtypes or references at ${someOf(usedBy)}. Delete those first.`,
    { usedBy },
  );
}
