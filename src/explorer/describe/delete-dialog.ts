import type { Description } from '../api/types.js';
import type { Session } from '../session.js';
import { openDialog } from '../ui/dialog.js';
import { h, replace } from '../ui/dom.js';
import { button, hint } from '../ui/parts.js';
import { refusalOf } from './refusal.js';

const DELETE = 'mutation ($id: ID!) { deleteReferenceDescription(id: $id) { steps { action } } }';

export function confirmDeletion(session: Session, { id, browseName }: Description): void {
  const problem = h('div', { role: 'alert' });
  const confirm = h('button', { class: 'button primary danger' }, 'Delete');

  async function remove(): Promise<void> {
    confirm.disabled = true;
    try {
      await session.api.graphql(DELETE, { id });
      dialog.close();
    } catch (error) {
      confirm.disabled = false;
      replace(problem, refusalOf(error));
    }
    session.modelChanged();
  }

  const dialog = openDialog(
    `Delete the description ${browseName}?`,
    () => void remove(),
    h('div', { class: 'dialog-body' }, [
      hint('Its Properties and its refinement go with it. The reference itself stays.'),
      problem,
    ]),
    h('footer', {}, [button('Cancel', () => dialog.close()), confirm]),
  );
  dialog.classList.add('small');
}
