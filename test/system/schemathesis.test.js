import { execFile, spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import t from 'tap';
import { scratchFolder, spawnGateway } from '../support/gateway.js';
import { startServer } from '../support/server.js';

const CHECKS = [
  'not_a_server_error',
  'status_code_conformance',
  'content_type_conformance',
  'response_schema_conformance',
];
const skip = spawnSync('schemathesis', ['--version']).error && 'needs schemathesis on PATH';

await t.test(
  'generated requests find no 500 and no answer outside the schema',
  { skip },
  async (t) => {
    const { endpoint } = await startServer(t);
    const { url } = await spawnGateway(t, endpoint);
    const options = {
      url,
      checks: CHECKS,
      seed: 23,
      'max-examples': 50,
      'request-timeout': 70,
      // Event streams never end.
      'exclude-path-regex': '/(stream|events|model-changes)$',
    };
    const flags = Object.entries(options).map(([name, value]) => `--${name}=${value}`);
    const { code = 0, stdout } = await promisify(execFile)(
      'schemathesis',
      [
        '--config-file',
        resolve('test/system/schemathesis.toml'),
        'run',
        resolve('openapi/openapi.json'),
        ...flags,
      ],
      { cwd: scratchFolder(t), timeout: 480_000 },
    ).catch((failure) => failure);
    t.match(stdout, /\d+ generated/);
    t.equal(code, 0, 'schemathesis passes', { stdout });
  },
);
