import { makeNodeId } from 'node-opcua-client';

const REFERENCE_TYPES = [...Array(15).keys()].map((offset) => 4002 + offset);

/** Checks what has to work with our PROFINET declarations and with the official ones alike. */
export async function tourProfinet(t, { namespaces, id, browse, valueOf }) {
  const pn = namespaces.indexOf('http://opcfoundation.org/UA/PROFINET/');
  const follow = async (node, type, name) =>
    (await browse(node, name ? type : makeNodeId(type, pn)))
      .filter(
        ({ browseName }) => !name || (browseName.name === name && browseName.namespaceIndex === pn),
      )
      .map(({ nodeId }) => nodeId);
  const member = async (node, name) => (await follow(node, 44, name))[0];

  const [relation] = await follow(await member('Controller', 'ARs'), 4016);
  const [deviceInterface] = await follow(relation, 4011);
  const states = [];
  for (const port of await follow(await member(deviceInterface, 'Ports'), 4008)) {
    states.push(await valueOf(await member(port, 'LinkState')));
  }
  t.same(states, [1, 2], 'one port is up and one down');
  t.same(
    [...(await valueOf(await member(deviceInterface, 'DeviceRole'))).value],
    [1],
    'it is an IO device',
  );

  const macAddress = 'IoDevice.Interfaces.X1.EthernetInterface.MacAddress';
  t.same([await valueOf(macAddress, 'ValueRank'), (await valueOf(macAddress)).length], [1, 6]);

  const used = new Set();
  const nodes = new Set(['Profinet']);
  for (const node of nodes) {
    for (const { referenceTypeId, nodeId } of await browse(node, 31)) {
      if (nodeId.namespace === id(node).namespace) nodes.add(nodeId.value);
      if (referenceTypeId.namespace === pn) used.add(referenceTypeId.value);
    }
  }
  t.same([...used].sort(), REFERENCE_TYPES);
}
