import { GatewayError } from '../../common/errors.js';
import { uniqueBy } from '../../common/lists.js';
import type { NewNode } from '../../opcua/new-node.js';
import type { NodeId } from '../../opcua/node-id.js';
import { Ids } from '../../opcua/standard-ids.js';
import type { Reference } from '../references.js';
import { namespaceNear, usableChildId } from './new-ids.js';
import { copyOf } from './removal.js';
import { addingNode, addingReference, sideBySide, type Stage } from './steps.js';
import { each, type Survey } from './survey.js';

const MAX_DEPTH = 16;

/** A member that a type declares (OPC 10000-3 §6.3.3). */
export interface Declaration {
  reference: Reference;
  isMandatory: boolean;
  /** Its node, and those of the same name in supertypes, which it overrides. */
  nodeIds: NodeId[];
}

/** What a type and its supertypes declare, and what the declarations of the instance itself add. */
export function declarationsOf(
  survey: Survey,
  typeId: NodeId | undefined,
  ownDeclarationIds: readonly NodeId[] = [],
): Promise<Declaration[]> {
  return survey.once(['declarations', typeId, ownDeclarationIds], async () => {
    const holders = [...ownDeclarationIds, ...(typeId ? await survey.typeChain(typeId) : [])];
    const lists = await each(holders, (id) => survey.references(id, Ids.HierarchicalReferences));
    const children = lists.flat().filter(({ target }) => !target.nodeClass?.endsWith('Type'));
    const nameOf = ({ target }: Reference): string =>
      `${target.browseNamespace}\n${target.browseName}`;
    return each(uniqueBy(children, nameOf), async (reference) => {
      const [rule] = await survey.references(reference.targetNodeId, Ids.HasModellingRule);
      const namesakes = children.filter((other) => nameOf(other) === nameOf(reference));
      return {
        reference,
        isMandatory: rule?.targetNodeId === Ids.Mandatory,
        nodeIds: namesakes.map(({ targetNodeId }) => targetNodeId),
      };
    });
  });
}

/** The stages that give a new instance its mandatory members, and those theirs. */
export async function addingMembers(
  survey: Survey,
  parentId: NodeId,
  declarations: readonly Declaration[],
  depth = 1,
): Promise<Stage[]> {
  const mandatory = declarations.filter(({ isMandatory }) => isMandatory);
  survey.context.scope.visit(mandatory.length);
  if (mandatory.length > 0 && depth > MAX_DEPTH) {
    throw new GatewayError(
      'LIMIT_EXCEEDED',
      `The type's mandatory members nest more than ${MAX_DEPTH} deep, most likely in a loop.`,
    );
  }
  const plans = await each(mandatory, async ({ reference, nodeIds }): Promise<Stage[]> => {
    const { referenceTypeId, target } = reference;
    if (target.nodeClass === 'Method') {
      // A client cannot give a Method its code, so the instance shares that of its type.
      const edge = { ...reference, sourceNodeId: parentId };
      return [[{ ...addingReference(edge), isDeclared: 'withDefault' }]];
    }
    const namespace = namespaceNear(survey.context, parentId);
    const nodeId = await usableChildId(survey, namespace, parentId, target.browseName);
    const copy = await copyOf(survey, target.id);
    if (!copy) return [];
    const node: NewNode = { ...copy, nodeId, parentId, referenceTypeId };
    const inner = await declarationsOf(survey, node.typeDefinitionId, nodeIds);
    return [
      [{ ...addingNode(node), mayExist: true, isDeclared: 'withDefault' }],
      ...(await addingMembers(survey, nodeId, inner, depth + 1)),
    ];
  });
  return sideBySide(plans);
}
