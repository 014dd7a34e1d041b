import { searchOf } from './api/api.js';
import { Ids } from './api/ids.js';
import type { Hop } from './api/types.js';

/** What is on screen. It lives in the URL's fragment, so every choice is a link. */
export interface Selection {
  node: string;
  /** Shows the audit of what lies below the node, in place of the node. */
  audit?: boolean;
  /** The reference types to show; all if there is none. */
  only?: string[];
  reference?: Hop;
  /** The descriptions of hops that are opened. */
  open?: string[];
}

export function currentSelection(): Selection {
  const query = new URLSearchParams(location.hash.slice(1));
  const referenceTypeId = query.get('reference');
  const targetNodeId = query.get('to') ?? query.get('from');
  return {
    node: query.get('node') ?? Ids.Objects,
    audit: query.has('audit'),
    only: query.getAll('only'),
    open: query.getAll('open'),
    ...(referenceTypeId &&
      targetNodeId && { reference: { referenceTypeId, targetNodeId, isForward: query.has('to') } }),
  };
}

export function linkTo({ node, audit, only, reference, open }: Selection): string {
  const end = reference?.isForward ? 'to' : 'from';
  return `#${searchOf({
    node,
    audit: audit || undefined,
    only,
    reference: reference?.referenceTypeId,
    [end]: reference?.targetNodeId,
    open,
  })}`;
}

export function select(selection: Selection): void {
  location.hash = linkTo(selection);
}

/** The list without these items if it has one of them, and else with them. */
export function toggled(list: string[] = [], items: string[]): string[] {
  const others = list.filter((item) => !items.includes(item));
  return others.length < list.length ? others : [...list, ...items];
}
