import { IncomingMessage } from 'node:http';

/**
 * A request that only counts as an upgrade when it asks for a WebSocket. Java's HttpClient offers
 * h2c with every request, and Node would hand such a connection over and lose the body.
 */
export class WebSocketOnlyMessage extends IncomingMessage {
  declare private offersUpgrade: boolean;

  set upgrade(offered: boolean) {
    this.offersUpgrade = offered;
  }

  get upgrade(): boolean {
    return this.offersUpgrade && this.headers.upgrade?.toLowerCase() === 'websocket';
  }
}

/** Set by Node itself for a connection that it has handed over, so no header can fake it. */
export function isUpgrade(request: IncomingMessage): boolean {
  return 'upgrade' in request && request.upgrade === true;
}
