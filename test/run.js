// Runs one of the suites that `npm test` leaves out, or only the files named after it.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setUpPython } from './interop/python.js';

const SUITES = {
  interop: { folders: ['behaviour', 'interop', 'system/behaviour'], server: 'asyncua' },
  system: { folders: ['system', 'system/behaviour'] },
  browser: { folders: ['browser'] },
};
const TIMEOUT_S = 900;

process.chdir(join(import.meta.dirname, '..'));
const [name, ...named] = process.argv.slice(2);
const { folders, server = '' } = SUITES[name];

const testsIn = (folder) =>
  readdirSync(`test/${folder}`)
    .filter((file) => file.endsWith('.test.js'))
    .map((file) => `test/${folder}/${file}`);
const files = named.length > 0 ? named : folders.flatMap(testsIn);

if (server === 'asyncua') setUpPython();
// tap runs a file that is named to it even where .taprc excludes its folder.
const tap = ['node_modules/tap/dist/esm/run.mjs', `--timeout=${TIMEOUT_S}`];
const { status } = spawnSync(process.execPath, [...tap, ...files], {
  stdio: 'inherit',
  env: { ...process.env, TEST_SERVER: server },
});
process.exitCode = status ?? 1;
