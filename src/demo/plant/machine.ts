import type { AddReferenceTypeOptions, UAObject } from 'node-opcua-address-space';
import { DataType, LocalizedText } from 'node-opcua-client';
import { addAnalogItem } from './analog-item.js';
import type { PlantBuilder } from './builder.js';
import { type Step, measure, toHundredths, wave } from './simulation.js';

const NOMINAL_SPEED = 1450;
const MS_PER_PART = 1000;

/** A machine whose parts are joined by reference types of the plant's own. */
export function addMachine(build: PlantBuilder, plant: UAObject): Step {
  const addType = (name: string, subtypeOf: string, description: string, inverseName?: string) => {
    const options = {
      nodeId: build.id(name),
      browseName: name,
      description,
      subtypeOf,
      isAbstract: false,
      symmetric: !inverseName,
      // Left out, the inverse name would be the name. A symmetric type has none.
      inverseName: new LocalizedText({ text: inverseName }),
    };
    return build.namespace.addReferenceType(options as unknown as AddReferenceTypeOptions);
  };
  const contains = addType(
    'Contains',
    'HierarchicalReferences',
    'The target is built into the source.',
    'ContainedIn',
  );
  const connectedTo = addType(
    'ConnectedTo',
    'NonHierarchicalReferences',
    'The two parts are coupled.',
  );

  const machine = build.object(plant, 'Organizes', 'Machine', {
    id: 'Machine',
    description: 'A driven conveyor.',
  });
  const motor = build.object(machine, contains, 'Motor');
  const gearbox = build.object(machine, contains, 'Gearbox');
  const conveyor = build.object(machine, contains, 'Conveyor');
  build.link(motor, connectedTo, gearbox);
  build.link(gearbox, connectedTo, conveyor);

  const speed = addAnalogItem(build, motor, 'Speed', {
    description: 'How fast the shaft turns.',
    value: NOMINAL_SPEED,
    range: { low: 0, high: 3000 },
    unit: { code: 'M46', symbol: 'r/min', name: 'revolution per minute' },
  });
  const partCount = build.variable(conveyor, 'HasComponent', 'PartCount', {
    description: 'Parts carried since the plant started.',
    value: { dataType: DataType.UInt32, value: 0 },
  });

  let parts = 0;
  let lastPartAt = Date.now();
  return (now) => {
    measure(speed, DataType.Double, toHundredths(NOMINAL_SPEED + 50 * wave(now, 20_000)));
    if (now - lastPartAt < MS_PER_PART) return;
    lastPartAt = now;
    measure(partCount, DataType.UInt32, ++parts);
  };
}
