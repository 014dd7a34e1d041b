import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { CLI, httpClient, scratchFolder } from '../test/support/gateway.js';
import { ServerProcess } from '../test/support/server-process.js';
import { startServer } from '../test/support/server.js';
import { freePort, waitFor } from '../test/support/wait.js';
import { ITEM_COUNT } from './items.js';

const SECURITY_MODE_NONE = 1;

/** The processes of one piece of work, all on loopback. `close` ends them. */
export class Rig {
  #teardowns = [];

  teardown(end) {
    this.#teardowns.unshift(end);
  }

  async close() {
    for (const end of this.#teardowns.splice(0)) await end();
  }

  /** The demo plant. It offers no security, so that every contender has the same channel. */
  server({ count = ITEM_COUNT, fixtures } = {}) {
    return startServer(this, {
      fixtures: { many: { count }, ...fixtures },
      serverOptions: { securityModes: [SECURITY_MODE_NONE] },
    });
  }

  async slowed({ endpoint }) {
    const script = join(import.meta.dirname, 'slow-relay.js');
    const relay = new ServerProcess(process.execPath, [script, endpoint]);
    this.teardown(() => relay.kill());
    return { endpoint: await relay.ready };
  }

  /** uagate with its default settings and logging, unless `flags` say otherwise. */
  async gateway(server, ...flags) {
    const gateway = await this.#program(CLI, server, flags);
    // Until the typed schema is built, the gateway has other work than ours.
    await waitFor(
      async () => (await gateway.graphql('{ __type(name: "Oven") { name } }')).data.__type,
    );
    return gateway;
  }

  baseline(name, server) {
    return this.#program(join(import.meta.dirname, `baselines/${name}.js`), server, []);
  }

  async #program(script, { endpoint }, flags) {
    const port = await freePort();
    const startedAt = performance.now();
    const child = spawn(
      process.execPath,
      [script, '--endpoint', endpoint, '--port', port, ...flags],
      {
        env: { ...process.env, UAGATE_DATA_DIR: scratchFolder(this) },
        stdio: ['ignore', 'pipe', 'inherit'],
      },
    );
    child.stdout.resume();
    const closed = once(child, 'close');
    const stop = () => (child.kill(), closed);
    this.teardown(stop);
    const client = httpClient(`http://127.0.0.1:${port}`);
    await client.untilReady();
    return { ...client, stop, startMs: performance.now() - startedAt };
  }
}

/** A gateway's resident memory in MB. */
export async function memoryOf(gateway) {
  const { body } = await gateway.request('GET', '/metrics');
  return Number(/^process_resident_memory_bytes (\S+)/m.exec(body)[1]) / 1e6;
}

/** Runs `work`, and gives its result and the most memory that the gateway held meanwhile. */
export async function withPeakMemory(gateway, work) {
  const samples = [];
  const timer = setInterval(() => samples.push(memoryOf(gateway)), 1000);
  const result = await work().finally(() => clearInterval(timer));
  return [result, Math.max(await memoryOf(gateway), ...(await Promise.all(samples)))];
}
