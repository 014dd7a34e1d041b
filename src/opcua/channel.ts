import type { NodeId } from 'node-opcua-client';
import { GatewayError } from '../common/errors.js';
import { LinkError, type Link, type ServiceRequest, type ServiceResponse } from './link.js';
import { errorFromStatus } from './status.js';

export type { ServiceRequest, ServiceResponse };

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

export interface SessionTerms {
  authenticationToken: NodeId;
  /** How long the server keeps the session without a request, in ms. */
  timeout: number;
}

const SESSION_ENDED = /^Bad(Session|SecureChannel|ServerHalted|Shutdown)/;

/** One link with its activated session. Each request is sent once or not at all. */
export class Channel {
  readonly #observer: ChannelObserver;
  readonly #unanswered = new Set<(error: GatewayError) => void>();
  #lostBecause: string | undefined;

  constructor(
    readonly link: Link,
    readonly session: SessionTerms,
    observer: ChannelObserver,
  ) {
    this.#observer = observer;
    link.once('end', ({ message }) => this.lose(message));
  }

  get silentForMs(): number {
    return this.link.silentForMs;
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
      request.requestHeader.authenticationToken = this.session.authenticationToken;
      this.link.send(request, (outcome) => {
        finish(
          outcome instanceof LinkError ? this.#failure(service, outcome) : (outcome as Response),
        );
      });
    });
  }

  /** Gives the channel up, and fails at once all that still waits for an answer. */
  lose(reason: string): void {
    if (!this.isOpen) return;
    this.#lostBecause = reason;
    for (const fail of this.#unanswered) fail(this.#lostError());
    this.#observer.onLost(reason);
  }

  #failure(service: string, { kind, status = '', message }: LinkError): GatewayError {
    if (kind === 'late') {
      return new GatewayError('TIMEOUT', `The OPC UA server did not answer a ${service} in time.`);
    }
    if (kind === 'refused' && !SESSION_ENDED.test(status)) {
      return errorFromStatus(status, `use ${service}`);
    }
    this.lose(kind === 'refused' ? `the server ended the session (${status})` : message);
    return this.#lostError();
  }

  #lostError(): GatewayError {
    return new GatewayError(
      'UNAVAILABLE',
      `The OPC UA server was lost: ${this.#lostBecause ?? 'unknown'}. Try again shortly.`,
    );
  }
}
