import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import { GatewayError } from '../common/errors.js';
import { publicError } from '../http/problem.js';
import type { GraphqlContext } from './context.js';

/** A limit or an outage fails every field after it, and one message says as much as thousands. */
const MAX_ERRORS = 100;

/** Puts the facts of REST's problem answers under `extensions`, and masks unexpected errors. */
export function formatErrors(
  errors: readonly unknown[],
  request: GraphqlContext['request'],
): GraphQLFormattedError[] {
  return errors.slice(0, MAX_ERRORS).map((thrown) => {
    const located = thrown instanceof GraphQLError ? thrown : undefined;
    const cause = located?.originalError ?? thrown;
    // Without a path it comes from the document or its variables, and so from the client.
    const error =
      located && !located.path && !(cause instanceof GatewayError)
        ? new GatewayError('INVALID_INPUT', located.message)
        : publicError(cause, request);
    return {
      ...located?.toJSON(),
      message: error.message,
      extensions: { ...error.toItemError(), requestId: request.id },
    };
  });
}
