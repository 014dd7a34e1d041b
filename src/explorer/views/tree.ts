import type { Api } from '../api/api.js';
import { select } from '../selection.js';
import { h, replace } from '../ui/dom.js';
import { classIcon, icon } from '../ui/icons.js';
import { failure } from '../ui/parts.js';
import { keyOf, TreeModel, type Row } from './tree-model.js';

/** The hierarchy of the address space, with the keys of the WAI-ARIA tree pattern. */
export class Tree {
  readonly #list = h('div', { role: 'tree', 'aria-label': 'Address space' });
  readonly #problem = h('div');
  readonly element = h('div', { class: 'tree' }, this.#problem, this.#list);
  readonly #model: TreeModel;
  #chosenId: string | undefined;
  /** The row that Tab leads to. */
  #cursor: string | undefined;

  constructor(api: Api) {
    this.#model = new TreeModel(api);
  }

  reload(): void {
    void this.#after(this.#model.reload());
  }

  /** Marks the node at the end of a path, and opens the way to it unless it is in sight. */
  async reveal(path: string[]): Promise<void> {
    const id = (this.#chosenId = path.at(-1));
    const rows = this.#model.rows().filter(({ node }) => node?.id === id);
    const row = rows.find(({ key }) => key === this.#cursor) ?? rows[0];
    this.#cursor = row?.key ?? keyOf(path);
    const closed = row ? [] : path.map((_, length) => path.slice(0, length));
    await this.#after(Promise.all(closed.map((above) => this.#model.open(above))));
    this.#list.querySelector('[tabindex="0"]')?.scrollIntoView({ block: 'nearest' });
  }

  async #after(loading: Promise<unknown>): Promise<void> {
    this.#render();
    replace(this.#problem, await loading.then(() => null, failure));
    this.#render();
  }

  #render(): void {
    const rows = this.#model.rows();
    const cursor = rows.find(({ key }) => key === this.#cursor) ?? rows[0];
    replace(
      this.#list,
      rows.map((row) => this.#renderRow(row, row === cursor)),
    );
  }

  #renderRow(row: Row, hasCursor: boolean): HTMLElement {
    const { node, key, path, isOpen } = row;
    const canOpen = node?.isLeaf === false;
    const onclick = (event: Event): void => {
      event.stopPropagation();
      this.#toggle(row);
    };
    const element = h(
      'div',
      {
        role: 'treeitem',
        'data-key': key,
        'aria-level': path.length,
        'aria-expanded': canOpen ? isOpen : undefined,
        'aria-selected': node !== undefined && node.id === this.#chosenId,
        tabindex: hasCursor ? 0 : -1,
        onfocus: () => (this.#cursor = key),
        onclick: () => this.#choose(row),
        onkeydown: (event: KeyboardEvent) => this.#onKey(event, row),
      },
      h('span', { class: 'twisty', ...(canOpen && { onclick }) }, canOpen && icon('chevron')),
      node && classIcon(node.nodeClass),
      h('span', { class: node ? 'name' : 'more' }, node?.displayName ?? 'Show more'),
    );
    element.style.setProperty('--level', String(path.length - 1));
    return element;
  }

  #choose(row: Row): void {
    this.#cursor = row.key;
    if (!row.node) return void this.#after(this.#model.loadMore(row.path.at(-2)));
    select({ node: row.node.id });
    if (!row.isOpen) this.#toggle(row);
  }

  #toggle({ node, path, isOpen }: Row): void {
    if (node?.isLeaf !== false) return;
    if (!isOpen) return void this.#after(this.#model.open(path));
    this.#model.close(path);
    this.#render();
  }

  #onKey(event: KeyboardEvent, row: Row): void {
    const rows = this.#model.rows();
    const indexOf = (key: string) => rows.findIndex((other) => other.key === key);
    const at = indexOf(row.key);
    const moveTo = (index: number): void => {
      const target = this.#list.children[index] as HTMLElement | undefined;
      if (!target) return;
      (event.currentTarget as HTMLElement).tabIndex = -1;
      target.tabIndex = 0;
      target.focus();
    };
    const actions: Record<string, () => void> = {
      ArrowDown: () => moveTo(at + 1),
      ArrowUp: () => moveTo(at - 1),
      Home: () => moveTo(0),
      End: () => moveTo(rows.length - 1),
      ArrowRight: () => (row.isOpen ? moveTo(at + 1) : this.#toggle(row)),
      ArrowLeft: () =>
        row.isOpen ? this.#toggle(row) : moveTo(indexOf(keyOf(row.path.slice(0, -1)))),
      Enter: () => this.#choose(row),
      ' ': () => this.#choose(row),
    };
    const action = event.altKey ? undefined : actions[event.key];
    if (action) event.preventDefault();
    action?.();
  }
}
