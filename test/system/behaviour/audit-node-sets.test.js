import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { nodesets } from 'node-opcua-nodesets';
import t from 'tap';
import { nodePath, startGateway } from '../../support/gateway.js';
import { connectPlainClient } from '../../support/plain-client.js';
import { onAsyncua, startServer } from '../../support/server.js';

const PROFINET = join(import.meta.dirname, '../../../../shared/nodesets/Opc.Ua.Pn.NodeSet2.xml');
const idIn = (model, number) => `nsu=http://opcfoundation.org/UA/${model}/;i=${number}`;

/** Audits all of a server with these node sets. `witness` is a node that must have been loaded. */
async function auditAll(t, files, witness) {
  // DI has nodes without a parent, which asyncua's strict import refuses.
  const server = await startServer(
    t,
    onAsyncua ? { fixtures: { 'node-sets': { files } } } : { nodesets: files },
  );
  const gateway = await startGateway(t, server.endpoint);
  t.equal((await gateway.get(nodePath(witness))).status, 200, 'the model is loaded');
  const { body } = await gateway.get('/audit', { root: 'i=84' });
  t.equal(body.complete, true);
  return { findings: body.findings, plain: await connectPlainClient(t, server.endpoint) };
}

await t.test('DI, Machinery and Robotics raise no false error', async (t) => {
  const files = [nodesets.di, nodesets.ia, nodesets.machinery, nodesets.robotics];
  const { findings, plain } = await auditAll(t, files, idIn('Robotics', 1002));
  if (!onAsyncua) return t.same(findings, []);

  // True errors: the Robotics file gives arguments to its Methods with HasProperty, but asyncua's
  // importer attaches them with HasComponent, which a Method may not have.
  for (const { rule, nodeId } of findings) {
    t.equal(rule, 'component-classes');
    const components = await plain.browse(nodeId, { type: 'HasComponent' });
    t.match(components, [{ browseName: /^(In|Out)putArguments$/ }], `${nodeId} really has one`);
  }
});

const skip = !existsSync(PROFINET) && 'the official PROFINET node set is not here';

await t.test('the official PROFINET model raises nothing', { skip }, async (t) => {
  const { findings } = await auditAll(t, [PROFINET], idIn('PROFINET', 1018));
  t.same(findings, []);
});

await t.test('a true error in a published model is found', { skip: onAsyncua }, async (t) => {
  // ADI declares six spectra as YArrayItemType, an array, and leaves their ValueRank at scalar.
  const { findings } = await auditAll(t, [nodesets.di, nodesets.adi], idIn('ADI', 10575));
  t.same(
    findings.map(({ rule, nodeId }) => [rule, nodeId]),
    [10575, 10584, 10620, 10629, 10897, 10906].map((id) => ['value-shape', idIn('ADI', id)]),
  );
});
