import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { parse } from 'yaml';
import { readRulePack } from '../../dist/rules/rule-pack.js';
import { loadRuleSet } from '../../dist/rules/rule-set.js';
import { writeScratchFile } from './scene.js';

const EXAMPLE = join(import.meta.dirname, 'example-pack.yaml');
const yaml = readFileSync(EXAMPLE, 'utf8');

await t.test('the built-in pack covers the 15 reference types of PROFINET', async (t) => {
  const rules = await loadRuleSet([]);
  t.equal(rules.length, 15);
  t.ok(
    rules.every(
      ({ pack, source, target, bidirectional }) =>
        pack === 'profinet' && source && target && bidirectional,
    ),
  );
});

await t.test('a pack reads the same however it was saved', async (t) => {
  const expected = await readRulePack(EXAMPLE);
  t.equal(expected.length, 5);
  for (const [format, text] of Object.entries({
    yaml,
    json: JSON.stringify(parse(yaml), null, '\t'),
  })) {
    const windows = `\uFEFF${text.replaceAll('\n', '\r\n')}`;
    const forms = {
      'UTF-8': text,
      'UTF-8 with a mark and CRLF': windows,
      'UTF-16LE': Buffer.from(windows, 'utf16le'),
      'UTF-16BE': Buffer.from(windows, 'utf16le').swap16(),
    };
    for (const [form, content] of Object.entries(forms)) {
      t.same(
        await readRulePack(writeScratchFile(t, `pack.${format}`, content)),
        expected,
        `${format}, ${form}`,
      );
    }
  }
});

await t.test('a broken pack gets its line or item named', async (t) => {
  const cases = [
    ['atMostOnce: true', 'atMostOnce: [true', /line \d+/],
    ['Contrlos', 'Controls', /unique at line 10/],
    ['formatVersion: 1', 'formatVersion: 2', /formatVersion: expected 1/],
    ['name: site', 'name: My Site', /name: /],
    ['atMostOnce', 'atMostOne', /Controls in http:\S+ atMostOne is not a known field/],
    ['[FolderType]', '[]', /Controls in http:\S+ source\.types/],
    ['severity: warning', 'severity: hint', /i=25257 in .* must be one of error, warning/],
    ['i=61', 'ns=2;i=61', /ns=2;i=61 does not name one type on every server/],
    ['i=61', 'i=sixty', /i=25257 in .*"i=sixty" is not a node id/],
    [yaml, '', /expected object/],
  ];
  for (const [good, bad, message] of cases) {
    const path = writeScratchFile(t, 'pack.yaml', yaml.replace(good, bad));
    const error = await readRulePack(path).catch((refusal) => refusal);
    t.match(error, { code: 'INVALID_INPUT', message }, bad);
    t.match(error.message, path);
  }
});
