import { join } from 'node:path';
import { demo, nodePath } from '../support/gateway.js';

export const VENDOR_TYPES = join(import.meta.dirname, '../fixtures/vendor-types.xml');

export const vendor = (number) => `nsu=urn:uagate:vendor;i=${number}`;

/** Reads and writes the Variables whose ids in the demo namespace start with `prefix`. */
export function variables(api, prefix = '') {
  const path = (name) => nodePath(demo(`${prefix}${name}`), '/value');
  const read = async (name, query) => (await api.get(path(name), query)).body;
  const write = (name, value, more) => api.put(path(name), { value, ...more });
  return {
    read,
    write,
    /** What the server holds after the write, or why the write failed. */
    async roundTrip(name, value, more) {
      const { status, body } = await write(name, value, more);
      if (status !== 200) return body;
      const stored = await read(name);
      return stored.status === 'Good' ? stored.value : stored;
    },
  };
}
