import { markLast } from '../client/messages.ts';
import { Ledger } from '../conversation/ledger.ts';
import type { ClientObserver, Messages } from '../model/client.ts';
import { RpccError } from '../model/errors.ts';
import type { HttpProtocol } from '../model/http.ts';
import type { Message } from '../model/message.ts';
import type { StreamProtocol } from '../model/protocol.ts';
import { functionLabel, type RpcFunction } from '../model/schema.ts';
import { isHttpUrl } from '../transports/url.ts';
import { annotate } from '../wire/annotate.ts';
import { formatHttpRequest } from '../wire/http-text.ts';
import type { Context } from './context.ts';

interface Encoding {
  readonly fn: RpcFunction;
  readonly input: Messages;
  /** The device's side of the call; the message that stops its stream; a mark on the last message. */
  readonly reply?: boolean | undefined;
  readonly stop?: boolean | undefined;
  readonly final?: boolean | undefined;
  /** Over HTTP, the whole request and not only its body. */
  readonly http?: boolean | undefined;
  readonly trace?: ClientObserver['message'];
}

async function messagesOf({ fn, input, reply, stop, final }: Encoding): Promise<Message[]> {
  if (stop) return [{ kind: 'request', from: 'client', fn, signal: 'stop' }];
  if (reply && fn.oneWay) throw new RpccError('usage', `${functionLabel(fn)} has no reply`);
  const from = reply ? 'device' : 'client';
  const kind = (reply ? fn.deviceStreams : fn.clientStreams) ? 'stream' : reply ? 'reply' : 'request';
  const messages: Message[] = [];
  for await (const content of markLast(input, final)) messages.push({ kind, from, fn, ...content });
  return messages;
}

function encodeFrames(messages: readonly Message[], protocol: StreamProtocol, { trace }: Encoding): Uint8Array[] {
  const conversation = new Ledger();
  const [{ from, fn } = {}] = messages;
  const id = protocol.callId?.(0);
  const frames: Uint8Array[] = [];
  function add(message: Message): void {
    const bytes = protocol.encode(message);
    if (!bytes) return;
    trace?.(annotate(protocol, message, bytes, conversation));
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
  messages: readonly Message[],
  protocol: HttpProtocol,
  encoding: Encoding,
  given?: string,
): Uint8Array[] {
  const { fn, reply, http } = encoding;
  if (reply) return messages.map((message) => protocol.writeBody(message));
  const url = given ?? protocol.defaultUrl ?? '';
  const base = new URL(isHttpUrl(url) && URL.canParse(url) ? url : 'http://localhost/');
  const values = messages.flatMap((message) => (message.values === undefined ? [] : [message.values]));
  const request = protocol.writeRequest({ fn, values, base });
  // Some requests are all in their URL.
  return [http || request.body.length === 0 ? formatHttpRequest(request) : request.body];
}

/** The frames of one side of a call. Nothing is sent. */
export async function encodeCall(encoding: Encoding, { project, settings }: Context): Promise<Uint8Array[]> {
  const messages = await messagesOf(encoding);
  // With no device named, a message that does not show its end needs no framing, as for the mock.
  const protocol = await project.protocol(settings.url ?? 'mock:');
  if (protocol.kind === 'http') return encodeHttp(messages, protocol, encoding, settings.url);
  return encodeFrames(messages, protocol, encoding);
}
