import cytoscape, { type Core, type ElementDefinition, type EventObject } from 'cytoscape';
import type { ReferenceTypes } from '../api/reference-types.js';
import { familyOf } from '../ui/icons.js';
import { labelOf, lookOf } from './look.js';
import type { Line, Scene, Spot } from './scene.js';

const MOVE_MS = 280;
const MARGIN = { wide: 56, narrow: 16 };
const LARGEST_FIT = 1.15;
const MOST_LABELLED_LINES = 28;

export interface Picks {
  node(id: string): void;
  line(line: Line): void;
  nothing(): void;
}

/** Draws scenes with Cytoscape. A node that two scenes share moves to its new place. */
export class Canvas {
  readonly #container: HTMLElement;
  readonly #graph: Core;
  #scene: Scene | undefined;

  constructor(container: HTMLElement, picks: Picks) {
    this.#container = container;
    this.#graph = cytoscape({
      container,
      style: lookOf(container),
      // Labels are bitmaps, which blur at one pixel a point.
      pixelRatio: Math.max(devicePixelRatio, 2),
      minZoom: 0.2,
      maxZoom: 2.5,
      boxSelectionEnabled: false,
      autounselectify: true,
    });
    const elementOf = ({ target }: EventObject) => target as cytoscape.SingularElementReturnValue;
    this.#graph
      .on('tap', 'node', (event) => picks.node(elementOf(event).id()))
      .on('tap', 'edge', (event) => picks.line(elementOf(event).data('line') as Line))
      .on('tap', ({ target }) => {
        if (target === this.#graph) picks.nothing();
      })
      .on('mouseover mouseout', 'node, edge', (event) => {
        elementOf(event).toggleClass('pointed', event.type === 'mouseover');
        container.classList.toggle('pointing', event.type === 'mouseover');
      });
  }

  restyle(): void {
    this.#graph.style(lookOf(this.#container));
  }

  draw(scene: Scene, types: ReferenceTypes): void {
    const graph = this.#graph;
    const isCalm = !this.#scene || matchMedia('(prefers-reduced-motion: reduce)').matches;
    const before = new Map(graph.nodes().map((node) => [node.id(), { ...node.position() }]));
    this.#scene = scene;
    this.#container.classList.remove('pointing');
    graph.stop(true).elements().stop(true).remove();
    graph.resize();
    graph.add([
      ...scene.spots.map((spot) => nodeOf(spot, this.#container)),
      ...scene.lines.map((line) => edgeOf(line, scene, types)),
    ]);
    const viewport = this.#fitting();
    if (isCalm) return void graph.viewport(viewport);

    const pace = { duration: MOVE_MS, easing: 'ease-out-cubic' } as const;
    graph.animate(viewport, pace);
    graph.nodes().forEach((node) => {
      const position = { ...node.position() };
      node.position(before.get(node.id()) ?? position).animate({ position }, pace);
    });
  }

  fit(): void {
    this.#graph.resize().viewport(this.#fitting());
  }

  zoom(factor: number): void {
    const graph = this.#graph;
    const renderedPosition = { x: graph.width() / 2, y: graph.height() / 2 };
    graph.zoom({ level: graph.zoom() * factor, renderedPosition });
  }

  #fitting(): { zoom: number; pan: cytoscape.Position } {
    const graph = this.#graph;
    const { x1, y1, w, h } = graph.elements().boundingBox();
    const [width, height] = [graph.width(), graph.height()];
    const sides = width < 900 ? MARGIN.narrow : MARGIN.wide;
    const fits = Math.min((width - 2 * sides) / w, (height - 2 * MARGIN.wide) / h, LARGEST_FIT);
    const zoom = Math.max(fits, graph.minZoom());
    return {
      zoom,
      pan: { x: width / 2 - zoom * (x1 + w / 2), y: height / 2 - zoom * (y1 + h / 2) },
    };
  }
}

function nodeOf({ node, x, y, side, role }: Spot, container: Element): ElementDefinition {
  const { label, width } = labelOf(node.displayName, side === undefined, container);
  return {
    data: { id: node.id, label, width },
    position: { x: x + ((side ?? 0) * width) / 2, y },
    classes: [role, familyOf(node.nodeClass)],
  };
}

/** An arrow always points the way of its reference type, from whichever end it was browsed. */
function edgeOf(line: Line, { spots, lines }: Scene, types: ReferenceTypes): ElementDefinition {
  const { reference, role } = line;
  const { sourceNodeId: near, targetNodeId: far, isForward, referenceTypeName } = reference;
  const isCrowded = lines.length > MOST_LABELLED_LINES;
  const side = spots.find(({ node }) => node.id === far)?.side;
  const isDescribed = reference.descriptionIds.length > 0;
  return {
    data: {
      source: isForward ? near : far,
      target: isForward ? far : near,
      label: `${isDescribed ? '◆ ' : ''}${referenceTypeName}`,
      line,
      ...(side && { [isForward ? 'targetEnd' : 'sourceEnd']: `${-50 * side}% 0%` }),
    },
    classes: [
      role,
      types.kindOf(reference),
      ...(types.isSymmetric(reference) ? ['symmetric'] : []),
      ...(isDescribed ? ['described'] : isCrowded && role === 'plain' ? ['crowded'] : []),
    ],
  };
}
