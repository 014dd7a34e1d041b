import type { MarkedReference, NodeName } from '../api/types.js';
import { legsBelow, type Leg } from '../route.js';

/** Left or right of the middle. */
export type Side = -1 | 1;

export interface Spot {
  node: NodeName;
  x: number;
  y: number;
  role: 'centre' | 'neighbour' | 'end' | 'waypoint' | 'background';
  /** Set where `x` is not the node's middle but its inner edge, at which its lines end. */
  side?: Side;
}

export interface Line {
  reference: MarkedReference;
  /** A hop is `refined` once its own hops are shown. */
  role: 'plain' | 'chosen' | 'hop' | 'refined' | 'background';
}

/** A picture of references. It is laid out by rule, so the same choice always looks the same. */
export interface Scene {
  spots: Spot[];
  lines: Line[];
  /** References that there was no room for. */
  leftOut: number;
}

const MOST_NEIGHBOURS = 40;
const MOST_IN_BACKGROUND = 8;
const FAN = { reach: 240, narrowReach: 140, height: 470, closestRows: 44, widestRows: 120 };
const ROUTE = {
  level: 210,
  narrowLevel: 160,
  height: 500,
  closestRows: 84,
  widestRows: 170,
  background: -140,
};

/** A node, with its neighbours fanned out on both sides, or on one where the room is narrow. */
export function fanScene(
  centre: NodeName,
  references: MarkedReference[],
  isNarrow: boolean,
): Scene {
  const others = neighboursIn(references, [centre.id]).slice(0, MOST_NEIGHBOURS);
  const pointedAt = new Set(references.flatMap((it) => (it.isForward ? it.targetNodeId : [])));
  // What points at the node comes first, and so stands on its left.
  others.sort((a, b) => Number(pointedAt.has(a.id)) - Number(pointedAt.has(b.id)));
  const left = others.splice(0, isNarrow ? 0 : Math.floor(others.length / 2));
  const spread = (nodes: NodeName[], side: Side) =>
    column(nodes, FAN).map(({ node, y, slope }): Spot => {
      const reach = isNarrow ? FAN.narrowReach : FAN.reach * (1 - 0.25 * slope ** 2);
      return { node, x: side * reach, y, side, role: 'neighbour' };
    });
  const spots: Spot[] = [
    { node: centre, x: 0, y: 0, role: 'centre' },
    ...spread(left, -1),
    ...spread(others, 1),
  ];
  const lines = linesTo(spots, references, 'plain');
  return { spots, lines, leftOut: references.length - lines.length };
}

/** A reference from top to bottom, with each level of its refinement further to the right. */
export function routeScene(route: Leg, others: MarkedReference[], isNarrow: boolean): Scene {
  const background = isNarrow ? [] : others;
  const indent = isNarrow ? ROUTE.narrowLevel : ROUTE.level;
  const stops: { node: NodeName; level: number }[] = [];
  const lines: Line[] = [];
  const ends = [route.from.id, route.reference.target.id];
  const stopAt = (node: NodeName, level: number): void => {
    if (!stops.some((stop) => stop.node.id === node.id)) stops.push({ node, level });
  };
  const follow = (leg: Leg, level: number): void => {
    const below = legsBelow(leg);
    const role = level === 0 ? 'chosen' : below.length > 0 ? 'refined' : 'hop';
    lines.push({ reference: leg.reference, role });
    stopAt(leg.from, level);
    for (const inner of below) follow(inner, level + 1);
    // Otherwise the next hop, or the leg above, places its own end at its own level.
    if (level === 0) stopAt(leg.reference.target, 0);
  };
  follow(route, 0);
  // A broken refinement ends somewhere else.
  for (const { reference } of lines) stopAt(reference.target, 1);

  const spots = column(stops, ROUTE).map(({ node: { node, level }, y }): Spot => {
    const isEnd = ends.includes(node.id);
    return { node, x: isEnd ? 0 : level * indent, y, role: isEnd ? 'end' : 'waypoint' };
  });
  const top = spots[0]?.y ?? 0;
  const onRoute = spots.map(({ node }) => node.id);
  const behind = neighboursIn(background, onRoute)
    .slice(0, MOST_IN_BACKGROUND)
    .map((node, row): Spot => {
      return { node, x: ROUTE.background, y: top + (row + 1) * 52, side: -1, role: 'background' };
    });
  return {
    spots: [...spots, ...behind],
    lines: [...lines, ...linesTo(behind, background, 'background')],
    leftOut: 0,
  };
}

function neighboursIn(references: MarkedReference[], except: string[]): NodeName[] {
  const byId = new Map(references.map(({ target }) => [target.id, target]));
  return [...byId.values()].filter(({ id }) => !except.includes(id));
}

function linesTo(spots: Spot[], references: MarkedReference[], role: Line['role']): Line[] {
  const ids = new Set(spots.map(({ node }) => node.id));
  return references.flatMap((reference) =>
    ids.has(reference.target.id) ? { reference, role } : [],
  );
}

/** Rows around y = 0. `slope` runs from about -1 at the top to 1 at the bottom. */
function column<Item>(
  items: Item[],
  room: Record<'height' | 'closestRows' | 'widestRows', number>,
) {
  const even = room.height / Math.max(items.length - 1, 1);
  const gap = Math.min(Math.max(even, room.closestRows), room.widestRows);
  return items.map((node, index) => {
    const row = index - (items.length - 1) / 2;
    return { node, y: row * gap, slope: (2 * row) / items.length };
  });
}
