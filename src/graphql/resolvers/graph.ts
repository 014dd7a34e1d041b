import { listDescendants } from '../../address-space/graph/descendants.js';
import { neighbourhoodOf } from '../../address-space/graph/neighbourhood.js';
import { shortestPaths } from '../../address-space/graph/shortest-paths.js';
import { hasClass } from '../../address-space/references.js';
import { searchConnection } from '../search-connection.js';
import type { Resolvers } from '../types.generated.js';

export const graphResolvers: Resolvers = {
  Query: {
    async graph(root, args, { ua }) {
      const graph = await neighbourhoodOf(ua, args.id, args);
      return { ...graph, nodes: graph.nodes.filter(hasClass) };
    },
    paths: (root, args, { ua }) => shortestPaths(ua, args),
    descendants: (root, args, { ua }) =>
      searchConnection(args, (page) => listDescendants(ua, args.id, args, page)),
  },
};
