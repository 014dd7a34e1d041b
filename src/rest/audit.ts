import { Type } from '@sinclair/typebox';
import { Nullable, OneOf } from '../common/schema.js';
import { audit } from '../rules/audit.js';
import { SEVERITIES } from '../rules/finding.js';
import type { Routes } from './routes.js';
import { Input, NodeId } from './schemas.js';

const Finding = Type.Object(
  {
    rule: Type.String({ examples: ['description-reference-exists'] }),
    severity: OneOf(SEVERITIES),
    nodeId: NodeId('The node at fault. For a reference, that is mostly its source.'),
    message: Type.String(),
  },
  { title: 'Finding', description: 'A broken rule.' },
);

const AuditReport = Type.Object(
  {
    findings: Type.Array(Finding, { description: 'Errors first, then by rule and node.' }),
    nodesChecked: Type.Integer(),
    complete: Type.Boolean({ description: 'False if some nodes were not checked.' }),
    reason: Nullable(Type.String(), { description: 'Why it is not complete, and what to do.' }),
  },
  { title: 'AuditReport', description: 'What an audit found.' },
);

export const auditRoutes: Routes = async (app, { gateway }) => {
  app.get(
    '/audit',
    {
      schema: {
        operationId: 'audit',
        tags: ['Audit'],
        summary: 'Check the nodes below a root, and their references, against every rule',
        description:
          'Only reads. Where the time or the node limit of a request runs out, the answer is ' +
          'what was found until then, with `complete` false.',
        querystring: Input({
          root: Type.Optional(NodeId('Where to start. Default: the Objects folder.')),
        }),
        response: { 200: AuditReport },
      },
    },
    (request) => audit(request.ua, gateway.rules, request.query),
  );
};
