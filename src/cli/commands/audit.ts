import type { Command } from 'commander';
import type { AuditProgress } from '../../rules/audit-walk.js';
import type { AuditReport } from '../../rules/audit.js';
import { formatReport } from '../audit-table.js';
import { CONNECTION_SETTINGS, givenSettings, withSettings } from '../flags.js';
import { withServer } from '../with-server.js';

const CLEAR_LINE = '\r\x1b[K';

export function addAuditCommand(program: Command): void {
  const command = program
    .command('audit')
    .description("Check a server's model against every rule. Only reads.")
    .option('--root <id>', 'where to start; default: the Objects folder, i=85')
    .option('--json', 'print the report as JSON')
    .addHelpText(
      'after',
      '\nExit codes: 0 no errors, 1 errors found, 2 could not run or did not get to the end.',
    );

  withSettings(command, [...CONNECTION_SETTINGS, 'rules']).action(async () => {
    const { root, json } = command.opts<{ root?: string; json?: true }>();
    // Before connecting, so that a broken pack is named even when the server is down.
    const { loadRuleSet } = await import('../../rules/rule-set.js');
    const rules = await loadRuleSet((await givenSettings(command)).rules ?? []);

    const report = await withServer(command, async (context) => {
      const { audit } = await import('../../rules/audit.js');
      if (!process.stderr.isTTY) return audit(context, rules, { root });
      return audit(context, rules, { root, onProgress: showProgress }).finally(() =>
        process.stderr.write(CLEAR_LINE),
      );
    });
    process.stdout.write(`${json ? JSON.stringify(report, null, 2) : formatReport(report)}\n`);
    process.exitCode = exitCodeOf(report);
  });
}

function showProgress({ nodesChecked, nodesFound }: AuditProgress): void {
  process.stderr.write(`${CLEAR_LINE}Checked ${nodesChecked} of ${nodesFound} nodes found so far`);
}

/** An audit that stopped early and found no error has not shown that there is none. */
function exitCodeOf({ findings, complete }: AuditReport): number {
  if (findings.some(({ severity }) => severity === 'error')) return 1;
  return complete ? 0 : 2;
}
