import { Document, isCollection, type Node, parseDocument, type Scalar, visit } from 'yaml';
import { type Fault, RpccError } from '../../model/errors.ts';
import type { Protocol } from '../../model/protocol.ts';
import { functionLabel } from '../../model/schema.ts';
import type { Type } from '../../model/type.ts';
import type { Value } from '../../model/value.ts';
import { shellWord } from '../../project/example.ts';
import { createFile } from '../../syntax/files.ts';
import { formatJson } from '../../values/format-json.ts';
import type { FinishedCall } from '../session.ts';

/** In a smoke test, `${` starts a variable. */
const literally = (text: string): string => text.replaceAll('${', () => '$${');

/** JSON as one line of YAML, with its numbers as they are written. */
function yamlOf(json: string): Node {
  const document = parseDocument(literally(json), { intAsBigInt: true });
  visit(document, {
    Scalar(_: unknown, scalar: Scalar): void {
      if (typeof scalar.value === 'string' && /^[a-z_]\w*$/i.test(scalar.value)) scalar.type = 'PLAIN';
    },
  });
  if (isCollection(document.contents)) document.contents.flow = true;
  return document.contents as Node;
}

const listOfJson = (type: Type, values: readonly Value[]): string =>
  `[${values.map((value) => formatJson(type, value))}]`;

function stepOf(
  { fn, words, sent, replies, fault, final }: FinishedCall,
  named: readonly Fault[],
): Record<string, unknown> {
  const [values = null] = sent;
  const [reply] = replies;
  const call = literally([functionLabel(fn), ...(words ?? []).map(shellWord), ...(final ? ['--final'] : [])].join(' '));
  const data = fn.clientStreams ? listOfJson(fn.params, sent) : formatJson(fn.params, values);
  const step = { call, ...(words === undefined && { with: yamlOf(data) }) };
  if (fault)
    return {
      ...step,
      expect_error: named.some(({ name }) => name === fault.name) ? fault.name : (fault.code ?? fault.name),
    };
  if (fn.deviceStreams) return { ...step, count: replies.length, expect: yamlOf(listOfJson(fn.returns, replies)) };
  const returned = reply === undefined ? '{}' : formatJson(fn.returns, reply);
  return returned === '{}' || returned === 'null' ? step : { ...step, expect: yamlOf(returned) };
}

/** Writes calls and their answers as a smoke test, and gives the number of steps. */
export function saveTranscript(
  path: string,
  calls: readonly FinishedCall[],
  { faults }: Protocol,
  force: boolean,
): number {
  const steps = calls
    .filter(({ fn, replies, fault }) => !fn.deviceStreams || replies.length > 0 || fault)
    .map((call) => stepOf(call, faults));
  if (steps.length === 0) throw new RpccError('usage', 'there is nothing to save: no call has been answered yet');
  const text = new Document({ steps }).toString({ flowCollectionPadding: false, lineWidth: 120 });
  createFile(path, text, force);
  return steps.length;
}
