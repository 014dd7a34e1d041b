import {
  NamespaceOptions,
  type InstantiateLimitAlarmOptions,
  type UAExclusiveLimitAlarmEx,
  type UAObject,
  type UAVariable,
} from 'node-opcua-address-space';
import { type DataValue, StatusCodes } from 'node-opcua-client';
import { type PlantBuilder, required, text } from './builder.js';

export const TEMPERATURE_LIMIT = 250;

/** An alarm without branches: it is retained until it is inactive, acknowledged and confirmed. */
export function addOverTemperature(
  build: PlantBuilder,
  oven: UAObject,
  temperature: UAVariable,
): void {
  const alarm = instantiate(build, oven, temperature);
  alarm.sourceName.setValueFromSource(text('Oven'));
  const state = alarm.currentBranch();
  state.setAckedState(true);
  state.setConfirmedState(true);
  // node-opcua stops retaining an alarm once it is confirmed, even while it is active.
  const setRetain = state.setRetain.bind(state);
  state.setRetain = (retain) => setRetain(retain || state.getActiveState());

  const signal = (isActive: boolean) => {
    alarm.limitState.setState(isActive ? 'High' : null);
    state.setActiveState(isActive);
    if (isActive) state.setAckedState(false);
    alarm.raiseNewCondition({
      message: `The oven is ${isActive ? 'above' : 'back under'} ${TEMPERATURE_LIMIT} °C.`,
      severity: isActive ? 800 : 100,
      quality: StatusCodes.Good,
      retain: isActive || !state.getAckedState() || alarm.confirmedState?.getValue() === false,
    });
  };
  const _onInputDataValueChange = ({ value }: DataValue) => {
    const isActive = Number(value.value) > TEMPERATURE_LIMIT;
    try {
      if (alarm.getEnabledState() && isActive !== state.getActiveState()) signal(isActive);
    } catch {
      // A client has deleted the alarm or a part of it. The oven goes on without.
    }
  };
  // node-opcua's own would add a branch for each trip that nobody acknowledges, without end.
  Object.assign(alarm, { _onInputDataValueChange });
}

function instantiate(
  build: PlantBuilder,
  oven: UAObject,
  temperature: UAVariable,
): UAExclusiveLimitAlarmEx {
  const server = required(build.space.findNode('Server'), 'the Server object');
  build.link(server, 'HasNotifier', oven);
  // node-opcua looks for exactly HasEventSource here, although HasNotifier is a subtype of it.
  const eventSource = { referenceType: 'HasEventSource', nodeId: oven.nodeId };
  const separator = NamespaceOptions.nodeIdNameSeparator;
  server.addReference({ ...eventSource });
  NamespaceOptions.nodeIdNameSeparator = '.';
  try {
    // The type of these options demands a low limit, which the alarm does not need.
    return build.namespace.instantiateExclusiveLimitAlarm('ExclusiveLimitAlarmType', {
      nodeId: build.id('Oven.OverTemperature'),
      browseName: 'OverTemperature',
      description: `Active while the oven is above ${TEMPERATURE_LIMIT} °C.`,
      conditionName: 'OverTemperature',
      componentOf: oven,
      conditionSource: oven,
      inputNode: temperature,
      highLimit: TEMPERATURE_LIMIT,
      optionals: ['ConfirmedState', 'Confirm'],
    } as unknown as InstantiateLimitAlarmOptions);
  } finally {
    NamespaceOptions.nodeIdNameSeparator = separator;
    server.removeReference(eventSource);
  }
}
