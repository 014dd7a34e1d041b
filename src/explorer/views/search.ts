import { nodePath, type Api } from '../api/api.js';
import { Ids } from '../api/ids.js';
import { NAME_FIELDS } from '../api/nodes.js';
import type { NodeName, Page } from '../api/types.js';
import { h, replace } from '../ui/dom.js';
import { icon } from '../ui/icons.js';
import { Latest, pause } from '../ui/latest.js';
import { button, failure, hint, nodeLink } from '../ui/parts.js';

const TYPING_PAUSE_MS = 250;
const MOST_RESULTS = 100;
const NODE_ID = /^((nsu?|svr|svu)=.*;)?[isgb]=./;

/** Finds nodes by a part of their name, by id or by path. Its results take the tree's place. */
export class Search {
  readonly #input = h('input', {
    type: 'search',
    placeholder: 'Name, id or /path',
    'aria-label': 'Search',
    spellcheck: 'false',
    oninput: () => this.#search(Ids.Objects),
  });
  readonly #results = h('div', {
    class: 'results',
    role: 'region',
    'aria-label': 'Search results',
  });
  readonly element = h(
    'div',
    { class: 'search', onkeydown: (event: KeyboardEvent) => this.#onKey(event) },
    h('label', {}, icon('search'), this.#input, h('kbd', { class: 'wide-only' }, '/')),
    this.#results,
  );
  readonly #api: Api;
  readonly #searches = new Latest();

  constructor(api: Api) {
    this.#api = api;
  }

  focus(): void {
    this.#input.focus();
    this.#input.select();
  }

  #search(root: string): void {
    const text = this.#input.value.trim();
    this.#searches.stop();
    replace(this.#results, text && hint('Searching…'));
    if (!text) return;
    this.#searches.run(
      async (signal) => {
        await pause(TYPING_PAUSE_MS, signal);
        const isExact = text.startsWith('/') || NODE_ID.test(text);
        const { items, isAll } = await (isExact
          ? this.#lookUp(text, signal)
          : this.#findByName(root, text, signal));
        return () =>
          replace(
            this.#results,
            items.map(resultOf),
            items.length === 0 && hint('No node matches.'),
            !isAll && hint('There may be more. Type more of the name.'),
            !isExact &&
              root === Ids.Objects &&
              button('Search the types instead', () => this.#search(Ids.Types), 'quiet'),
          );
      },
      (error) => replace(this.#results, failure(error)),
    );
  }

  async #lookUp(text: string, signal: AbortSignal) {
    const node = await this.#api.graphql<NodeName | null>(
      `query ($id: ID, $path: String) { node(id: $id, path: $path) { ${NAME_FIELDS} } }`,
      { [text.startsWith('/') ? 'path' : 'id']: text },
      signal,
    );
    return { items: node ? [node] : [], isAll: true };
  }

  async #findByName(root: string, name: string, signal: AbortSignal) {
    const { items, nextCursor, complete } = await this.#api.get<
      Page<NodeName> & { complete: boolean }
    >(nodePath(root, '/descendants'), { name, limit: MOST_RESULTS }, signal);
    return { items, isAll: complete && !nextCursor };
  }

  #onKey(event: KeyboardEvent): void {
    const stops = [this.#input, ...this.#results.querySelectorAll('a')];
    const at = stops.findIndex((stop) => stop === event.target);
    if (event.key === 'Enter' && at === 0) stops[1]?.click();
    else if (event.key === 'ArrowDown') stops[at + 1]?.focus();
    else if (event.key === 'ArrowUp') stops[at - 1]?.focus();
    else if (event.key === 'Escape') {
      this.#input.value = '';
      this.#input.focus();
      this.#search(Ids.Objects);
    } else return;
    event.preventDefault();
  }
}

/** Names repeat, so the identifier goes with each. */
function resultOf(node: NodeName): HTMLElement {
  const link = nodeLink(node);
  link.append(h('code', {}, node.id.replace(/^nsu=[^;]*;/, '')));
  return link;
}
