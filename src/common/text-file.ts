import { readFile } from 'node:fs/promises';
import { GatewayError, messageOf } from './errors.js';

/** Reads a file that a person saved. See {@link decodeText}. */
export async function readTextFile(path: string): Promise<string> {
  const bytes = await readFile(path).catch((error: unknown) => {
    throw new GatewayError('INVALID_INPUT', `Cannot read ${path}: ${messageOf(error)}`);
  });
  return decodeText(bytes, path);
}

/**
 * Decodes UTF-8 or UTF-16, with or without a byte-order mark, or what an XML declaration names,
 * and ends lines with LF. Other code pages are refused: a guess could change a node's id.
 */
export function decodeText(bytes: Uint8Array, name: string): string {
  const encoding = detectEncoding(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch {
    const lines = new TextDecoder().decode(bytes).split('\n');
    const line = lines.findIndex((text) => text.includes('\uFFFD')) + 1;
    throw new GatewayError(
      'INVALID_INPUT',
      `${name}, line ${line || 1}: this is not ${encoding.toUpperCase()} text. Save the file as UTF-8.`,
    );
  }
}

function detectEncoding(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  const head = new TextDecoder('latin1').decode(bytes.subarray(0, 100));
  return /^<\?xml[^>]*encoding=["']((?!utf)[\w-]+)/i.exec(head)?.[1] ?? 'utf-8';
}
