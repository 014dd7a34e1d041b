import type { BaseNode, UAObject } from 'node-opcua-address-space';
import { DataType, ExpandedNodeId, NodeClass, VariantArrayType } from 'node-opcua-client';
import { ReferenceDescriptionDataType, ReferenceListEntryDataType } from 'node-opcua-types';
import {
  type PlantBuilder,
  type VariableOptions,
  required,
  standardName,
  text,
} from './builder.js';

const CABLE = 'IsPhysicallyConnectedTo';

interface Hop {
  type: string;
  target: BaseNode;
  isForward?: false;
}

/** Two devices joined through either of two switches. Only the way through Switch1 is described. */
export function addNetwork(build: PlantBuilder, plant: UAObject): void {
  const addStation = (id: string, description: string) => {
    const node = build.object(plant, 'Organizes', id, { id, description });
    const port1 = build.object(node, 'HasComponent', 'Port1');
    return { node, port1, port2: build.object(node, 'HasComponent', 'Port2') };
  };
  const deviceA = addStation('DeviceA', 'The device that controls DeviceB.');
  const deviceB = addStation('DeviceB', 'The device that DeviceA controls.');
  const switch1 = addStation('Switch1', 'The switch that carries the control traffic.');
  const switch2 = addStation('Switch2', 'The spare switch. Its references are not described yet.');
  build.property(deviceA.node, 'SerialNumber', { value: text('A-1001') });
  build.property(deviceB.node, 'SerialNumber', { value: text('B-2002') });

  build.link(deviceA.node, 'Controls', deviceB.node);
  describe(
    build,
    deviceA.node,
    { type: 'Controls', target: deviceB.node },
    {
      properties: { CycleTimeMs: { dataType: DataType.UInt16, value: 4 } },
      refinement: [switch1, deviceB].map(({ node }) => ({ type: CABLE, target: node })),
    },
  );

  const cables = [
    {
      from: deviceA.node,
      out: deviceA.port1,
      into: switch1.port1,
      to: switch1.node,
      number: 'W-101',
    },
    {
      from: switch1.node,
      out: switch1.port2,
      into: deviceB.port1,
      to: deviceB.node,
      number: 'W-102',
    },
    { from: deviceA.node, out: deviceA.port2, into: switch2.port1, to: switch2.node },
    { from: switch2.node, out: switch2.port2, into: deviceB.port2, to: deviceB.node },
  ];
  for (const { from, out, into, to, number } of cables) {
    build.link(from, CABLE, to);
    build.link(out, CABLE, into);
    if (!number) continue;
    describe(
      build,
      from,
      { type: CABLE, target: to },
      {
        properties: { CableNumber: text(number) },
        refinement: [
          { type: 'HasComponent', target: out },
          { type: CABLE, target: into },
          { type: 'HasComponent', target: to, isForward: false },
        ],
      },
    );
  }

  // Not addView, which gives a View a type definition.
  const view = build.namespace.createNode({
    nodeClass: NodeClass.View,
    nodeId: build.id('NetworkView'),
    browseName: 'NetworkView',
    description: 'The devices and switches, without the rest of the plant.',
    organizedBy: required(build.space.findNode('ViewsFolder'), 'the Views folder'),
  });
  for (const { node } of [deviceA, deviceB, switch1, switch2]) build.link(view, 'Organizes', node);
}

/** Adds the ReferenceDescription (OPC 10000-23) of a forward reference. */
function describe(
  build: PlantBuilder,
  source: BaseNode,
  reference: Hop,
  {
    properties,
    refinement,
  }: { properties: Record<string, VariableOptions['value']>; refinement: Hop[] },
): void {
  const fieldsOf = ({ type, target, isForward }: Hop) => ({
    referenceType: build.referenceType(type).nodeId,
    isForward: isForward ?? true,
    targetNode: ExpandedNodeId.fromNodeId(target.nodeId),
  });
  const description = build.variable(source, 'HasReferenceDescription', reference.type, {
    typeDefinition: 'ReferenceDescriptionVariableType',
    dataType: 'ReferenceDescriptionDataType',
    writable: true,
    value: {
      dataType: DataType.ExtensionObject,
      value: new ReferenceDescriptionDataType({
        sourceNode: source.nodeId,
        ...fieldsOf(reference),
      }),
    },
  });
  for (const [name, value] of Object.entries(properties))
    build.property(description, name, { value, writable: true });
  build.property(description, standardName('ReferenceRefinement'), {
    dataType: 'ReferenceListEntryDataType',
    writable: true,
    value: {
      dataType: DataType.ExtensionObject,
      arrayType: VariantArrayType.Array,
      value: refinement.map((hop) => new ReferenceListEntryDataType(fieldsOf(hop))),
    },
  });
  for (const { target } of refinement) build.link(target, 'HasReferenceDescription', description);
}
