// What the Dockerfile's last stage says, read without a Docker engine.
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');
export const read = (file) => readFileSync(join(ROOT, file), 'utf8');

const stage = read('Dockerfile')
  .split(/^FROM /m)
  .at(-1);

export const image = {
  environment: Object.fromEntries(
    /^ENV (.*)/m
      .exec(stage)[1]
      .split(' ')
      .map((pair) => pair.split('=')),
  ),
  entrypoint: JSON.parse(/^ENTRYPOINT (.*)/m.exec(stage)[1]),
  healthcheck: JSON.parse(/^HEALTHCHECK .* CMD (.*)/m.exec(stage)[1]),
};

/** Fills `app` with the files that the image would hold, and no others. */
export function layOutImage(app) {
  const admitted = read('.dockerignore').split('\n');
  mkdirSync(app);
  for (const [, from, paths, target] of stage.matchAll(/^COPY (--from=\w+ )?(.*) (\S+)$/gm)) {
    for (const path of paths.replace('/app/', '').split(' ')) {
      if (!from && !admitted.includes(`!${path}`)) throw new Error(`.dockerignore hides ${path}.`);
      const copy = join(app, target === './' ? basename(path) : target);
      if (path === 'node_modules') symlinkSync(join(ROOT, path), copy);
      else cpSync(join(ROOT, path), copy, { recursive: true });
    }
  }
}
