import {
  EventNotifierFlags,
  type UAObject,
  type UAObjectType,
  type UAVariable,
} from 'node-opcua-address-space';
import { DataType } from 'node-opcua-client';
import { addAnalogItem } from './analog-item.js';
import type { PlantBuilder } from './builder.js';
import { OVEN_MODE } from './data-types.js';
import { TEMPERATURE_LIMIT, addOverTemperature } from './over-temperature.js';
import { type Step, measure, toHundredths, wave } from './simulation.js';
import { addStartBatch } from './start-batch.js';

const SETPOINT = 180;
const RANGE = { low: 0, high: 400 };
const HISTORY = { prefilledMs: 600_000, prefilledEveryMs: 1000, maxOnlineValues: 20_000 };
/** Left alone, the oven overheats for the last seconds of every cycle. */
const OVERHEATING = { cycleMs: 120_000, lastsMs: 10_000, target: 260 };

export function addOven(build: PlantBuilder, plant: UAObject): Step {
  const type = build.namespace.addObjectType({
    nodeId: build.id('OvenType'),
    browseName: 'OvenType',
    description: 'An oven that bakes batches by recipe.',
  });
  addMembers(build, type, 'Mandatory');
  const oven = build.object(plant, 'Organizes', 'Oven', {
    id: 'Oven',
    typeDefinition: type.nodeId,
    description: 'The curing oven.',
  });
  oven.setEventNotifier(EventNotifierFlags.SubscribeToEvents);
  const { temperature, setpoint } = addMembers(build, oven);
  prefillHistory(build, temperature);
  addOverTemperature(build, oven, temperature);

  let target = SETPOINT;
  let targetSetAt = Date.now();
  const step = (now: number) => {
    const isOverheating =
      (now - targetSetAt) % OVERHEATING.cycleMs >= OVERHEATING.cycleMs - OVERHEATING.lastsMs;
    const heldAt = isOverheating ? Math.max(target, OVERHEATING.target) : target;
    measure(temperature, DataType.Double, temperatureNear(heldAt, now));
  };
  setpoint.on('value_changed', ({ value }) => {
    if (!Number.isFinite(value.value)) return;
    target = Math.min(Math.max(Number(value.value), RANGE.low + 5), RANGE.high - 5);
    targetSetAt = Date.now();
    step(targetSetAt);
  });
  return step;
}

/** Drifts by up to 4 °C, and never across the alarm's limit. */
function temperatureNear(target: number, now: number): number {
  const drift = 2 * wave(now, 30_000);
  if (target > TEMPERATURE_LIMIT) return toHundredths(target + 2.01 + drift);
  return toHundredths(Math.min(target, TEMPERATURE_LIMIT - 2) + drift);
}

function prefillHistory({ space }: PlantBuilder, temperature: UAVariable): void {
  const now = Date.now();
  const record = (time: number) =>
    measure(temperature, DataType.Double, temperatureNear(SETPOINT, time), new Date(time));
  // The history begins with the value that the Variable has when it is installed.
  record(now - HISTORY.prefilledMs);
  space.installHistoricalDataNode(temperature, { maxOnlineValues: HISTORY.maxOnlineValues });
  for (
    let age = HISTORY.prefilledMs - HISTORY.prefilledEveryMs;
    age >= 0;
    age -= HISTORY.prefilledEveryMs
  ) {
    record(now - age);
  }
}

function addMembers(
  build: PlantBuilder,
  owner: UAObject | UAObjectType,
  modellingRule?: 'Mandatory',
) {
  const temperature = addAnalogItem(build, owner, 'Temperature', {
    description: 'The temperature in the chamber.',
    value: SETPOINT,
    range: RANGE,
    unit: { code: 'CEL', symbol: '°C', name: 'degree Celsius' },
    modellingRule,
  });
  const setting = { writable: true, modellingRule };
  const setpoint = build.variable(owner, 'HasComponent', 'Setpoint', {
    ...setting,
    description: `The temperature to hold, in °C. Above ${TEMPERATURE_LIMIT} the alarm trips.`,
    value: { dataType: DataType.Double, value: SETPOINT },
  });
  build.variable(owner, 'HasComponent', 'Mode', {
    ...setting,
    description: 'What the oven is doing.',
    dataType: build.id('OvenMode'),
    value: { dataType: DataType.Int32, value: OVEN_MODE.Heating },
  });
  const recipe = build.space.constructExtensionObject(build.id('RecipeDataType'), {
    name: 'Standard',
    batch_no: 1,
    steps: [
      { temperature: 120, minutes: 10 },
      { temperature: 180, minutes: 25 },
    ],
  });
  build.variable(owner, 'HasComponent', 'Recipe', {
    ...setting,
    description: 'The recipe in use.',
    dataType: build.id('RecipeDataType'),
    value: { dataType: DataType.ExtensionObject, value: recipe },
  });
  addStartBatch(build, owner, modellingRule);
  return { temperature, setpoint };
}
