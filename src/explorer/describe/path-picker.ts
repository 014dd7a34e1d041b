import type { Api } from '../api/api.js';
import type { ReferenceTypes } from '../api/reference-types.js';
import { pathKey, referencesOf } from '../api/references.js';
import type { NodeName, Reference } from '../api/types.js';
import { h, replace, type Content } from '../ui/dom.js';
import { Latest } from '../ui/latest.js';
import { button, failure, hint } from '../ui/parts.js';
import { findPaths } from './find-paths.js';

export interface PathSetting {
  api: Api;
  types: ReferenceTypes;
  source: NodeName;
  reference: Reference;
  onChange: () => void;
}

/** Chooses a refinement: none, a path that was found, or one put together hop by hop. */
export class PathPicker {
  readonly element: HTMLElement;
  hops: Reference[];
  readonly #setting: PathSetting;
  readonly #found = h(
    'div',
    { class: 'options' },
    h('p', { class: 'hint working' }, 'Looking for paths…'),
  );
  readonly #builder = h('div', { class: 'builder', hidden: true });
  readonly #loads = new Latest();

  constructor(setting: PathSetting, current: Reference[]) {
    this.#setting = setting;
    this.hops = current;
    this.element = h(
      'div',
      { class: 'options', role: 'radiogroup', 'aria-label': 'Path' },
      this.#option('No refinement', () => this.#choose([]), current.length === 0),
      current.length > 0 && this.#option(this.#draw(current), () => this.#choose(current), true),
      this.#found,
      this.#option('Another path, hop by hop', () => this.#build([])),
      this.#builder,
    );
    findPaths(setting.api, setting.reference).then(
      (paths) => {
        const others = paths.filter((hops) => pathKey(hops) !== pathKey(current));
        replace(
          this.#found,
          others.map((hops) => this.#option(this.#draw(hops), () => this.#choose(hops))),
        );
      },
      (error: unknown) => replace(this.#found, failure(error)),
    );
  }

  #option(content: Content, onchange: () => void, checked = false): HTMLElement {
    const radio = h('input', { type: 'radio', name: 'path', checked, onchange });
    return h('label', { class: 'option' }, radio, content);
  }

  #draw(hops: Reference[]): HTMLElement {
    const { source, types } = this.#setting;
    const names = [source, ...hops.map(({ target }) => target)].map((node) => node.displayName);
    const via = [...new Set(hops.map((hop) => types.nameOf(hop)))];
    return h(
      'span',
      { class: 'way' },
      h('b', {}, names.join(' → ')),
      h('small', {}, via.join(', ')),
    );
  }

  #choose(hops: Reference[]): void {
    this.#loads.stop();
    this.#builder.hidden = true;
    this.hops = hops;
    this.#setting.onChange();
  }

  #build(hops: Reference[]): void {
    const { api, types, source } = this.#setting;
    const last = hops.at(-1)?.target ?? source;
    this.#choose(hops);
    this.#builder.hidden = false;
    const render = (...next: Content[]): void => {
      const undo = button('Remove last hop', () => this.#build(hops.slice(0, -1)));
      undo.dataset.key = 'undo';
      replace(this.#builder, hops.length > 0 && this.#draw(hops), [
        h('div', { class: 'actions' }, next, hops.length > 0 && undo),
      ]);
      this.#builder.scrollIntoView({ block: 'nearest' });
    };
    if (!last.nodeClass) return render(hint('The path cannot go on from here.'));
    this.#loads.run(
      async () => {
        const { items } = await referencesOf(api, last.id);
        const choices = h(
          'select',
          { 'aria-label': 'Next hop' },
          items.map((hop) => h('option', {}, `${types.nameOf(hop)} ${hop.target.displayName}`)),
        );
        const add = button('Add hop', () =>
          this.#build([...hops, ...items.slice(choices.selectedIndex).slice(0, 1)]),
        );
        add.dataset.key = 'add';
        return () => render(choices, add);
      },
      (error) => render(failure(error)),
    );
  }
}
