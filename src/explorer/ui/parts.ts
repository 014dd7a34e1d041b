import type { NodeName, Violation } from '../api/types.js';
import { linkTo } from '../selection.js';
import { h, type Content } from './dom.js';
import { classIcon, icon } from './icons.js';

// Small pieces that several views share.

export function nodeLink({ id, displayName, nodeClass }: NodeName): HTMLElement {
  const attributes = { class: 'node-link', href: linkTo({ node: id }), title: id };
  return h('a', attributes, classIcon(nodeClass), h('span', {}, displayName));
}

export function section(title: string, ...content: Content[]): HTMLElement {
  return h('section', { class: 'section', 'aria-label': title }, h('h3', {}, title), content);
}

export function facts(rows: [name: string, value: Content][]): HTMLElement {
  const pairs = rows.map(([name, value]) => h('div', {}, h('dt', {}, name), h('dd', {}, value)));
  return h('dl', { class: 'facts' }, pairs);
}

export function hint(...content: Content[]): HTMLElement {
  return h('p', { class: 'hint' }, content);
}

export function button(content: Content, onclick: () => void, style = ''): HTMLButtonElement {
  return h('button', { type: 'button', class: `button ${style}`, onclick }, content);
}

export function iconButton(
  name: Parameters<typeof icon>[0],
  label: string,
  onclick: () => void,
): HTMLButtonElement {
  const attributes = { type: 'button', class: 'icon-button', 'aria-label': label, title: label };
  return h('button', { ...attributes, onclick }, icon(name));
}

export function notice(tone: 'good' | 'warning' | 'error', ...content: Content[]): HTMLElement {
  const mark = icon(tone === 'good' ? 'check' : 'alert');
  return h('div', { class: `notice ${tone}` }, mark, h('div', {}, content));
}

export function ruleNotice(tone: 'warning' | 'error', { rule, message }: Violation): HTMLElement {
  return notice(tone, h('code', { class: 'rule' }, rule), h('p', {}, message));
}

export function failure(error: unknown): HTMLElement {
  return notice('error', error instanceof Error ? error.message : String(error));
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

/** A value on one line. */
export function valueText(value: unknown): string {
  return typeof value === 'string' && value !== '' ? value : JSON.stringify(value);
}
