// Runs the behaviour and interop tests against asyncua, or only the files named as arguments.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setUpPython } from './python.js';

process.chdir(join(import.meta.dirname, '../..'));

const testsIn = (folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.test.js'))
    .map((name) => `${folder}/${name}`);

const named = process.argv.slice(2);
const files =
  named.length > 0 ? named : ['test/behaviour', 'test/interop'].filter(existsSync).flatMap(testsIn);

setUpPython();
// tap runs a file that is named to it even where .taprc excludes its folder.
const { status } = spawnSync(process.execPath, ['node_modules/tap/dist/esm/run.mjs', ...files], {
  stdio: 'inherit',
  env: { ...process.env, TEST_SERVER: 'asyncua' },
});
process.exitCode = status ?? 1;
