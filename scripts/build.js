import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';

const node = (...args) => execFileSync(process.execPath, args, { stdio: ['ignore', 2, 2] });

rmSync('dist', { recursive: true, force: true });
node('scripts/generate-resolver-types.js');
node('node_modules/typescript/bin/tsc');
node('scripts/build-pages.js');
chmodSync('dist/cli/main.js', 0o755);
writeFileSync('dist/.built', '');
