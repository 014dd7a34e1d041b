import { openDialog } from './dialog.js';
import { h } from './dom.js';
import { hint, notice } from './parts.js';

export function askForKey(wasRefused: boolean): Promise<string> {
  const input = h('input', {
    type: 'password',
    required: true,
    autocomplete: 'off',
    // What a header can carry.
    pattern: String.raw`\s*[!-~][ -~]*`,
    'aria-label': 'API key or token',
    placeholder: 'API key or token',
  });
  return new Promise((resolve) => {
    const dialog = openDialog(
      'This gateway needs a key',
      () => {
        resolve(input.value.trim());
        dialog.close('given');
      },
      h(
        'div',
        { class: 'dialog-body' },
        hint('It is kept until you close this tab, and sent only to the gateway.'),
        input,
        wasRefused && notice('error', 'The gateway did not accept that key.'),
      ),
      h('footer', {}, h('button', { class: 'button primary' }, 'Continue')),
    );
    dialog.classList.add('small');
    // Nothing works without a key, so Escape leads nowhere.
    dialog.addEventListener('close', () => {
      if (!dialog.returnValue) resolve(askForKey(wasRefused));
    });
  });
}
