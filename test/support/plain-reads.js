import opcua from 'node-opcua-client';

const { AttributeIds, BrowseDirection, NodeClass } = opcua;
const DIRECTIONS = {
  forward: BrowseDirection.Forward,
  inverse: BrowseDirection.Inverse,
  both: BrowseDirection.Both,
};
const ALL_FIELDS = 63;

/** Throws unless the status is Good. The error's `status` is its name. */
export function expectGood(statusCode, action) {
  if (statusCode.isGoodish()) return;
  const status = statusCode.name;
  throw Object.assign(new Error(`The server answered ${status} to ${action}.`), { status });
}

export function plainReads(session, ids) {
  const read = (id, attribute) =>
    session.read({ nodeId: ids.parse(id), attributeId: AttributeIds[attribute] });

  /** `attribute` is a name such as 'BrowseName'. */
  async function readAttribute(id, attribute) {
    const { statusCode, value } = await read(id, attribute);
    expectGood(statusCode, `reading the ${attribute} of ${id}`);
    return ids.simplify(value.value);
  }

  const readValue = (id) => readAttribute(id, 'Value');

  async function exists(id) {
    const { statusCode } = await read(id, 'NodeClass');
    if (statusCode.name === 'BadNodeIdUnknown') return false;
    expectGood(statusCode, `reading ${id}`);
    return true;
  }

  /** asyncua calls all standard types symmetric, but only those without an InverseName are. */
  async function isSymmetric(type) {
    const { value: inverseName } = await read(type, 'InverseName');
    return (await readAttribute(type, 'Symmetric')) && !inverseName.value?.text;
  }

  /** Every reference of `type` or a subtype in `direction`: 'forward', 'inverse' or 'both'. */
  async function browse(id, { direction = 'forward', type } = {}) {
    let page = await session.browse({
      nodeId: ids.parse(id),
      browseDirection: DIRECTIONS[direction.toLowerCase()],
      referenceTypeId: type ? ids.parse(type) : null,
      includeSubtypes: true,
      resultMask: ALL_FIELDS,
    });
    const pages = [page];
    while (page.continuationPoint?.length > 0) {
      page = await session.browseNext(page.continuationPoint, false);
      pages.push(page);
    }
    expectGood(page.statusCode, `browsing ${id}`);
    return pages
      .flatMap(({ references }) => references ?? [])
      .map((reference) => ({
        referenceTypeId: ids.format(reference.referenceTypeId),
        isForward: reference.isForward,
        nodeId: ids.format(reference.nodeId),
        browseName: reference.browseName.name,
        nodeClass: NodeClass[reference.nodeClass],
        typeDefinition: ids.format(reference.typeDefinition),
      }));
  }

  const hopOf = ({ referenceType, isForward, targetNode }) => ({
    referenceTypeId: ids.format(referenceType),
    isForward,
    targetNodeId: ids.format(targetNode),
  });

  /** An OPC 10000-23 Variable as the server holds it. `links` are the nodes that point at it. */
  async function readDescription(id) {
    const value = await readValue(id);
    const properties = {};
    for (const property of await browse(id, { type: 'HasProperty' })) {
      properties[property.browseName] = await readValue(property.nodeId);
    }
    const { ReferenceRefinement: refinement, ...others } = properties;
    const [definition] = await browse(id, { type: 'HasTypeDefinition' });
    const links = await browse(id, { direction: 'inverse', type: 'HasReferenceDescription' });
    return {
      nodeId: id,
      browseName: (await readAttribute(id, 'BrowseName')).name,
      typeDefinition: definition?.nodeId,
      dataType: await readAttribute(id, 'DataType'),
      sourceNodeId: ids.format(value.sourceNode),
      ...hopOf(value),
      refinement: refinement?.map(hopOf) ?? null,
      properties: others,
      links: links.map((link) => link.nodeId).sort(),
    };
  }

  return { browse, exists, isSymmetric, readAttribute, readDescription, readValue };
}
