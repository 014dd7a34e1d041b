// Installs and builds whatever is missing or stale, so that a fresh clone needs one command.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const run = (command) => execSync(command, { stdio: ['ignore', 2, 2] });

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  console.error('Installing dependencies…');
  run('npm ci --include=dev --ignore-scripts');
}

const sources = readdirSync('src', { recursive: true }).map((file) => join('src', file));
const builtAt = changedAt('dist/.built');
if ([...sources, 'schema.graphql', 'package-lock.json'].some((file) => changedAt(file) > builtAt)) {
  console.error('Building…');
  run('node scripts/build.js');
}
