import { h, type Content } from './dom.js';

/** Shows a modal form. The dialog leaves the page when it is closed. */
export function openDialog(
  title: string,
  onSubmit: () => void,
  ...content: Content[]
): HTMLDialogElement {
  const onsubmit = (event: Event): void => {
    event.preventDefault();
    onSubmit();
  };
  const dialog = h(
    'dialog',
    { class: 'dialog', 'aria-label': title, onclose: () => dialog.remove() },
    h('form', { onsubmit }, h('h2', {}, title), content),
  );
  document.body.appendChild(dialog).showModal();
  return dialog;
}
