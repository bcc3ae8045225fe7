import { RpccError } from '../../model/errors.ts';
import { limitOptions } from '../../model/limits.ts';
import type { OptionTable } from '../../model/options.ts';
import { encodeCall } from '../../operations/encode.ts';
import { findType } from '../../project/find-function.ts';
import { messageFileReader } from '../../syntax/read-bytes.ts';
import { toHex, toSpacedHex } from '../../text/hex.ts';
import { encodeInput } from '../../values/encode-input.ts';
import { parseData } from '../../values/parse-data.ts';
import { findCall } from '../call/find-call.ts';
import { callOptions, prepareCall } from '../call/prepare-call.ts';
import type { Command, Invocation } from '../command.ts';
import { plainWords } from '../flags.ts';
import { readData } from '../read-data.ts';

const options = {
  ...callOptions,
  reply: { kind: 'flag', default: false, describe: 'encode the returns, as the device would send them' },
  type: { kind: 'text', describe: 'encode a bare value of this type, given with --data' },
  'native-json': { kind: 'flag', default: false, describe: "--data is in the JSON form of the format's own tools" },
  http: { kind: 'flag', default: false, describe: 'encode a whole HTTP request, not only its body' },
  binary: { kind: 'flag', default: false, describe: 'write the bytes themselves, not hex' },
} as const satisfies OptionTable;

async function encodeValue(name: string, invocation: Invocation): Promise<Uint8Array> {
  const { settings, project, flagNames } = invocation;
  const [word, ...surplus] = plainWords(invocation.yieldFlags([]), flagNames);
  const { data, 'native-json': isNative } = settings.read(options);
  const contract = await project.contract();
  const { type } = findType(contract.schema, name);
  const given = data ?? word;
  if (given === undefined || surplus.length > 0 || (data !== undefined && word !== undefined)) {
    throw new RpccError('usage', '--type takes one value', { hint: "Give it with --data, such as --data '{x: 1}'." });
  }
  if (isNative && !contract.nativeJson) {
    throw new RpccError('usage', `${contract.schema.dialect} has no JSON form of its own`, {
      hint: 'Leave out --native-json.',
    });
  }
  const limits = settings.read(limitOptions);
  const source = await readData(given, invocation, limits);
  const input = isNative ? contract.nativeJson?.parse(type, source) : parseData(source, limits);
  return encodeInput(contract.codec(type), type, input, { limits, readFile: messageFileReader(limits) });
}

async function encodeWords(invocation: Invocation): Promise<Uint8Array[]> {
  const target = await findCall(invocation);
  if (!target) return [];
  const { reply: asReply } = invocation.settings.read({ reply: options.reply });
  const call = await prepareCall(target, invocation, { asReply, holdsAll: true });
  const { reply, stop, final, http } = invocation.settings.read(options);
  const trace = invocation.session.observer.message;
  return encodeCall({ fn: call.fn, input: call.input, reply, stop, final, http, trace }, invocation);
}

export const encode: Command = {
  usage: 'SERVICE FUNCTION [ARG...]',
  about: 'Takes the same arguments as a call, and sends nothing.',
  options,
  shows: ['json', 'trace'],
  examples: [
    ['encode math add 3 7', 'the request'],
    ['encode math add 10 --reply', 'the reply'],
    ["encode --type Point --data '{x: 1, y: 2}'", 'a bare value'],
  ],
  takesCall: true,
  async run(invocation: Invocation): Promise<void> {
    const { settings, words, out, json } = invocation;
    const { type } = settings.read({ type: options.type });
    // After a function's name, --type can only be its parameter.
    const isValue = type !== undefined && words.filter((word) => !word.startsWith('-')).length < 2;
    if (!isValue && words.length === 0) {
      throw new RpccError('usage', 'encode needs a function or --type', { hint: 'See rpcc encode --help.' });
    }
    const frames = isValue ? [await encodeValue(type, invocation)] : await encodeWords(invocation);
    const { binary } = settings.read(options);
    if (binary && out.isTerminal) {
      throw new RpccError('usage', '--binary would garble the terminal', { hint: 'Redirect it to a file or a pipe.' });
    }
    for (const bytes of frames) out.write(binary ? bytes : `${json ? `"${toHex(bytes)}"` : toSpacedHex(bytes)}\n`);
  },
};
