import { isDeepStrictEqual } from 'node:util';
import { GatewayError } from '../../common/errors.js';
import { asStored } from '../../opcua/new-node.js';
import type { Run } from './run.js';
import { endsOf } from './send-steps.js';
import { stepText, type Change, type WriteValue } from './steps.js';
import { each, filtered, type Survey } from './survey.js';

/** Good does not prove that it happened, so this fails the run unless each change can be seen. */
export async function verify(survey: Survey, run: Run): Promise<void> {
  if (run.failure) return;
  const changes = run.done.flat();
  const added = new Set(changes.map(({ step }) => step.action === 'addNode' && step.nodeId));
  const isReplaced = ({ step }: Change): boolean =>
    step.action === 'deleteNode' && added.has(step.nodeId);
  const [lost] = await filtered(
    changes.filter((change) => !isReplaced(change)),
    async (change) => !(await tookEffect(survey, change)),
  );
  if (!lost) return;
  run.failure ??= new GatewayError(
    'UPSTREAM_ERROR',
    `The server agreed to ${stepText(lost.step)}, but a second look does not show it. ` +
      'The server dropped the change, or another client took it back.',
  );
}

async function tookEffect(survey: Survey, { step, undo }: Change): Promise<boolean> {
  switch (step.action) {
    case 'addNode': {
      const { parentId: sourceNodeId, referenceTypeId, nodeId: targetNodeId } = step;
      return survey.has({ sourceNodeId, referenceTypeId, isForward: true, targetNodeId });
    }
    case 'deleteNode':
      return !(await survey.classOf(step.nodeId));
    case 'writeValue':
      return wasWritten(survey, step, undo?.[0]?.action === 'writeValue' ? undo[0] : undefined);
    default: {
      const ends = endsOf(step, await survey.context.referenceTypes());
      const seen = await each(ends, (end) => survey.has(end));
      return seen.every((isThere) => isThere === (step.action === 'addReference'));
    }
  }
}

/** A third value is another client's later write, and no sign that ours was lost. */
async function wasWritten(survey: Survey, step: WriteValue, old?: WriteValue): Promise<boolean> {
  const { value, type, ...shape } = await survey.variable(step.nodeId);
  if (!old || !isDeepStrictEqual(value, old.value)) return true;
  const { session, scope } = survey.context;
  return isDeepStrictEqual(value, await asStored(session, scope, { ...shape, ...step }));
}
