import { randomUUID } from 'node:crypto';
import { mkdir, readdir, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { GatewayError, messageOf } from '../../common/errors.js';

/** Writes so that a replica which shares the folder sees the whole file or none. */
export async function writeWhole(path: string, content: string | Buffer): Promise<void> {
  const folder = dirname(path);
  const draft = join(folder, `.${randomUUID()}`);
  try {
    await mkdir(folder, { recursive: true });
    await writeFile(draft, content, { flush: true });
    await rename(draft, path);
  } catch (error) {
    cannotWrite(folder)(error);
  }
}

/** The paths in a folder that may not exist yet, without drafts and other hidden files. */
export async function pathsIn(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return [];
    throw new GatewayError('INVALID_INPUT', `Cannot read ${folder}: ${messageOf(error)}`);
  });
  return entries
    .filter((entry) => !entry.isDirectory() && !entry.name.startsWith('.'))
    .map(({ name }) => join(folder, name))
    .sort();
}

/** Names only the error's code: its message holds a draft's name, which differs each time. */
export function cannotWrite(folder: string): (error: unknown) => never {
  return (error) => {
    const cause = (error as NodeJS.ErrnoException).code ?? messageOf(error);
    throw new GatewayError(
      'INVALID_INPUT',
      `Cannot write to ${folder} (${cause}). Give this user the right, or choose another --data-dir.`,
    );
  };
}
