import type { ReferenceTypes } from '../api/reference-types.js';
import { currentSelection, select, toggled } from '../selection.js';
import { h, replace } from '../ui/dom.js';
import { counted, iconButton } from '../ui/parts.js';
import type { Theme } from '../ui/theme.js';
import { Canvas, type Picks } from './canvas.js';
import type { Scene } from './scene.js';

const NARROW_PX = 560;
const ZOOM_STEP = 1.25;

const PICKS: Picks = {
  node: (id) => select({ node: id }),
  line({ reference, role }) {
    const now = currentSelection();
    if (role === 'plain' || role === 'background') select({ ...now, reference, open: [] });
    else if (role !== 'chosen')
      select({ ...now, open: toggled(now.open, reference.descriptionIds) });
  },
  nothing: () => select({ ...currentSelection(), reference: undefined, open: [] }),
};

/** The graph with its legend and buttons. All that it offers is in the lists beside it too. */
export class GraphView {
  readonly #surface = h('div', { class: 'surface', role: 'img' });
  readonly #legend = h('div', { class: 'legend' });
  readonly element = h(
    'div',
    { class: 'graph' },
    this.#surface,
    this.#legend,
    h('div', { class: 'zoom' }, [
      iconButton('minus', 'Zoom out', () => this.#canvas?.zoom(1 / ZOOM_STEP)),
      iconButton('plus', 'Zoom in', () => this.#canvas?.zoom(ZOOM_STEP)),
      iconButton('fit', 'Fit the graph', () => this.#canvas?.fit()),
    ]),
  );
  #canvas: Canvas | undefined;
  #redraw: (() => void) | undefined;
  #drawn = '';

  constructor(theme: Theme) {
    theme.addEventListener('change', () => this.#canvas?.restyle());
    new ResizeObserver(() => this.#redraw?.()).observe(this.element);
  }

  show(sceneFor: (isNarrow: boolean) => Scene, types: ReferenceTypes): void {
    this.#redraw = () => {
      const { clientWidth, clientHeight } = this.element;
      const scene = sceneFor(clientWidth < NARROW_PX);
      // A reload that changes nothing leaves the user's zoom alone.
      const picture = JSON.stringify([scene, clientWidth, clientHeight]);
      if (clientWidth === 0 || picture === this.#drawn) return;
      this.#drawn = picture;
      (this.#canvas ??= new Canvas(this.#surface, PICKS)).draw(scene, types);
      this.#explain(scene);
    };
    this.#redraw();
  }

  #explain({ spots, lines, leftOut }: Scene): void {
    const names = spots.flatMap(({ node, role }) =>
      role === 'background' ? [] : node.displayName,
    );
    this.#surface.ariaLabel = `Graph of ${names.join(', ')}`;
    const key = (style: string, name: string) => h('span', { class: `key ${style}` }, name);
    replace(
      this.#legend,
      lines.some(({ reference }) => reference.descriptionIds.length > 0) &&
        h('span', {}, h('b', {}, '◆'), 'Described'),
      lines.some(({ role }) => role === 'hop') && key('solid', 'Path'),
      lines.some(({ role }) => role === 'refined') && key('dashed', 'Opened hop'),
      leftOut > 0 && h('span', {}, `${counted(leftOut, 'more reference')} in the list`),
    );
  }
}
