import { deletingTree, treeOf } from '../address-space/plan/removal.js';
import {
  deletingReference,
  sideBySide,
  stepsOf,
  type Stage,
  type Step,
} from '../address-space/plan/steps.js';
import { each, type Survey } from '../address-space/plan/survey.js';
import { edgeKey, reversed, type Edge } from '../address-space/references.js';
import { GatewayError } from '../common/errors.js';
import { uniqueBy } from '../common/lists.js';
import type { NodeId } from '../opcua/node-id.js';
import { Ids } from '../opcua/standard-ids.js';
import {
  descriptionsBelow,
  linkedFrom,
  linksTo,
  refinementOf,
  waypointsOf,
  type Head,
  type Refinement,
} from './find.js';

const IDS_IN_MESSAGE = 5;

/** A description that would be wrong after a deletion. */
export interface Dependent {
  head: Head;
  /** Set where only the refinement would be, so that the description itself can stay. */
  refinement?: Refinement;
}

/**
 * `near` asks the nodes that the deletion touches. Nodes on a path need not link to its description,
 * though, and servers do not list a type's instances, so `everywhere` walks all below Objects too.
 */
export type Reach = 'near' | 'everywhere';

/** The descriptions that the deletions among these steps would make wrong, and do not delete. */
export async function dependentsOf(
  survey: Survey,
  steps: readonly Step[],
  reach: Reach,
): Promise<Dependent[]> {
  const nodeIds = new Set(
    steps.flatMap((step) => (step.action === 'deleteNode' ? step.nodeId : [])),
  );
  const edges = steps.filter((step) => step.action === 'deleteReference');
  if (nodeIds.size + edges.length === 0) return [];
  const types = await survey.context.referenceTypes();
  const keys = new Set(edges.flatMap((edge) => [edge, reversed(edge, types)]).map(edgeKey));
  const isLost = (edge: Edge): boolean =>
    nodeIds.has(edge.sourceNodeId) || nodeIds.has(edge.targetNodeId) || keys.has(edgeKey(edge));

  const [near, far] = await Promise.all([
    descriptionsNear(survey, nodeIds, edges),
    reach === 'near'
      ? []
      : survey.once(['all'], () => descriptionsBelow(survey, [Ids.ObjectsFolder])),
  ]);
  const heads = uniqueBy([...near, ...far], ({ id }) => id).filter(({ id }) => !nodeIds.has(id));
  const dependents = await each(heads, async (head): Promise<Dependent[]> => {
    if (isLost(head)) return [{ head }];
    const refinement = await refinementOf(survey, head);
    if (!refinement?.hops.some(isLost) || nodeIds.has(refinement.propertyId)) return [];
    return [{ head, refinement }];
  });
  return dependents.flat();
}

/** The stages, after those that delete or clear all that depends on them; or else IN_USE. */
export async function withDependents(
  survey: Survey,
  stages: readonly Stage[],
  { subject, cascade, reach }: { subject: string; cascade: boolean; reach: Reach },
): Promise<Stage[]> {
  let all = [...stages];
  // A description that goes may itself be an end of a described reference.
  for (;;) {
    const dependents = await dependentsOf(survey, stepsOf(all), reach);
    if (dependents.length === 0) return withoutRepeats(all);
    if (!cascade) throw inUse(subject, dependents);
    all = [...sideBySide(await each(dependents, (one) => releasing(survey, one))), ...all];
  }
}

export function inUse(subject: string, dependents: readonly Dependent[]): GatewayError {
  const usedBy = dependents.map(({ head }) => head.id);
  return new GatewayError(
    'IN_USE',
    `Cannot delete ${subject}: these descriptions depend on it: ${someOf(usedBy)}. Change or ` +
      'delete them first. A delete with cascade=true deletes them, or clears their refinements.',
    { usedBy },
  );
}

export function someOf(ids: readonly string[]): string {
  const more = ids.length - IDS_IN_MESSAGE;
  return ids.slice(0, IDS_IN_MESSAGE).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** The links go first: once the refinement is gone, nothing would tell which nodes have one. */
export async function releasing(survey: Survey, { head, refinement }: Dependent): Promise<Stage[]> {
  const tree = await treeOf(survey, refinement?.propertyId ?? head.id);
  const waypoints = waypointsOf(head, refinement?.hops ?? []);
  const links = await each(waypoints, (id) => linksTo(survey, head.id, id));
  return [links.flat().map(deletingReference), ...(await deletingTree(survey, tree))];
}

async function descriptionsNear(
  survey: Survey,
  nodeIds: ReadonlySet<NodeId>,
  edges: readonly Edge[],
): Promise<Head[]> {
  const around = (await each(nodeIds, (id) => survey.allReferences(id))).flat();
  const ends = [...edges, ...around].flatMap((edge) => [edge.sourceNodeId, edge.targetNodeId]);
  return (await each(new Set(ends), (id) => linkedFrom(survey, id))).flat();
}

function withoutRepeats(stages: readonly Stage[]): Stage[] {
  const seen = new Set<string>();
  return stages.map((stage) =>
    stage.filter(({ step }) => !seen.has(JSON.stringify(step)) && seen.add(JSON.stringify(step))),
  );
}
