import { parse } from 'yaml';
import { GatewayError, messageOf } from './errors.js';
import { readTextFile } from './text-file.js';

/** Reads JSON or YAML, whichever the file holds. A syntax error names its line. */
export async function readDataFile(path: string): Promise<unknown> {
  const text = await readTextFile(path);
  try {
    return parse(text, { logLevel: 'error' });
  } catch (error) {
    const [summary = ''] = messageOf(error).split('\n');
    const fault = summary.replace(/:$/, '.');
    throw new GatewayError('INVALID_INPUT', `${path}: this is not valid JSON or YAML. ${fault}`);
  }
}
