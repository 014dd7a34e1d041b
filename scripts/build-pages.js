// Bundles the explorer and GraphiQL into dist/pages. Name one of them to build only that.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';

const PAGES = { explorer: 'index.html', graphiql: 'graphiql.html' };
const IGNORED_WARNINGS = ['MODULE_LEVEL_DIRECTIVE', 'PLUGIN_TIMINGS'];
const root = join(import.meta.dirname, '../src/explorer');
const outDir = join(import.meta.dirname, '../dist/pages');

const asked = process.argv.slice(2);
for (const name of asked.length > 0 ? asked : Object.keys(PAGES)) {
  if (!Object.hasOwn(PAGES, name)) throw new Error(`There is no page "${name}".`);
  const assetsDir = `assets/${name}`;
  rmSync(join(outDir, assetsDir), { recursive: true, force: true });
  await build({
    root,
    configFile: false,
    logLevel: 'warn',
    // Relative, so that the pages work below any prefix.
    base: './',
    worker: { format: 'es' },
    build: {
      outDir,
      assetsDir,
      emptyOutDir: false,
      assetsInlineLimit: 0,
      modulePreload: { polyfill: false },
      reportCompressedSize: false,
      chunkSizeWarningLimit: 4000,
      license: { fileName: `${name}-licenses.md` },
      rolldownOptions: {
        input: join(root, PAGES[name]),
        // React's libraries are full of "use client", which means nothing here.
        onLog: (level, log, report) => IGNORED_WARNINGS.includes(log.code) || report(level, log),
      },
    },
  });
}
