import type { Api } from '../api/api.js';
import { Ids } from '../api/ids.js';
import { childrenOf, type Child } from '../api/nodes.js';
import type { Page } from '../api/types.js';

/** A node can hang in several places, even below itself, so a row is known by its whole path. */
export interface Row {
  key: string;
  path: string[];
  /** Missing in the row that stands for the rest of a long list. */
  node?: Child;
  isOpen: boolean;
}

export const keyOf = (path: string[]): string => JSON.stringify(path);

/** What has been loaded of the hierarchy, and which rows are open. */
export class TreeModel {
  readonly #api: Api;
  readonly #open = new Set([keyOf([Ids.Objects])]);
  #children = new Map<string, Page<Child>>();

  constructor(api: Api) {
    this.#api = api;
  }

  rows(parentPath: string[] = []): Row[] {
    const page = this.#children.get(parentPath.at(-1) ?? Ids.Root);
    const rows = (page?.items ?? []).flatMap((node): Row[] => {
      const path = [...parentPath, node.id];
      const key = keyOf(path);
      const isOpen = !node.isLeaf && this.#open.has(key);
      return [{ key, path, node, isOpen }, ...(isOpen ? this.rows(path) : [])];
    });
    const path = [...parentPath, 'more'];
    return page?.nextCursor ? [...rows, { key: keyOf(path), path, isOpen: false }] : rows;
  }

  async open(path: string[]): Promise<void> {
    const id = path.at(-1) ?? Ids.Root;
    this.#open.add(keyOf(path));
    if (!this.#children.has(id)) this.#children.set(id, await childrenOf(this.#api, id));
  }

  close(path: string[]): void {
    this.#open.delete(keyOf(path));
  }

  async loadMore(id = Ids.Root as string): Promise<void> {
    const page = this.#children.get(id);
    if (page) this.#children.set(id, await this.#extended(id, page));
  }

  /** Loads anew what is in sight, each list as far as it was, and forgets the rest. */
  async reload(): Promise<void> {
    const open = this.rows().flatMap(({ node, isOpen }) => (node && isOpen ? node.id : []));
    const known = this.#children;
    const lists = [...new Set([Ids.Root, Ids.Objects, ...open])].map(async (id) => {
      let page = await childrenOf(this.#api, id);
      const length = known.get(id)?.items.length ?? 0;
      while (page.nextCursor && page.items.length < length) page = await this.#extended(id, page);
      return [id, page] as const;
    });
    const before = new Set(known.keys());
    const fresh = await Promise.all(lists);
    // What was opened in the meantime is fresh too.
    this.#children = new Map([...[...known].filter(([id]) => !before.has(id)), ...fresh]);
    await Promise.all(this.rows().flatMap((row) => (row.isOpen ? this.open(row.path) : [])));
  }

  async #extended(id: string, page: Page<Child>): Promise<Page<Child>> {
    if (!page.nextCursor) return page;
    const { items, nextCursor } = await childrenOf(this.#api, id, page.nextCursor);
    return { items: [...page.items, ...items], nextCursor };
  }
}
