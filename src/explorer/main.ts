import { currentSelection, select } from './selection.js';
import { Session } from './session.js';
import { h } from './ui/dom.js';
import { iconButton } from './ui/parts.js';
import { Theme } from './ui/theme.js';
import { AuditView } from './views/audit.js';
import { Header } from './views/header.js';
import { NodeView } from './views/node-view.js';
import { Search } from './views/search.js';
import { Tree } from './views/tree.js';

const theme = new Theme();
const session = new Session();
const search = new Search(session.api);
const tree = new Tree(session.api);
const auditView = new AuditView(session.api);
const nodeView = new NodeView(session, theme, ({ ancestors, node }) => {
  void tree.reveal([...ancestors, node].map(({ id }) => id));
});
const drawerButton = iconButton('menu', 'Tree and search', () =>
  showDrawer(drawerButton.ariaExpanded !== 'true'),
);
const header = new Header(session, theme, drawerButton);
const sidebar = h('aside', { class: 'sidebar', 'aria-label': 'Browse' }, [
  search.element,
  tree.element,
]);

/** On a narrow window, the sidebar slides over the rest. */
function showDrawer(isOpen: boolean): void {
  drawerButton.ariaExpanded = String(isOpen);
  sidebar.classList.toggle('open', isOpen);
}

function show(): void {
  const selection = currentSelection();
  header.show(selection);
  nodeView.element.hidden = selection.audit === true;
  auditView.element.hidden = !selection.audit;
  (selection.audit ? nodeView : auditView).hide();
  if (selection.audit) auditView.show(selection.node);
  else nodeView.show(selection);
}

/** An audit is too much work for the server to repeat unasked. */
function reload(): void {
  tree.reload();
  nodeView.outdate();
  if (!currentSelection().audit) show();
}

function onKey(event: KeyboardEvent): void {
  const isTyping = (event.target as Element).closest('input, select') !== null;
  if (isTyping || document.querySelector('dialog')) return;
  if (event.key === '/') {
    event.preventDefault();
    showDrawer(true);
    search.focus();
  } else if (event.key === 'Escape') {
    showDrawer(false);
    const selection = currentSelection();
    if (selection.reference) select({ ...selection, reference: undefined, open: [] });
  }
}

drawerButton.classList.add('narrow-only');
showDrawer(false);
document.body.append(
  header.element,
  h('div', { class: 'workspace' }, sidebar, h('main', {}, nodeView.element, auditView.element)),
);
await session.start();
session.addEventListener('model', reload);
addEventListener('keydown', onKey);
addEventListener('hashchange', () => {
  showDrawer(false);
  show();
});
tree.reload();
show();
