import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { OPCUACertificateManager } from 'node-opcua-certificate-manager';
import {
  AttributeIds,
  BrowseDirection,
  NodeId,
  OPCUAClient,
  browseAll,
  constructEventFilter,
} from 'node-opcua-client';

/** Makes plain node-opcua clients that share one certificate. `close` ends them all. */
export async function plainClients() {
  const rootFolder = await mkdtemp(join(tmpdir(), 'uagate-demo-client-'));
  const certificates = new OPCUACertificateManager({
    rootFolder,
    automaticallyAcceptUnknownCertificate: true,
  });
  certificates.referenceCounter++;
  const clients = [];
  return {
    async connect(endpoint, { identity, ...options } = {}) {
      const client = OPCUAClient.create({
        clientCertificateManager: certificates,
        connectionStrategy: { maxRetry: 0 },
        endpointMustExist: false,
        ...options,
      });
      clients.push(client);
      await client.connect(endpoint);
      return { client, ...(await withShortcuts(await client.createSession(identity))) };
    },
    async close() {
      for (const client of clients) await client.disconnect();
      await certificates.dispose();
      await rm(rootFolder, { recursive: true, force: true });
    },
  };
}

/** In these shortcuts a string is an id in the plant's namespace, and a number a standard one. */
async function withShortcuts(session) {
  const namespaces = await session.readNamespaceArray();
  const ns = namespaces.indexOf('urn:uagate:demo');
  const id = (node) => {
    if (typeof node === 'string') return new NodeId(NodeId.NodeIdType.STRING, node, ns);
    return typeof node === 'number' ? new NodeId(NodeId.NodeIdType.NUMERIC, node, 0) : node;
  };
  const read = (node, attribute = 'Value') =>
    session.read({ nodeId: id(node), attributeId: AttributeIds[attribute] });
  const browse = async (node, type, direction = 'Forward') => {
    const result = await browseAll(session, {
      nodeId: id(node),
      referenceTypeId: id(type),
      includeSubtypes: true,
      browseDirection: BrowseDirection[direction],
      resultMask: 63,
    });
    return result.references ?? [];
  };
  return {
    session,
    namespaces,
    ns,
    id,
    read,
    browse,
    valueOf: async (node, attribute) => (await read(node, attribute)).value.value,
    targets: async (...filter) =>
      (await browse(...filter)).map(({ nodeId }) => nodeId.value).sort(),
    write: async (node, value) =>
      (await session.write({ nodeId: id(node), attributeId: AttributeIds.Value, value: { value } }))
        .name,
    send: (request) =>
      new Promise((resolve, reject) =>
        session.performMessageTransaction(request, (error, response) =>
          error ? reject(error) : resolve(response),
        ),
      ),
    /** A list that fills with the notifier's events, each an object of the given fields. */
    async eventsOf(notifier, fields) {
      const subscription = await session.createSubscription2({
        requestedPublishingInterval: 50,
        publishingEnabled: true,
      });
      const item = await subscription.monitor(
        { nodeId: id(notifier), attributeId: AttributeIds.EventNotifier },
        { queueSize: 1000, filter: constructEventFilter(fields) },
        0,
      );
      const events = [];
      item.on('changed', (values) =>
        events.push(Object.fromEntries(fields.map((name, at) => [name, values[at].value]))),
      );
      return { events, subscription };
    },
  };
}

export async function until(condition) {
  const deadline = Date.now() + 30_000;
  for (;;) {
    const result = await condition();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`Never came true: ${condition}`);
    await delay(20);
  }
}
