import { AddNodesRequest } from 'node-opcua-types';
import { hasCode } from '../common/errors.js';
import type { Channel } from './channel.js';

/**
 * Whether the server knows the NodeManagement services, asked with a request that holds no node and
 * so can change nothing. Null where the answer tells neither. A server may still refuse each edit.
 */
export async function probeNodeManagement(channel: Channel): Promise<boolean | null> {
  try {
    await channel.send(new AddNodesRequest({ nodesToAdd: [] }), 0);
    return true;
  } catch (error) {
    if (hasCode(error, 'NOT_SUPPORTED')) return false;
    if (!hasCode(error, 'UPSTREAM_ERROR', 'FORBIDDEN', 'INVALID_INPUT')) throw error;
    return error.facts.uaStatus === 'BadNothingToDo' ? true : null;
  }
}
