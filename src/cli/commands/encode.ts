import { markLast } from '../../client/messages.ts';
import { Ledger } from '../../conversation/ledger.ts';
import { RpccError } from '../../model/errors.ts';
import type { HttpProtocol } from '../../model/http.ts';
import { limitOptions } from '../../model/limits.ts';
import type { Message } from '../../model/message.ts';
import type { OptionTable } from '../../model/options.ts';
import type { StreamProtocol } from '../../model/protocol.ts';
import { functionLabel } from '../../model/schema.ts';
import { findType } from '../../project/find-function.ts';
import { messageFileReader } from '../../syntax/read-bytes.ts';
import { toHex, toSpacedHex } from '../../text/hex.ts';
import { isHttpUrl } from '../../transports/url.ts';
import { encodeInput } from '../../values/encode-input.ts';
import { parseData } from '../../values/parse-data.ts';
import { annotate } from '../../wire/annotate.ts';
import { formatHttpRequest } from '../../wire/http-text.ts';
import { findCall } from '../call/find-call.ts';
import { callOptions, type PreparedCall, prepareCall } from '../call/prepare-call.ts';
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

async function messagesOf({ fn, input }: PreparedCall, { settings }: Invocation): Promise<Message[]> {
  const { reply, stop, final } = settings.read(options);
  if (stop) return [{ kind: 'request', from: 'client', fn, signal: 'stop' }];
  if (reply && fn.oneWay) throw new RpccError('usage', `${functionLabel(fn)} has no reply`);
  const from = reply ? 'device' : 'client';
  const kind = (reply ? fn.deviceStreams : fn.clientStreams) ? 'stream' : reply ? 'reply' : 'request';
  const messages: Message[] = [];
  for await (const content of markLast(input, final)) messages.push({ kind, from, fn, ...content });
  return messages;
}

function encodeFrames(messages: readonly Message[], protocol: StreamProtocol, { session }: Invocation): Uint8Array[] {
  const conversation = new Ledger();
  const [{ from, fn } = {}] = messages;
  const id = protocol.callId?.(0);
  const frames: Uint8Array[] = [];
  function add(message: Message): void {
    const bytes = protocol.encode(message);
    if (!bytes) return;
    session.observer.message?.(annotate(protocol, message, bytes, conversation));
    frames.push(bytes);
  }

  // What this side says in a handshake is part of its message.
  for (const step of protocol.handshake ?? []) {
    const message: Message = { kind: step.from === 'client' ? 'request' : 'reply', fn, ...step };
    if (step.from === from) add(message);
    conversation.note(message);
  }
  if (from === 'device') conversation.note({ kind: 'request', from: 'client', fn, id });
  for (const message of messages) add({ ...message, id });
  if (frames.length >= messages.length) return frames;
  throw new RpccError('usage', `the ${protocol.name} protocol has no bytes for this message`);
}

function encodeHttp(
  call: PreparedCall,
  messages: readonly Message[],
  protocol: HttpProtocol,
  { settings }: Invocation,
): Uint8Array[] {
  const { reply, http } = settings.read(options);
  if (reply) return messages.map((message) => protocol.writeBody(message));
  const url = settings.url ?? protocol.defaultUrl ?? '';
  const base = new URL(isHttpUrl(url) && URL.canParse(url) ? url : 'http://localhost/');
  const values = messages.flatMap((message) => (message.values === undefined ? [] : [message.values]));
  const request = protocol.writeRequest({ fn: call.fn, values, base });
  // Some requests are all in their URL.
  return [http || request.body.length === 0 ? formatHttpRequest(request) : request.body];
}

async function encodeCall(invocation: Invocation): Promise<Uint8Array[]> {
  const target = await findCall(invocation);
  if (!target) return [];
  const { reply: asReply } = invocation.settings.read({ reply: options.reply });
  const call = await prepareCall(target, invocation, { asReply, holdsAll: true });
  const messages = await messagesOf(call, invocation);
  // With no device named, a message that does not show its end needs no framing, as for the mock.
  const protocol = await invocation.project.protocol(invocation.settings.url ?? 'mock:');
  if (protocol.kind === 'http') return encodeHttp(call, messages, protocol, invocation);
  return encodeFrames(messages, protocol, invocation);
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
    const frames = isValue ? [await encodeValue(type, invocation)] : await encodeCall(invocation);
    const { binary } = settings.read(options);
    if (binary && out.isTerminal) {
      throw new RpccError('usage', '--binary would garble the terminal', { hint: 'Redirect it to a file or a pipe.' });
    }
    for (const bytes of frames) out.write(binary ? bytes : `${json ? `"${toHex(bytes)}"` : toSpacedHex(bytes)}\n`);
  },
};
