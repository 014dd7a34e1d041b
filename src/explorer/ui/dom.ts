export type Content = Node | string | false | null | undefined | Content[];
type Attributes = Record<string, string | number | boolean | undefined | ((event: never) => void)>;

/** Makes an element. A string is always text, and `onclick` and its like are listeners. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...content: Content[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, content);
}

export function svg(tag: string, attributes: Attributes = {}, ...content: Content[]): SVGElement {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, content);
}

/** Replaces what an element holds. The focus moves on to the control of the same `data-key`. */
export function replace(parent: Element, ...content: Content[]): void {
  const focused = document.activeElement;
  const key = parent.contains(focused) ? focused?.getAttribute('data-key') : undefined;
  parent.replaceChildren(...nodesOf(content));
  if (!key) return;
  const twin = parent.querySelector<HTMLElement>(`[data-key="${CSS.escape(key)}"]`);
  twin?.focus({ preventScroll: true });
}

function fill<Made extends Element>(element: Made, attributes: Attributes, content: Content[]) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name.slice(2), value as () => void);
    else if (value === undefined) continue;
    else if (typeof value !== 'boolean' || name.startsWith('aria-')) {
      element.setAttribute(name, String(value));
    } else element.toggleAttribute(name, value);
  }
  element.append(...nodesOf(content));
  return element;
}

function nodesOf(content: Content[]): (Node | string)[] {
  return content.flatMap((item) => (Array.isArray(item) ? nodesOf(item) : item ? [item] : []));
}
