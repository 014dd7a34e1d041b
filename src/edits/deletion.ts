import { runStages, type Run } from '../address-space/plan/run.js';
import { sideBySide, type Step } from '../address-space/plan/steps.js';
import { each, type Survey } from '../address-space/plan/survey.js';
import { dependentsOf, inUse, releasing } from '../descriptions/dependents.js';

/**
 * Looks for descriptions that were added while the deletion was under way. Their maker looks for
 * the reference in turn, so at least one of the two sees the other.
 */
export async function recheckDependents(
  survey: Survey,
  run: Run,
  { subject, steps, cascade }: { subject: string; steps: readonly Step[]; cascade: boolean },
): Promise<undefined> {
  const late = await dependentsOf(survey, steps, 'everywhere');
  if (late.length > 0 && !cascade) throw inUse(subject, late);
  const stages = sideBySide(await each(late, (one) => releasing(survey, one)));
  await runStages(survey.context, [{ run, stages }]);
}
