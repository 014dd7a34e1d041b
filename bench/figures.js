export function percentile(values, share) {
  const sorted = Float64Array.from(values).sort();
  return sorted[Math.min(sorted.length - 1, Math.floor(sorted.length * share))];
}

export const median = (values) => percentile(values, 0.5);

/** Runs the contenders in turn, round after round, and gives each one's medians, figure by figure. */
export async function inRounds(rounds, contenders) {
  const results = contenders.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, run] of contenders.entries()) results[index].push(await run());
  }
  return results.map((runs) =>
    Object.fromEntries(Object.keys(runs[0]).map((key) => [key, median(runs.map((r) => r[key]))])),
  );
}

export async function timed(work) {
  const startedAt = performance.now();
  await work();
  return { ms: performance.now() - startedAt };
}

export const show = (number) => number.toLocaleString('en', { maximumSignificantDigits: 3 });

/** A row of the table. `met` says whether the target holds. */
export const row = (work, result, target, met) =>
  `| ${work} | ${result} | ${target} | ${met ? 'yes' : '**no**'} |`;
