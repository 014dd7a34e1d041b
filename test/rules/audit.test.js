import { join } from 'node:path';
import t from 'tap';
import { formatReport } from '../../dist/cli/audit-table.js';
import { demo, runCli, startGateway } from '../support/gateway.js';
import { connectPlainClient } from '../support/plain-client.js';
import { startRelay } from '../support/relay.js';
import { startServer } from '../support/server.js';
import { freePort } from '../support/wait.js';
import { CABLE, CONTROLS, edge, newScene, rulesOf, writeScratchFile } from './scene.js';

const server = await startServer(t, { fixtures: { misfits: {} } });
const plain = await connectPlainClient(t, server.endpoint);
const gateway = await startGateway(t, server.endpoint, { allowWrites: false });

const broken = await newScene(plain, 'Broken');
const orphan = await plain.addDescription({
  ...edge(broken.a, CONTROLS, broken.b),
  browseName: 'Old',
});
const FINDINGS = [
  { rule: 'description-reference-exists', severity: 'error', nodeId: orphan },
  { rule: 'description-browse-name', severity: 'warning', nodeId: orphan },
];

await t.test('both APIs give the same report', async (t) => {
  const { body } = await gateway.get('/audit', { root: broken.root });
  t.match(body, { findings: FINDINGS, nodesChecked: 5, complete: true, reason: null });
  const { data } = await gateway.graphql(
    `query ($root: ID) {
      audit(root: $root) { findings { rule severity nodeId message } nodesChecked complete reason }
    }`,
    { root: broken.root },
  );
  const findings = body.findings.map((one) => ({ ...one, severity: one.severity.toUpperCase() }));
  t.same(data.audit, { ...body, findings });
});

await t.test('the root is Objects unless given, and must exist', async (t) => {
  t.match((await gateway.get('/audit')).body, { findings: FINDINGS, complete: true });
  t.equal((await gateway.get('/audit', { root: demo('Nothing') })).body.code, 'NOT_FOUND');
  t.equal((await gateway.get('/audit', { root: 'Plant' })).body.code, 'INVALID_NODE_ID');
});

await t.test('value-shape: values that do not fit their Variable', async (t) => {
  const { body } = await gateway.get('/audit', { root: demo('Misfits') });
  t.same(rulesOf(body.findings), ['error value-shape']);
  t.same(
    body.findings.map(({ message }) => message),
    [
      'ArrayForScalar holds an array, which does not fit its ValueRank -1.',
      'OtherStructure holds a value of type Range, but its DataType is EUInformation.',
      'ScalarForArray holds a scalar, which does not fit its ValueRank 0.',
      'TextForNumber holds a value of type String, but its DataType is Number.',
    ],
  );
});

await t.test('it says when the server withholds something', async (t) => {
  const { body } = await gateway.get('/audit', { root: demo('Withheld') });
  t.match(body, { complete: false, reason: /Withheld\.Controls \(BadUserAccessDenied\)/ });
  t.same(body.findings, []);
});

await t.test('it says when the node limit cuts it short', async (t) => {
  const limited = await startGateway(t, server.endpoint, { maxNodes: 5 });
  const fitting = await limited.get('/audit', { root: broken.root });
  t.match(fitting.body, { nodesChecked: 5, complete: true });
  const { status, body } = await limited.get('/audit');
  t.equal(status, 200);
  t.match(body, { nodesChecked: 5, complete: false, reason: /--max-nodes/ });
});

await t.test('it keeps what it found when time runs out or the server is lost', async (t) => {
  const { root, a, b, link, variable } = await newScene(plain, 'Interrupted');
  await link(root, 'Organizes', root);
  await link(a, 'HasComponent', b);
  const last = plain.ids.parse(await variable(1)).value;
  const isLastBrowse = ({ service, decode }) =>
    service === 'Browse' && decode().nodesToBrowse.some(({ nodeId }) => nodeId.value === last);
  const partial = { findings: [{ rule: 'hierarchy-no-self' }], nodesChecked: 4, complete: false };
  const relay = await startRelay(t, server.endpoint);
  const hasty = await startGateway(t, relay.endpoint, { requestTimeout: 4000 });

  const slow = relay.hold(isLastBrowse);
  t.match((await hasty.get('/audit', { root })).body, { ...partial, reason: /4000 ms ran out/ });
  slow.release();

  void relay.hold(isLastBrowse).reached.then(relay.reset);
  t.match((await hasty.get('/audit', { root })).body, { ...partial, reason: /connect|lost/i });
});

await t.test("a user's pack holds beside the built-in one", async (t) => {
  const pack = join(import.meta.dirname, 'example-pack.yaml');
  const ruled = await startGateway(t, server.endpoint, { rules: [pack] });
  const { root, a, b, c, link, object } = await newScene(plain, 'Ruled');
  const folder = await object('FolderType');
  await link(a, CABLE, folder);
  await link(folder, CONTROLS, a);
  const audit = async () => (await ruled.get('/audit', { root })).body.findings;
  t.match(await audit(), [
    {
      rule: 'site-unknown-type',
      severity: 'warning',
      message: /CommLinkTo.* has the namespace \S+PROFINET\/\.$/,
    },
    { rule: 'site-unknown-type', message: /Contrlos/ },
  ]);
  t.equal((await audit()).length, 2, 'a symmetric reference may fit either way round');

  await link(folder, CONTROLS, b);
  await link(b, CABLE, c);
  t.same(rulesOf(await audit()), [
    'error site-at-most-once',
    'warning site-source',
    'warning site-unknown-type',
  ]);
});

await t.test('uagate audit', async (t) => {
  const run = (...args) => runCli(t, ['audit', '--security', 'none', ...args]);
  const audit = (...args) => run('--endpoint', server.endpoint, ...args);

  const sessions = await server.call('sessionCount');

  const clean = await audit('--root', demo('Plant'));
  t.match(clean, { code: 0, stdout: /^0 errors and 0 warnings in \d+ nodes\.\n$/ });
  t.equal(clean.stderr, '', 'no progress without a terminal');

  const table = await audit('--root', broken.root);
  t.equal(table.code, 1);
  t.match(table.stdout, /^SEVERITY +RULE +NODE\nerror +description-reference-exists +nsu=/);
  t.match(table.stdout, /\n1 error and 1 warning in 5 nodes\.\n$/);

  const partial = await audit('--root', demo('Withheld'), '--json');
  t.equal(partial.code, 2, 'no errors in a part is not clean');
  t.same(
    JSON.parse(partial.stdout),
    (await gateway.get('/audit', { root: demo('Withheld') })).body,
  );

  const down = await run('--endpoint', `opc.tcp://127.0.0.1:${await freePort()}`);
  t.match(down, { code: 2, stdout: /^$/, stderr: /uagate: / });

  const badPack = await audit('--rules', writeScratchFile(t, 'pack.yaml', 'formatVersion: 2'));
  t.match(badPack, { code: 2, stderr: /pack\.yaml: .*formatVersion/ });
  t.equal(await server.call('sessionCount'), sessions, 'its sessions are closed');
});

await t.test('the table shows control characters, and that the audit stopped', async (t) => {
  const findings = [{ rule: 'r', severity: 'error', nodeId: 's=\x1b[2J', message: 'a\nb' }];
  const text = formatReport({ findings, nodesChecked: 1, complete: false, reason: 'Why.' });
  t.match(text, 's=%1B[2J');
  t.match(text, 'a%0Ab');
  t.match(text, /did not get to the end\. Why\.$/);
});
