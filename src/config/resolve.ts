import { Value } from '@sinclair/typebox/value';
import envPaths from 'env-paths';
import { GatewayError } from '../common/errors.js';
import { validated } from '../common/validation.js';
import {
  flagOf,
  isSecret,
  SettingsSchema,
  variableOf,
  type SettingName,
  type Settings,
} from './settings.js';

/** Each setting on the left is of no use without the one on the right. */
const NEEDS: [SettingName, SettingName][] = [
  ['password', 'username'],
  ['userCertificate', 'userKey'],
  ['userKey', 'userCertificate'],
  ['tlsCert', 'tlsKey'],
  ['tlsKey', 'tlsCert'],
  ['jwtIssuer', 'jwtAudience'],
  ['jwtAudience', 'jwtIssuer'],
  ['jwksUrl', 'jwtIssuer'],
];

/** Fills in the defaults and checks the settings against each other. */
export function resolveSettings(given: Partial<Settings>): Settings {
  const dataDir = given.dataDir ?? envPaths('uagate', { suffix: '' }).data;
  const filled = Value.Default(SettingsSchema, { ...given, dataDir });
  const settings = validated(SettingsSchema, filled, 'Settings');
  const problem = findProblem(settings);
  if (problem) throw new GatewayError('INVALID_INPUT', problem);
  return settings;
}

function findProblem(settings: Settings): string | undefined {
  const { endpoint, username, userCertificate, corsOrigin } = settings;
  const unmet = NEEDS.find(([name, needed]) => settings[name] && !settings[needed]);
  if (unmet) return `${labelOf(unmet[0])} needs ${labelOf(unmet[1])} too.`;
  if (username && userCertificate) {
    return 'Log in to the server with UAGATE_USERNAME or with --user-certificate, not both.';
  }
  if (endpoint) {
    const url = URL.parse(endpoint);
    if (url?.username)
      return '--endpoint cannot hold a login: use UAGATE_USERNAME and UAGATE_PASSWORD.';
    if (url?.protocol !== 'opc.tcp:' || !url.hostname) {
      return `--endpoint must look like opc.tcp://plc:4840, not "${endpoint}".`;
    }
  }
  for (const name of ['jwtIssuer', 'jwksUrl'] as const) {
    const url = settings[name];
    const isFetched = name === 'jwksUrl' || !settings.jwksUrl;
    if (url && isFetched && !/^https?:$/.test(URL.parse(url)?.protocol ?? '')) {
      return `${flagOf(name)} must be an http or https URL, not "${url}".`;
    }
  }
  const badOrigin = corsOrigin.find((origin) => URL.parse(origin)?.origin !== origin);
  return badOrigin && `--cors-origin must look like https://mes.example.com, not "${badOrigin}".`;
}

function labelOf(name: SettingName): string {
  return isSecret(name) ? variableOf(name) : flagOf(name);
}
