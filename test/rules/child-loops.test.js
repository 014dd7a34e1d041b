import fc from 'fast-check';
import t from 'tap';
import { findLoops } from '../../dist/rules/checks/child-loops.js';

function below(children, start) {
  const reached = new Set(children.get(start));
  for (const id of reached) for (const child of children.get(id) ?? []) reached.add(child);
  return reached;
}

await t.test('loops are the groups of nodes that lie below each other', async (t) => {
  const node = fc.constantFrom(...'abcdefghij');
  const graphs = fc.dictionary(node, fc.array(node, { maxLength: 3 }));
  const { failed, counterexample } = fc.check(
    fc.property(graphs, (graph) => {
      const children = new Map(Object.entries(graph));
      const groups = [...children.keys()].map((id) =>
        [...below(children, id)]
          .filter((other) => below(children, other).has(id))
          .sort()
          .join(''),
      );
      const expected = [...new Set(groups)].filter((group) => group.length > 1);
      const found = findLoops(children).map((loop) => loop.sort().join(''));
      return String(found.sort()) === String(expected.sort());
    }),
    { seed: 1, numRuns: 2000 },
  );
  t.notOk(failed, JSON.stringify(counterexample));
});

await t.test('a loop may be deeper than the call stack', async (t) => {
  const size = 100_000;
  const children = new Map(Array.from({ length: size }, (_, i) => [`${i}`, [`${(i + 1) % size}`]]));
  t.same(
    findLoops(children).map(({ length }) => length),
    [size],
  );
});
