import type { Api, Query } from '../api/api.js';
import { Ids, isBookkeeping } from '../api/ids.js';
import { hopKey, pathKey, referencesOf } from '../api/references.js';
import type { Reference } from '../api/types.js';

const MOST_PATHS = 6;
const MOST_FIRST_HOPS = 12;
const LONGEST_DETOUR = 4;

/**
 * Paths that could refine a reference. The shortest path between its ends is the reference itself,
 * so this looks along each other type of the source, and onward from each of its neighbours.
 */
export async function findPaths(api: Api, reference: Reference): Promise<Reference[][]> {
  const { sourceNodeId: from, targetNodeId: to } = reference;
  const { items } = await referencesOf(api, from);
  const firstHops = items
    .filter((hop) => isWay(hop) && hop.target.nodeClass && hopKey(hop) !== hopKey(reference))
    .slice(0, MOST_FIRST_HOPS);
  const types = [...new Set(firstHops.map((hop) => hop.referenceTypeId))];
  const anyWay = [...new Set([...types, Ids.NonHierarchicalReferences, Ids.HasComponent])];

  const search = async (before: Reference[], query: Query): Promise<Reference[][]> => {
    const start = before.at(-1)?.targetNodeId ?? from;
    const found = await api.get<{ items: { hops: Reference[] }[] }>('/paths', {
      ...query,
      from: start,
      to,
      limit: 2 * MOST_PATHS,
    });
    return found.items.map(({ hops }) => [...before, ...hops]);
  };
  const found = await Promise.all([
    ...types.map((type) => search([], { type })),
    ...firstHops.map((hop) => search([hop], { type: anyWay, maxHops: LONGEST_DETOUR })),
  ]);

  const paths = new Map(found.flat().map((hops) => [pathKey(hops), hops]));
  paths.delete(pathKey([reference]));
  return [...paths.values()]
    .filter(
      (hops) => hops.length > 0 && hops.every((hop) => isWay(hop) && hop.targetNodeId !== from),
    )
    .sort((a, b) => a.length - b.length)
    .slice(0, MOST_PATHS);
}

/** Sharing a folder or a type is no way from one node to another. */
function isWay({ referenceTypeId: type }: Reference): boolean {
  return !isBookkeeping(type) && type !== Ids.Organizes && type !== Ids.HasProperty;
}
