import { inRounds, row, show } from '../figures.js';
import { CONSTANT, GRAPHQL_BATCH, load, ONE_VALUE, REST_BATCH } from '../load.js';
import { memoryOf, withPeakMemory } from '../rig.js';

const WARM_UP_SECONDS = 3;

async function compare({ rounds, ...options }, ...contenders) {
  for (const [program, kind] of contenders) {
    await load(program, kind, { ...options, seconds: WARM_UP_SECONDS });
  }
  const runs = contenders.map(
    ([program, kind]) =>
      () =>
        load(program, kind, options),
  );
  return inRounds(rounds, runs);
}

/** The row of a rate that should be at least `times` that of `name`. */
function rateRow(work, ours, [name, theirs], times) {
  const ratio = ours.perSecond / theirs.perSecond;
  const result = `${show(ours.perSecond)}/s, ${show(ratio)} × ${name} (${show(theirs.perSecond)}/s)`;
  return row(work, result, `${times} ×`, ratio >= times);
}

export async function* reads(rig, options) {
  const server = await rig.server();
  const gateway = await rig.gateway(server);
  const pass = await rig.baseline('pass-through', server);
  const ceiling = await rig.baseline('ceiling', server);
  const atRest = await memoryOf(gateway);

  const [one, passOne, constant] = await compare(
    options,
    [gateway, ONE_VALUE],
    [pass, ONE_VALUE],
    [ceiling, CONSTANT],
  );
  yield rateRow('REST, 1 value', one, ['the ceiling', constant], 0.7);
  yield rateRow('REST, 1 value', one, ['the pass-through', passOne], 1.3);

  const [[rest, passRest, graphql, passGraphql], peak] = await withPeakMemory(gateway, () =>
    compare(
      options,
      [gateway, REST_BATCH],
      [pass, REST_BATCH],
      [gateway, GRAPHQL_BATCH],
      [pass, GRAPHQL_BATCH],
    ),
  );
  yield rateRow('REST, 100 values', rest, ['the pass-through', passRest], 1);
  yield rateRow('GraphQL, 100 values', graphql, ['our REST', rest], 0.5);
  yield rateRow('GraphQL, 100 values', graphql, ['the pass-through', passGraphql], 5);

  const lone = { ...options, connections: 1 };
  const [alone, passAlone] = await compare(lone, [gateway, ONE_VALUE], [pass, ONE_VALUE]);
  yield row(
    'One client alone',
    `${show(alone.medianMs)} ms; the pass-through ${show(passAlone.medianMs)} ms`,
    'at most 0.5 ms more',
    alone.medianMs <= passAlone.medianMs + 0.5,
  );
  yield row('Memory at rest', `${show(atRest)} MB`, 'under 200 MB', atRest < 200);
  yield row('Memory while reading', `${show(peak)} MB`, 'under 400 MB', peak < 400);
}

export async function* slow(rig, options) {
  const server = await rig.slowed(await rig.server());
  const gateway = await rig.gateway(server);
  const pass = await rig.baseline('pass-through', server);
  const [ours, theirs] = await compare(options, [gateway, ONE_VALUE], [pass, ONE_VALUE]);
  const work = 'REST, 1 value, slow server';
  yield rateRow(work, ours, ['the pass-through', theirs], 20);
  yield row(work, `p99 ${show(ours.p99Ms)} ms`, 'under 50 ms', ours.p99Ms < 50);
}
