// The plain client's ids. It reads and writes them itself, to share no code with the gateway.
import opcua from 'node-opcua-client';

const { ExpandedNodeId, NodeId } = opcua;
const { NodeIdType } = NodeId;

const ID = /^(?:svr=(\d+);)?(?:nsu=([^;]*);|ns=(\d+);)?([isgb])=(.*)$/s;
const KINDS = {
  i: [NodeIdType.NUMERIC, Number],
  s: [NodeIdType.STRING, String],
  g: [NodeIdType.GUID, String],
  b: [NodeIdType.BYTESTRING, (text) => Buffer.from(text, 'base64')],
};
const escapeUri = (uri) => uri.replace(/[%;]/g, encodeURIComponent);

export class PlainIds {
  constructor(namespaces) {
    this.namespaces = namespaces;
  }

  indexOf(uri) {
    const index = this.namespaces.indexOf(uri);
    if (index < 0) throw new Error(`The server has no namespace ${uri}.`);
    return index;
  }

  /** Takes an id, or the name of a standard node such as 'HasComponent'. */
  parse(text) {
    const match = ID.exec(text);
    if (!match) return opcua.resolveNodeId(text);
    const [, server, escapedUri, index = 0, kind, identifier] = match;
    const [type, convert] = KINDS[kind];
    const uri = escapedUri && decodeURIComponent(escapedUri);
    if (server) return new ExpandedNodeId(type, convert(identifier), +index, uri, +server);
    return new NodeId(type, convert(identifier), uri ? this.indexOf(uri) : +index);
  }

  parseExpanded(text) {
    const id = this.parse(text);
    return id instanceof ExpandedNodeId ? id : ExpandedNodeId.fromNodeId(id);
  }

  format({ identifierType, value, namespace, namespaceUri, serverIndex }) {
    const kind = Object.keys(KINDS).find((key) => KINDS[key][0] === identifierType);
    const uri = namespaceUri || (namespace > 0 && this.namespaces[namespace]);
    return [
      serverIndex > 0 && `svr=${serverIndex}`,
      uri ? `nsu=${escapeUri(uri)}` : namespace > 0 && `ns=${namespace}`,
      `${kind}=${kind === 'b' ? value.toString('base64') : value}`,
    ]
      .filter(Boolean)
      .join(';');
  }

  /** A decoded value with its ids as text and its typed arrays as arrays. */
  simplify(value) {
    if (value instanceof NodeId) return this.format(value);
    const isList = Array.isArray(value) || (ArrayBuffer.isView(value) && !Buffer.isBuffer(value));
    return isList ? Array.from(value, (item) => this.simplify(item)) : value;
  }
}
