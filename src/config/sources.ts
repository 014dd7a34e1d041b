import { dirname, resolve } from 'node:path';
import { KindGuard } from '@sinclair/typebox';
import { Value } from '@sinclair/typebox/value';
import { readDataFile } from '../common/data-file.js';
import { GatewayError } from '../common/errors.js';
import { isJsonObject } from '../common/json.js';
import { fromText, invalidInput } from '../common/validation.js';
import {
  flagOf,
  SETTING_NAMES,
  SettingsSchema,
  variableOf,
  type SettingName,
  type Settings,
} from './settings.js';

type Environment = Record<string, string | undefined>;

/** Kubernetes sets these by itself where a Service is named uagate. */
const SERVICE_LINK = /^UAGATE_(\w+_)?(SERVICE_(HOST|PORT)|PORT_\d+_)/;

/** What the user set, flag over environment over file, with each wrong one named as it was given. */
export async function gatherSettings(
  flags: Record<string, unknown>,
  environment: Environment,
): Promise<Partial<Settings>> {
  const file = typeof flags.config === 'string' ? flags.config : environment.UAGATE_CONFIG;
  return {
    ...(file ? await fromFile(file) : {}),
    ...fromEnvironment(environment),
    ...Object.fromEntries(
      SETTING_NAMES.filter((name) => flags[name] !== undefined).map((name) => [
        name,
        checked(name, flags[name], flagOf(name)),
      ]),
    ),
  };
}

function fromEnvironment(environment: Environment): Partial<Settings> {
  const settings: Record<string, unknown> = {};
  for (const [variable, text] of Object.entries(environment)) {
    if (!variable.startsWith('UAGATE_') || variable === 'UAGATE_CONFIG' || !text) continue;
    if (SERVICE_LINK.test(variable) || text.startsWith('tcp://')) continue;
    const name = SETTING_NAMES.find((candidate) => variableOf(candidate) === variable);
    if (!name) throw unknownSetting(variable);
    const schema = SettingsSchema.properties[name];
    let value: unknown = text;
    if (KindGuard.IsArray(schema)) value = text.split(',').map((item) => item.trim());
    if (KindGuard.IsBoolean(schema) && /^[01]$/.test(text)) value = text === '1';
    settings[name] = checked(name, value, variable);
  }
  return settings;
}

async function fromFile(path: string): Promise<Partial<Settings>> {
  const data = (await readDataFile(path)) ?? {};
  if (!isJsonObject(data)) {
    throw new GatewayError('INVALID_INPUT', `${path}: expected settings such as "port: 8080".`);
  }
  const settings: Record<string, unknown> = {};
  for (const [key, given] of Object.entries(data)) {
    const name = SETTING_NAMES.find((candidate) => flagOf(candidate) === flagOf(key));
    if (!name) throw unknownSetting(`${path}: "${key}"`);
    const value = checked(name, given, `${path}: "${key}"`);
    // A path in the file is relative to the file, wherever the gateway is started.
    const isPath = /^(file|dir)$/.test(String(SettingsSchema.properties[name].argument));
    const locate = (item: unknown): unknown =>
      isPath ? resolve(dirname(path), String(item)) : item;
    settings[name] = Array.isArray(value) ? value.map(locate) : locate(value);
  }
  return settings;
}

function checked(name: SettingName, given: unknown, label: string): unknown {
  const schema = SettingsSchema.properties[name];
  const value = fromText(schema, given);
  if (Value.Check(schema, value)) return value;
  throw invalidInput(Value.Errors(schema, value), label);
}

function unknownSetting(label: string): GatewayError {
  return new GatewayError('INVALID_INPUT', `${label} is not a setting. See uagate --help.`);
}
