import { Ids } from '../api/ids.js';
import logo from '../icon.svg';
import { linkTo, type Selection } from '../selection.js';
import type { Link, Session } from '../session.js';
import { h, replace } from '../ui/dom.js';
import { icon } from '../ui/icons.js';
import { iconButton, notice } from '../ui/parts.js';
import type { Theme } from '../ui/theme.js';

const LINKS: Record<Link, { label: string; tone?: 'warning' | 'error'; advice?: string }> = {
  connecting: { label: 'Connecting' },
  live: { label: 'Connected' },
  'no-live-data': {
    label: 'Not live',
    tone: 'warning',
    advice: 'No live data: the WebSocket to the gateway is closed. A proxy has to let it through.',
  },
  'server-lost': {
    label: 'Server lost',
    tone: 'error',
    advice: 'The gateway has no connection to the OPC UA server, and keeps trying.',
  },
  'gateway-lost': {
    label: 'Gateway lost',
    tone: 'error',
    advice: 'The gateway does not answer. This page keeps trying.',
  },
};

/** The bar at the top, and below it the banner of a lost connection. */
export class Header {
  readonly element: HTMLElement;
  readonly #session: Session;
  readonly #explore = h('a', {}, 'Explore');
  readonly #audit = h('a', { href: linkTo({ node: Ids.Objects, audit: true }) }, 'Audit');
  readonly #status = h('div', { class: 'status' });
  readonly #banner = h('div', { class: 'banner', role: 'alert' });

  constructor(session: Session, theme: Theme, treeButton: HTMLElement) {
    this.#session = session;
    const page = (href: string, name: string) =>
      // With an opener, the new tab starts with this one's key.
      h('a', { href, target: '_blank', rel: 'opener', class: 'wide-only' }, name, icon('external'));
    this.element = h(
      'header',
      { class: 'top' },
      h(
        'div',
        { class: 'bar' },
        treeButton,
        h(
          'a',
          { class: 'brand', href: '#' },
          h('img', { src: logo, alt: '' }),
          h('b', {}, 'uagate'),
        ),
        h(
          'nav',
          { 'aria-label': 'Pages' },
          [this.#explore, this.#audit],
          [page('graphiql', 'GraphiQL'), page('docs/', 'REST')],
        ),
        this.#status,
        iconButton('theme', 'Switch between light and dark', () => theme.toggle()),
      ),
      this.#banner,
    );
    session.addEventListener('status', () => this.#showStatus());
    this.#showStatus();
  }

  show({ node, audit }: Selection): void {
    this.#explore.href = linkTo({ node });
    this.#explore.ariaCurrent = audit ? null : 'page';
    this.#audit.ariaCurrent = audit ? 'page' : null;
  }

  #showStatus(): void {
    const { link, server, client, api } = this.#session;
    const { label, tone, advice = '' } = LINKS[link];
    const signOut = (): void => {
      api.forgetKey();
      location.reload();
    };
    replace(
      this.#status,
      server && h('code', { class: 'endpoint wide-only' }, server.endpoint),
      client?.writesAllowed === false && h('span', { class: 'badge wide-only' }, 'Read-only'),
      h('span', { class: `link ${tone ?? link}` }, h('span', {}, label)),
      client &&
        api.credentials.authorization && [
          h('span', { class: 'badge wide-only' }, `${client.name} · ${client.role}`),
          iconButton('key', 'Forget the key', signOut),
        ],
    );
    const text = [advice, link === 'server-lost' ? server?.reason : ''].join(' ').trim();
    // Or a screen reader would say it again at each try.
    if (text !== this.#banner.textContent) replace(this.#banner, tone && notice(tone, text));
  }
}
