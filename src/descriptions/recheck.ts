import type { Context } from '../address-space/context.js';
import { referencesBelow } from '../address-space/plan/below.js';
import type { Run } from '../address-space/plan/run.js';
import { edgeText } from '../address-space/plan/steps.js';
import type { Edge } from '../address-space/references.js';
import type { NodeId } from '../opcua/node-id.js';
import { Ids } from '../opcua/standard-ids.js';
import { Engine } from '../rules/engine.js';
import { checkEach, error, type Finding } from '../rules/finding.js';
import { ServerModel } from '../rules/model/server-model.js';
import type { RuleSet } from '../rules/rule-set.js';

/** Two edits that each keep the rules can break one together. Whichever looks last sees that. */
export class Recheck {
  readonly #context: Context;
  readonly #engine: Engine;

  static async start(context: Context, rules: RuleSet): Promise<Recheck> {
    const model = new ServerModel(context, await context.referenceTypes());
    return new Recheck(context, new Engine(model, rules));
  }

  private constructor(context: Context, engine: Engine) {
    this.#context = context;
    this.#engine = engine;
  }

  /** The references that a run added for their own sake, and not as links. */
  references(run: Run): Promise<Finding[]> {
    const edges = run.done
      .flat()
      .flatMap(({ step, isShared, undo }) => (isShared && undo?.length ? step : []))
      .filter((step) => step.action === 'addReference');
    return checkEach(edges, async (edge) => {
      const found = await Promise.all([this.#engine.checkReference(edge), this.#loop(edge)]);
      return found.flat();
    });
  }

  async description(id: NodeId, hasNewRefinement: boolean): Promise<Finding[]> {
    return (await this.#engine.checkNode(id)).filter(
      ({ rule }) =>
        rule === 'description-reference-exists' ||
        (hasNewRefinement && rule.startsWith('refinement-')),
    );
  }

  async #loop(edge: Edge): Promise<Finding[]> {
    const types = await this.#context.referenceTypes();
    if (!types.isSubtypeOf(edge.referenceTypeId, Ids.HasChild)) return [];
    const { sourceNodeId, targetNodeId, isForward } = edge;
    const [parent, child] = isForward ? [sourceNodeId, targetNodeId] : [targetNodeId, sourceNodeId];
    for await (const level of referencesBelow(this.#context, [child], Ids.HasChild)) {
      if (!level.some(({ target }) => target.id === parent)) continue;
      const message = `With another client's edit, ${edgeText(edge)} closes a loop.`;
      return [error('child-no-loop', parent, message)];
    }
    return [];
  }
}
