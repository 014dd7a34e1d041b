import { GraphiQL } from 'graphiql';
import 'graphiql/setup-workers/vite';
import { createElement } from 'react';
import { createRoot } from 'react-dom/client';
import { Api } from '../api/api.js';
import { h } from '../ui/dom.js';
import { askForKey } from '../ui/key-dialog.js';
import { EXAMPLES } from './examples.js';
import { fetcherOf } from './fetcher.js';

const api = new Api(askForKey);
// Asks for a key if one is needed. GraphiQL shows any other failure itself.
await api.get('/me').catch(() => undefined);

const linked = new URLSearchParams(location.hash.slice(1)).get('query');
// GraphiQL keeps its tabs from here on, and a reload should not add the query again.
history.replaceState(null, '', location.pathname);

const home = createElement('a', { className: 'graphiql-logo-link', href: './' }, 'uagate');
createRoot(document.body.appendChild(h('div', { class: 'graphiql-page' }))).render(
  createElement(
    GraphiQL,
    {
      fetcher: fetcherOf(api),
      defaultTabs: [...(linked ? [linked] : []), ...EXAMPLES].map((query) => ({ query })),
      defaultQuery: '',
      ...(linked && { initialQuery: linked, initialVariables: '' }),
    },
    createElement(GraphiQL.Logo, null, home),
  ),
);
