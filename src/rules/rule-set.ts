export interface RuleSet {
  files: readonly string[];
}

/** The built-in rules and the packs in `files`. */
export async function loadRuleSet(files: readonly string[]): Promise<RuleSet> {
  return { files };
}
