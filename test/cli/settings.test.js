import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { flagOf, isSecret, SETTING_NAMES, variableOf } from '../../dist/config/settings.js';
import { gatherSettings } from '../../dist/config/sources.js';
import { runCli, scratchFolder } from '../support/gateway.js';

const folder = scratchFolder(t);
function save(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

await t.test('a flag wins over a variable, and a variable over the file', async (t) => {
  const config = save('order.yaml', 'port: 1\nmax-batch: 1\nmaxNodes: 1\nrules: [pack.yaml]\n');
  const variables = { UAGATE_PORT: '2', UAGATE_MAX_BATCH: '2', UAGATE_ALLOW_WRITES: '1' };
  t.strictSame(await gatherSettings({ config, port: '3' }, variables), {
    port: 3,
    maxBatch: 2,
    maxNodes: 1,
    allowWrites: true,
    rules: [join(folder, 'pack.yaml')],
  });
});

await t.test('a file reads the same however it was saved', async (t) => {
  for (const text of [
    'port: 81\nusername: Müller\n',
    '{\n\t"port": 81,\n\t"username": "Müller"\n}',
  ]) {
    const windows = `\uFEFF${text.replaceAll('\n', '\r\n')}`;
    const utf16 = Buffer.from(windows, 'utf16le');
    for (const content of [text, windows, utf16, Buffer.from(utf16).swap16()]) {
      const settings = await gatherSettings({ config: save('saved', content) }, {});
      t.strictSame(settings, { port: 81, username: 'Müller' });
    }
  }
});

await t.test('a wrong setting stops the start, and is named', async (t) => {
  const cases = [
    [['--port', 'eighty'], {}, /--port: expected integer/],
    [['--prot', '80'], {}, /Did you mean --port/],
    [[], { UAGATE_SECURITY: 'max' }, /UAGATE_SECURITY.*auto, none, sign, encrypt/],
    [[], { UAGATE_ALOW_WRITES: 'true' }, /UAGATE_ALOW_WRITES is not a setting/],
    [[], { UAGATE_PASSWORD: 'hunter2' }, /UAGATE_PASSWORD needs UAGATE_USERNAME/],
    [['--endpoint', 'plc:4840'], {}, /--endpoint must look like/],
    [['--config', save('typo.yaml', 'prot: 80')], {}, /typo.yaml: "prot" is not a setting/],
    [['--config', save('broken.json', '{\n"port": 80\n"host": "x" }')], {}, /broken.json.*line \d/],
    [['--config', save('secret.yaml', 'password: "hunter2')], {}, /secret.yaml.*line 1/],
  ];
  for (const [args, variables, message] of cases) {
    const { code, stderr } = await runCli(t, args, variables);
    t.match({ code, stderr }, { code: 2, stderr: message });
    t.notMatch(stderr, 'hunter2');
  }
});

await t.test('the manual lists every setting', async (t) => {
  const page = readFileSync('docs/configuration.md', 'utf8');
  const labels = SETTING_NAMES.map((name) => (isSecret(name) ? variableOf(name) : flagOf(name)));
  t.strictSame(
    labels.filter((label) => !page.includes(`| \`${label}\``)),
    [],
  );
});
