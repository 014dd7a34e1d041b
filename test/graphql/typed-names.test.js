import fc from 'fast-check';
import { assertEnumValueName, assertName } from 'graphql';
import t from 'tap';
import {
  enumValueName,
  fieldName,
  instancesFieldName,
  Names,
  namespaceWord,
  typeName,
} from '../../dist/graphql/typed/names.js';

const SEEDED = { seed: 23, numRuns: 500 };
const anyText = fc.oneof(fc.string(), fc.string({ unit: 'binary' }));

t.test('names read as people expect', async (t) => {
  const fields = {
    ...{ LinkState: 'linkState', EURange: 'euRange', '<ARs>': 'ars', API: 'api', X: 'x' },
    ...{ Batch_No: 'batchNo', IPv4Address: 'ipv4Address', GSDName: 'gsdName', Is: 'is' },
    ...{ IsOn: 'isOn', Größe: 'groesse', Débit: 'debit', '1st': '_1st', '': 'unnamed' },
    ...{ __typename: 'typename', IDsInUse: 'idsInUse', CO2Level: 'co2Level', 温: 'u6e29' },
  };
  for (const [name, expected] of Object.entries(fields)) t.equal(fieldName(name), expected);
  t.same(
    ['PnPortType', 'Type', 'my pump'].map((name) => typeName(name)),
    ['PnPort', 'Type', 'MyPump'],
  );
  t.equal(namespaceWord('http://opcfoundation.org/UA/DI/1.04/'), 'DI');
});

t.test('any BrowseName gives valid names', async (t) => {
  const areValid = (text) => {
    const type = typeName(text);
    const names = [type, fieldName(text), instancesFieldName(type), `a_${namespaceWord(text)}`];
    assertEnumValueName(enumValueName(text));
    return [...names, enumValueName(text)].every((name) => !assertName(name).startsWith('__'));
  };
  t.doesNotThrow(() => fc.assert(fc.property(anyText, areValid), SEEDED));
});

t.test('clashes are settled by a qualifier, then by a hash of what is named', async (t) => {
  const claims = (...identities) => {
    const names = Names.ofTypes(['Server']);
    return identities.map((identity) => names.claim({ name: 'SERVER', qualifier: 'DI', identity }));
  };
  const [first, second, third] = claims('a', 'b', 'c');
  t.equal(first, 'SERVER_DI');
  t.match(second, /^SERVER_[\da-f]{6}$/);
  t.equal(claims('a', 'c')[1], third, 'whatever else is named');
  t.equal(new Set(claims('a', 'a', 'a', 'a')).size, 4);
});
