// Runs one of the suites, or only the files named after it.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setUpPython } from './interop/python.js';

const SUITES = {
  // Given no file, tap runs all that .taprc includes.
  main: { folders: [] },
  interop: { folders: ['behaviour', 'interop', 'system/behaviour'], server: 'asyncua' },
  system: { folders: ['system', 'system/behaviour'] },
  browser: { folders: ['browser'] },
};
const TAP = 'node_modules/tap/dist/esm/run.mjs';
const TAP_BUILT = 'node_modules/.tap-built';

process.chdir(join(import.meta.dirname, '..'));
const [name, ...named] = process.argv.slice(2);
const { folders, server = '' } = SUITES[name];

const testsIn = (folder) =>
  readdirSync(`test/${folder}`)
    .filter((file) => file.endsWith('.test.js'))
    .map((file) => `test/${folder}/${file}`);
const files = named.length > 0 ? named : folders.flatMap(testsIn);

if (server === 'asyncua') setUpPython();
// tap's TypeScript loader breaks an import of node-opcua's. .taprc drops it, but left to itself
// tap would still use it in the first run after an install.
if (!existsSync(TAP_BUILT)) {
  execFileSync(process.execPath, [TAP, 'build']);
  writeFileSync(TAP_BUILT, '');
}
const { status } = spawnSync(process.execPath, [TAP, ...files], {
  stdio: 'inherit',
  env: { ...process.env, TEST_SERVER: server },
});
process.exitCode = status ?? 1;
