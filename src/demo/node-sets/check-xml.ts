import { makeXmlNodesetRecordReader } from 'node-opcua-address-space';
import { GatewayError, messageOf } from '../../common/errors.js';

export interface XmlFile {
  name: string;
  text: string;
}

const MARKUP =
  /<!--[^]*?-->|<!\[CDATA\[[^]*?]]>|<[?!][^<>]*>|<(\/?)([\w:.-]+)(?:\s+[\w:.-]+\s*=\s*(?:"[^"<]*"|'[^'<]*'))*\s*(\/?)>|</g;

export function errorAt({ name, text }: XmlFile, offset: number, problem: string): GatewayError {
  const line = text.slice(0, Math.max(offset, 0)).split('\n').length;
  return new GatewayError('INVALID_INPUT', `${name}, line ${line}: ${problem}`);
}

/** Names the line of a fault. node-opcua's parser knows no lines, and loads half a file in silence. */
export function checkNodeSetXml(file: XmlFile): void {
  const reader = makeXmlNodesetRecordReader();
  let start = 0;
  for (const end of endsOfTopLevelElements(file)) {
    const part = file.text.slice(start, end);
    try {
      reader.write(part);
    } catch (error) {
      throw errorAt(
        file,
        start + part.search(/<\w/),
        `this element is not valid: ${messageOf(error)}`,
      );
    }
    start = end;
  }
}

function endsOfTopLevelElements(file: XmlFile): number[] {
  const open: string[] = [];
  const ends: number[] = [];
  let hasRoot = false;
  for (const { 0: markup, 1: closes, 2: tag, 3: isEmpty, index } of file.text.matchAll(MARKUP)) {
    if (markup === '<')
      throw errorAt(file, index, 'this tag is malformed. Check its quotes and its closing ">".');
    if (!tag) continue;
    if (open.length === 0 && (hasRoot || tag !== 'UANodeSet')) {
      throw errorAt(
        file,
        index,
        `a NodeSet2 file is one <UANodeSet> element, but here is <${tag}>.`,
      );
    }
    hasRoot = true;
    if (closes) {
      const expected = open.pop() ?? '';
      if (expected !== tag)
        throw errorAt(file, index, `expected </${expected}>, but here is </${tag}>.`);
    } else if (!isEmpty) open.push(tag);
    if (open.length === 1 && (closes || isEmpty)) ends.push(index + markup.length);
  }
  if (!hasRoot)
    throw errorAt(file, 0, 'this is not a NodeSet2 file: it has no <UANodeSet> element.');
  const unclosed = open.pop();
  if (unclosed) {
    throw errorAt(
      file,
      file.text.trimEnd().length,
      `the file ends inside <${unclosed}>. Is it cut short?`,
    );
  }
  return ends;
}
