import type { ClientSession, OPCUAClient } from 'node-opcua-client';
import type { RequestHeader, ResponseHeader } from 'node-opcua-types';
import { GatewayError } from '../common/errors.js';
import { errorFromStatus, statusName } from './status.js';

export interface ServiceRequest {
  requestHeader: RequestHeader;
  schema: { name: string };
}

export interface ServiceResponse {
  responseHeader: ResponseHeader;
}

export interface ServiceCall {
  service: string;
  operations: number;
  seconds: number;
  /** `Good`, or the error's code. */
  outcome: string;
}

export interface ChannelObserver {
  onCall(call: ServiceCall): void;
  onLost(reason: string): void;
}

interface Transactions {
  performMessageTransaction(
    request: ServiceRequest,
    done: (
      error: (Error & { response?: ServiceResponse }) | null,
      answer?: ServiceResponse,
    ) => void,
  ): void;
}

const SESSION_ENDED = /^Bad(Session|SecureChannel|ServerHalted|Shutdown)/;

/**
 * One secure channel with its activated session. Requests go to the client and not to its session
 * object, which would send them again after a recovery: here each is sent once or not at all.
 */
export class Channel {
  readonly #observer: ChannelObserver;
  readonly #unanswered = new Set<(error: GatewayError) => void>();
  #lostBecause: string | undefined;
  #lastHeardAt = performance.now();

  constructor(
    readonly client: OPCUAClient,
    readonly session: ClientSession,
    observer: ChannelObserver,
  ) {
    this.#observer = observer;
    client.on('receive_chunk', () => (this.#lastHeardAt = performance.now()));
    client.on('close', () => this.lose('the connection was closed'));
  }

  get silentForMs(): number {
    return performance.now() - this.#lastHeardAt;
  }

  get isOpen(): boolean {
    return this.#lostBecause === undefined;
  }

  throwIfLost(): void {
    if (!this.isOpen) throw this.#lostError();
  }

  /** Rejects with a GatewayError, which has `uaStatus` only if the server itself refused. */
  send<Response extends ServiceResponse>(
    request: ServiceRequest,
    operations = 1,
  ): Promise<Response> {
    const service = request.schema.name.replace(/Request$/, '');
    const startedAt = performance.now();
    return new Promise((resolve, reject) => {
      this.throwIfLost();
      const finish = (outcome: GatewayError | Response): void => {
        if (!this.#unanswered.delete(finish)) return;
        const failed = outcome instanceof GatewayError;
        const seconds = (performance.now() - startedAt) / 1000;
        this.#observer.onCall({
          service,
          operations,
          seconds,
          outcome: failed ? outcome.code : 'Good',
        });
        if (failed) reject(outcome);
        else resolve(outcome);
      };
      this.#unanswered.add(finish);
      if (this.session.authenticationToken) {
        request.requestHeader.authenticationToken = this.session.authenticationToken;
      }
      (this.client as unknown as Transactions).performMessageTransaction(
        request,
        (error, answer) => {
          const result = (answer ?? error?.response)?.responseHeader.serviceResult;
          if (answer && !result?.isBad()) finish(answer as Response);
          else finish(this.#failure(service, result && statusName(result), error?.message ?? ''));
        },
      );
    });
  }

  /** Gives the channel up, and fails at once all that still waits for an answer. */
  lose(reason: string): void {
    if (!this.isOpen) return;
    this.#lostBecause = reason;
    for (const fail of this.#unanswered) fail(this.#lostError());
    this.#observer.onLost(reason);
  }

  #failure(service: string, status: string | undefined, message: string): GatewayError {
    if (status && !SESSION_ENDED.test(status)) return errorFromStatus(status, `use ${service}`);
    if (!status && message.includes('timed out')) {
      return new GatewayError('TIMEOUT', `The OPC UA server did not answer a ${service} in time.`);
    }
    if (!status && !/clos|socket|channel|client state|connection/i.test(message)) {
      return new GatewayError('UPSTREAM_ERROR', `A ${service} failed: ${message.trim()}`);
    }
    this.lose(status ? `the server ended the session (${status})` : 'the connection was closed');
    return this.#lostError();
  }

  #lostError(): GatewayError {
    return new GatewayError(
      'UNAVAILABLE',
      `The OPC UA server was lost: ${this.#lostBecause ?? 'unknown'}. Try again shortly.`,
    );
  }
}
