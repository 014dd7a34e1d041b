import { packagePath } from '../common/package.js';
import { readRulePack, type ReferenceRule } from './rule-pack.js';

const BUILT_IN_PACKS = ['rule-packs/profinet.yaml'];

/** The rules that come from packs. Those of the OPC UA specification always hold besides. */
export type RuleSet = readonly ReferenceRule[];

/** The built-in packs and those in `files`. */
export async function loadRuleSet(files: readonly string[]): Promise<RuleSet> {
  const paths = [...BUILT_IN_PACKS.map(packagePath), ...files];
  return (await Promise.all(paths.map(readRulePack))).flat();
}
