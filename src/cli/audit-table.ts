import type { AuditReport } from '../rules/audit.js';
import type { Finding } from '../rules/finding.js';

const SEVERITY_WIDTH = 'SEVERITY  '.length;

/** A table of the findings, then one line that sums them up. */
export function formatReport({ findings, nodesChecked, reason }: AuditReport): string {
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  const summary =
    `${count(errors, 'error')} and ${count(findings.length - errors, 'warning')} ` +
    `in ${count(nodesChecked, 'node')}.`;
  return [
    ...(findings.length > 0 ? [...tableOf(findings), ''] : []),
    summary,
    ...(reason ? [`The audit did not get to the end. ${reason}`] : []),
  ]
    .map(printable)
    .join('\n');
}

/** Ids and messages are both long, so a message gets a line of its own under its row. */
function tableOf(findings: readonly Finding[]): string[] {
  const ruleWidth = findings.reduce((width, { rule }) => Math.max(width, rule.length), 0) + 2;
  const row = (severity: string, rule: string, node: string): string =>
    severity.padEnd(SEVERITY_WIDTH) + rule.padEnd(ruleWidth) + node;
  return [
    row('SEVERITY', 'RULE', 'NODE'),
    ...findings.flatMap(({ severity, rule, nodeId, message }) => [
      row(severity, rule, nodeId),
      ' '.repeat(SEVERITY_WIDTH) + message,
    ]),
  ];
}

/** Names come from the server, and must not steer the terminal. */
function printable(line: string): string {
  return line.replace(/\p{Cc}/gu, (character) => encodeURIComponent(character));
}

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}
