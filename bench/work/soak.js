import { median, row, show } from '../figures.js';
import { itemId } from '../items.js';
import { GRAPHQL_BATCH, load, ONE_VALUE, REST_BATCH } from '../load.js';
import { withPeakMemory } from '../rig.js';
import { overEventStream, overGraphql } from '../subscribers.js';

const SPELLS = 30;
const SPELL_SECONDS = 20;

/** Ten minutes of every kind of read, while 200 subscribers come and go in each spell. */
export async function* soak(rig) {
  const server = await rig.server();
  const gateway = await rig.gateway(server);
  const peaks = [];
  for (let spell = 0; spell < SPELLS; spell++) {
    const ids = Array.from({ length: 100 }, (_, index) => itemId(spell * 100 + index));
    const closers = [overEventStream, overGraphql].flatMap((subscribe) =>
      Array.from({ length: 100 }, () => subscribe(gateway.url, ids, () => {})),
    );
    const kind = [ONE_VALUE, REST_BATCH, GRAPHQL_BATCH][spell % 3];
    const [, peak] = await withPeakMemory(gateway, () =>
      load(gateway, kind, { seconds: SPELL_SECONDS }),
    );
    peaks.push(peak);
    for (const close of closers) close();
  }
  const [early, late] = [median(peaks.slice(3, 9)), median(peaks.slice(-6))];
  yield row(
    'Memory over ten minutes of load',
    `${show(early)} MB in minutes 2 and 3, ${show(late)} MB in the last two`,
    'flat, within 10%',
    late <= early * 1.1,
  );
}
