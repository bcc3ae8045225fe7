import { createDissector } from '../capture/dissect/dissector.ts';
import { readCapture } from '../capture/read-capture.ts';
import type { Finding, Frame } from '../conversation/finding.ts';
import { answersEach, type MockContext, type RecordedCall } from '../mock/behaviour.ts';
import type { Chunk } from '../model/chunk.ts';
import { RpccError } from '../model/errors.ts';
import { type Limits, limitOptions } from '../model/limits.ts';
import { endsCall, type Message } from '../model/message.ts';
import type { RpcFunction } from '../model/schema.ts';
import type { Value } from '../model/value.ts';
import { dataBound, readBytes } from '../syntax/read-bytes.ts';
import { count } from '../text/wording.ts';
import { chooseProtocol } from './choose-protocol.ts';

interface OpenCall {
  readonly fn: RpcFunction;
  /** One, unless both sides stream: each message of the device's then answers the earliest that has no answer. */
  readonly parts: RecordedCall[];
  answered: number;
}

class CallCollector {
  readonly calls: RecordedCall[] = [];
  junkBytes = 0;
  /** By the offset of the request. */
  private readonly open = new Map<number | undefined, OpenCall>();
  /** By connection. Over HTTP, a client's messages are part of their request and do not point to it. */
  private readonly latest = new Map<number | undefined, OpenCall>();

  add(frame: Finding): void {
    if (!frame.message) this.junkBytes += frame.place.length;
    else if (frame.message.from === 'client') this.addQuestion(frame);
    else this.addAnswer(frame);
  }

  private addQuestion({ message: { kind, fn, values, signal }, place, request }: Frame): void {
    if (!fn || (signal !== undefined && signal !== 'start')) return;
    const begun = kind === 'stream' && (this.open.get(request?.offset) ?? this.latest.get(place.connection));
    const call = begun && begun.fn === fn ? begun : { fn, parts: [], answered: 0 };
    if (call !== begun) this.open.set(place.offset, call);
    this.latest.set(place.connection, call);
    if (answersEach(fn) ? signal === undefined : call.parts.length === 0) call.parts.push(this.record(fn, []));
    if (signal === undefined) call.parts.at(-1)?.question.push(values ?? null);
  }

  private addAnswer({ message, place, request }: Frame): void {
    const { kind, fn, values, signal } = message;
    const call = this.open.get(request?.offset) ?? this.unseenCall(message);
    const part = call?.parts[Math.min(call.answered, call.parts.length - 1)];
    if (!call || !part || part.last || kind === 'event' || (fn && fn !== call.fn && kind !== 'error')) return;
    if (kind !== 'error' && signal === undefined && values !== undefined) {
      part.answers.push({ values, time: place.time });
      call.answered = Math.min(call.answered + 1, call.parts.length);
    }
    if (endsCall(message)) part.last = message;
  }

  private record(fn: RpcFunction, question: Value[]): RecordedCall {
    const call = { fn, question, answers: [] };
    this.calls.push(call);
    return call;
  }

  /** A request of no bytes is in no capture, but its reply shows that it was made. */
  private unseenCall({ kind, fn, signal }: Message): OpenCall | undefined {
    const hasNoArguments = fn?.params.kind === 'struct' && fn.params.fields.length === 0;
    if (!hasNoArguments || kind !== 'reply' || signal !== undefined) return undefined;
    return { fn, parts: [this.record(fn, [{}])], answered: 0 };
  }
}

/** All of a recording is kept, so it has to end. */
async function* bytesIn(path: string, limits: Limits): AsyncGenerator<Uint8Array> {
  yield readBytes(path, dataBound(limits));
}

/** The calls in a capture or dump, in their order. */
export async function readRecording(path: string, context: MockContext, url: string): Promise<RecordedCall[]> {
  const { contract, settings } = context;
  const limits = settings.read(limitOptions);
  const warn = (message: string): void => context.warn({ severity: 'warning', message });
  const chunks: Chunk[] = [];
  for await (const chunk of readCapture(bytesIn(path, limits), { name: path, limits, warn })) chunks.push(chunk);
  // WebSocket messages and datagrams need no framing, wherever they are replayed.
  const protocol = await chooseProtocol(contract, settings, chunks[0]?.packet ? 'ws:' : url);
  const collector = new CallCollector();
  const dissector = await createDissector(protocol, limits, {
    annotate: () => false,
    emit: (frame) => collector.add(frame),
  });
  for (const chunk of chunks) dissector.push(chunk);
  dissector.end();
  const { calls, junkBytes } = collector;
  if (!calls.some(({ fn, answers, last }) => fn.oneWay || answers.length > 0 || last)) {
    throw new RpccError('usage', `${path} holds no answered call of the ${protocol.name} protocol`, {
      hint: `It needs both directions, and the schema and framing that it was made with. See rpcc decode --file ${path}.`,
    });
  }
  if (junkBytes > 0) warn(`${count(junkBytes, 'byte')} of ${path} did not decode, and will not be replayed`);
  return calls;
}
