import { EventEmitter } from 'node:events';
import type { Logger } from '../common/logger.js';
import type { Connection } from '../opcua/connection.js';
import type { NodeId } from '../opcua/node-id.js';
import { ListSnapshots } from './list-snapshots.js';
import { TypeCache } from './type-cache.js';

export interface ModelChange {
  /** `gateway` for our own edits, `server` for its model change events. */
  origin: 'gateway' | 'server';
  /** The nodes that came or went or whose references changed; empty where that is not known. */
  nodeIds: readonly NodeId[];
  /** True unless it is known that only instances changed. */
  mayAffectTypes: boolean;
}

/** One server as the services see it: the connection, and the little that is cached about it. */
export class AddressSpace extends EventEmitter<{ modelChanged: [ModelChange] }> {
  #types: TypeCache;
  readonly snapshots = new ListSnapshots();

  constructor(
    readonly connection: Connection,
    readonly log: Logger,
  ) {
    super();
    this.#types = new TypeCache(connection);
    connection.on('state', () => this.#dropCaches(true));
  }

  get types(): TypeCache {
    return this.#types;
  }

  /** Drops what the change may have outdated, then tells those who listen. */
  reportChange(change: ModelChange): void {
    this.#dropCaches(change.mayAffectTypes);
    if (change.mayAffectTypes && this.connection.state === 'connected') {
      this.connection.session.codec.forgetTypes();
    }
    this.emit('modelChanged', change);
  }

  #dropCaches(typesToo: boolean): void {
    this.snapshots.clear();
    if (typesToo) this.#types = new TypeCache(this.connection);
  }
}
