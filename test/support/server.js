import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { python } from '../interop/python.js';
import { ServerProcess } from './server-process.js';
import { freePort } from './wait.js';

export const onAsyncua = process.env.TEST_SERVER === 'asyncua';

const [COMMAND, SCRIPT] = onAsyncua
  ? [python, join(import.meta.dirname, '../interop/server.py')]
  : [process.execPath, join(import.meta.dirname, 'demo-main.js')];

/**
 * Starts the demo plant, or its asyncua twin when TEST_SERVER=asyncua, in a process that ends
 * with `t`.
 *
 * `options` are those of startDemoPlant that fit in JSON, and `fixtures: { name: args }`. A fixture
 * is test/fixtures/<name>.js, or test/interop/fixtures/<name>.py on asyncua. It exports
 * `install(server, args)`, which may return functions for the test to `call`.
 */
export async function startServer(t, options = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'uagate-server-'));
  const settings = { host: '127.0.0.1', port: await freePort(), pkiDir: folder, ...options };
  let child;

  t.teardown(async () => {
    await child?.kill();
    rmSync(folder, { recursive: true, force: true });
    if (t.passing?.() === false && child?.log) console.error(`The server printed:\n${child.log}`);
  });

  /** Starts on the same port with the same certificate. `more` holds for this start only. */
  async function start(more = {}) {
    if (child?.running) throw new Error('The test server is running: kill or restart it.');
    child = new ServerProcess(COMMAND, [SCRIPT, JSON.stringify({ ...settings, ...more })]);
    return child.ready;
  }

  return {
    endpoint: await start(),
    pkiDir: settings.pkiDir,
    start,
    kill: () => child.kill(),
    async restart(more) {
      await child.kill();
      await start(more);
    },
    /** Runs `sessionCount`, `monitoredItemCount` or a fixture's function in the server. */
    call: (name, ...args) => child.call(name, args),
  };
}
