import { ApiError } from '../api/api.js';
import type { Content } from '../ui/dom.js';
import { failure, ruleNotice } from '../ui/parts.js';

/** Why an edit was refused: rule by rule, if it was for the rules. */
export function refusalOf(error: unknown): Content {
  const violations = error instanceof ApiError ? error.violations : [];
  return violations.length > 0 ? violations.map((it) => ruleNotice('error', it)) : failure(error);
}
