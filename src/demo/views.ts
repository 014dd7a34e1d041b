import type { BaseNode } from 'node-opcua-address-space';
import { type NodeId, StatusCodes } from 'node-opcua-client';
import type { OPCUAServer } from 'node-opcua-server';
import { BrowseRequest, BrowseResult } from 'node-opcua-types';

/**
 * Makes Browse keep to the View that it names, which node-opcua only checks for existence.
 * A View holds what can be reached from it by hierarchical references.
 */
export function filterBrowsingByView(server: OPCUAServer): void {
  // The engine is handed the request's list of nodes, but not the request.
  const viewIds = new WeakMap<object, NodeId>();
  server.on('request', (request) => {
    if (
      request instanceof BrowseRequest &&
      request.nodesToBrowse &&
      !request.view.viewId.isEmpty()
    ) {
      viewIds.set(request.nodesToBrowse, request.view.viewId);
    }
  });

  const { engine } = server;
  const browse = engine.browse.bind(engine);
  engine.browse = async (context, nodesToBrowse) => {
    const results = await browse(context, nodesToBrowse);
    const viewId = viewIds.get(nodesToBrowse);
    const view = viewId && engine.addressSpace?.findNode(viewId);
    if (!view) return results;
    const members = idsWithin(view);
    return results.map((result, index) => {
      if (result.statusCode.isNotGood()) return result;
      if (!members.has(String(nodesToBrowse[index]?.nodeId))) {
        return new BrowseResult({ statusCode: StatusCodes.BadNodeNotInView });
      }
      result.references =
        result.references?.filter(({ nodeId }) => members.has(nodeId.toString())) ?? null;
      return result;
    });
  };
}

function idsWithin(view: BaseNode): Set<string> {
  const members = new Set([view]);
  for (const node of members) {
    for (const child of node.findReferencesExAsObject('HierarchicalReferences')) members.add(child);
  }
  return new Set([...members].map(({ nodeId }) => nodeId.toString()));
}
