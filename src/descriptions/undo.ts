import type { Context } from '../address-space/context.js';
import { Run, runStages, undoStages, type Work } from '../address-space/plan/run.js';
import { stepOn, stepsOf, stepText, type Step } from '../address-space/plan/steps.js';
import { each, filtered, Survey } from '../address-space/plan/survey.js';
import type { Edge } from '../address-space/references.js';
import { GatewayError } from '../common/errors.js';
import { dependentsOf } from './dependents.js';

/** Takes back what failed runs changed. Where that fails, a run's failure becomes OUTCOME_UNKNOWN. */
export async function undo(context: Context, failed: readonly Run[]): Promise<void> {
  const undos = new Map<Run, Run>();
  for (const run of failed) {
    const changes = run.done.flat();
    // An unanswered step may still land, and would then build on what an undo has taken away.
    const isBeyondUndo = run.unanswered.length > 0 || changes.some((change) => !change.undo);
    if (isBeyondUndo) admit(run);
    else if (changes.length > 0) undos.set(run, new Run(true));
  }
  if (undos.size === 0) return;
  try {
    const work = [...undos].map(([run, back]) => ({ run: back, stages: undoStages(run) }));
    await runStages(context, work);
    await releaseSharedReferences(context, undos);
    for (const [run, back] of undos) if (back.failure) admit(run);
  } catch (error) {
    for (const run of undos.keys()) admit(run);
    if (!(error instanceof GatewayError)) throw error;
  }
}

/** The loser of a race must not delete the reference that the winner describes. */
async function releaseSharedReferences(
  context: Context,
  undos: ReadonlyMap<Run, Run>,
): Promise<void> {
  const stagesOf = (steps: Step[]): Work['stages'] => [steps.map((step) => ({ step, undo: null }))];
  const before = new Survey(context);
  const released = await each(undos, async ([run, back]) => ({
    run: back,
    edges: await filtered(run.sharedReferences, async (edge) => !(await isUsed(before, edge))),
  }));
  await runStages(
    context,
    released.map(({ run, edges }) => ({
      run,
      stages: stagesOf(edges.map((edge) => stepOn('deleteReference', edge))),
    })),
  );

  const after = new Survey(context);
  const restoring = await each(released, async ({ run, edges }) => {
    const used = await filtered(edges, (edge) => isUsed(after, edge));
    return { run, stages: stagesOf(used.map((edge) => stepOn('addReference', edge))) };
  });
  await runStages(context, restoring);
}

async function isUsed(survey: Survey, edge: Edge): Promise<boolean> {
  const steps = [stepOn('deleteReference', edge)];
  if ((await dependentsOf(survey, steps, 'near')).length > 0) return true;
  return (await dependentsOf(survey, steps, 'everywhere')).length > 0;
}

function admit(run: Run): void {
  const cause =
    run.unanswered.length > 0
      ? 'The OPC UA server did not answer a step of the edit.'
      : `The edit failed and could not be undone. ${run.failure?.message ?? ''}`;
  const { uaStatus } = run.failure?.facts ?? {};
  run.failure = new GatewayError(
    'OUTCOME_UNKNOWN',
    `${cause} The steps in mayRemain may have taken effect. Repeat the request to finish it; ` +
      'for a new description, repeat it as a PUT.',
    {
      mayRemain: [...stepsOf(run.done), ...run.unanswered].map(stepText),
      ...(uaStatus && { uaStatus }),
    },
  );
}
