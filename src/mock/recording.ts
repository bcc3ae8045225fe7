import { createReadStream } from 'node:fs';
import { createDissector } from '../capture/dissect/dissector.ts';
import type { Frame, MessageFrame } from '../capture/dissect/frame.ts';
import { readCapture } from '../capture/read-capture.ts';
import { RpccError } from '../model/errors.ts';
import { limitOptions } from '../model/limits.ts';
import type { Message } from '../model/message.ts';
import type { Protocol } from '../model/protocol.ts';
import type { RpcFunction } from '../model/schema.ts';
import type { Value } from '../model/value.ts';
import { fileError } from '../syntax/file-error.ts';
import { count } from '../text/wording.ts';
import { endsCall } from '../wire/open-calls.ts';
import { answersEach, type MockContext } from './behaviour.ts';

/** What a client asked, and what the device sent for it. */
export interface RecordedCall {
  readonly fn: RpcFunction;
  readonly question: Value[];
  /** The time is in seconds, where the capture has one. */
  readonly answers: { readonly values: Value; readonly time: number | undefined }[];
  /** The message that ended it, unless the client or the capture broke off first. */
  last?: Message;
}

class CallCollector {
  readonly calls: RecordedCall[] = [];
  junkBytes = 0;
  /** By the offset of the request. */
  private readonly open = new Map<number | undefined, RecordedCall>();

  add(frame: Frame): void {
    if (!frame.message) this.junkBytes += frame.place.length;
    else if (frame.message.from === 'client') this.addQuestion(frame);
    else this.addAnswer(frame);
  }

  private addQuestion({ message: { fn, values, signal }, place, request }: MessageFrame): void {
    if (!fn || (signal !== undefined && signal !== 'start')) return;
    const known = request && fn.clientStreams && !answersEach(fn) ? this.open.get(request.offset) : undefined;
    const call = known ?? { fn, question: [], answers: [] };
    if (signal === undefined) call.question.push(values ?? null);
    if (!known) this.calls.push(call);
    this.open.set((fn.clientStreams ? (request ?? place) : place).offset, call);
  }

  private addAnswer({ message, place, request }: MessageFrame): void {
    const { kind, fn, values, signal, log } = message;
    const call = this.open.get(request?.offset) ?? this.unseenCall(message);
    if (!call || call.last || log !== undefined || (fn && fn !== call.fn && kind !== 'error')) return;
    if (kind !== 'error' && signal === undefined && values !== undefined)
      call.answers.push({ values, time: place.time });
    if (endsCall(message)) call.last = message;
  }

  /** A request of no bytes is in no capture, but its reply shows that it was made. */
  private unseenCall({ kind, fn, signal }: Message): RecordedCall | undefined {
    const hasNoArguments = fn?.params.kind === 'struct' && fn.params.fields.length === 0;
    if (!hasNoArguments || kind !== 'reply' || signal !== undefined) return undefined;
    this.calls.push({ fn, question: [{}], answers: [] });
    return this.calls.at(-1);
  }
}

async function* bytesIn(path: string): AsyncGenerator<Uint8Array> {
  try {
    yield* createReadStream(path);
  } catch (cause) {
    throw fileError('read', path, cause);
  }
}

/** The calls in a capture or dump, in their order. */
export async function readRecording(path: string, context: MockContext, protocol: Protocol): Promise<RecordedCall[]> {
  const limits = context.settings.read(limitOptions);
  const warn = (message: string): void => context.warn({ severity: 'warning', message });
  const collector = new CallCollector();
  const dissector = await createDissector(protocol, limits, { annotate: false, emit: (frame) => collector.add(frame) });
  for await (const chunk of readCapture(bytesIn(path), { name: path, limits, warn })) dissector.push(chunk);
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
