import { DecodeError, type Fault } from '../../model/errors.ts';
import type { CallId, Message } from '../../model/message.ts';
import type { Reading } from '../../model/protocol.ts';
import { functionLabel, type RpcFunction } from '../../model/schema.ts';
import type { Spans } from '../../model/span.ts';
import { quote } from '../../text/escape.ts';
import { listOf } from '../../text/wording.ts';
import { formatJson } from '../../values/format-json.ts';
import type { Command } from './commands.ts';
import type { Convention } from './convention.ts';
import type { Envelope, Opened } from './envelope.ts';

/** Bytes to read a message from. Unless they are `delimited`, more may follow it. */
export interface Input {
  readonly bytes: Uint8Array;
  readonly start: number;
  readonly end: number;
  readonly delimited: boolean;
  readonly spans?: Spans | undefined;
}

type Found = Extract<Reading, { status: 'message' }>;

const MEANS_UNKNOWN = /(method|function).*(not.?found|unknown)|unknown.?(method|function|command)|unimplemented/i;

/** Requests and replies to bytes and back, whatever carries them. */
export class PlainMessages {
  readonly convention: Convention;
  readonly faults: readonly Fault[];
  private readonly commands: ReadonlyMap<RpcFunction, Command>;

  constructor(convention: Convention) {
    this.convention = convention;
    this.commands = new Map(convention.commands.map((command) => [command.fn, command]));
    this.faults = convention.envelope('device', convention.commands[0]?.fn)?.errors.faults ?? [{ name: 'error' }];
  }

  encode(message: Message): Uint8Array | undefined {
    const { kind, from, fn, values, fault } = message;
    const envelope = this.convention.envelope(from, fn);
    if (kind === 'event') return fn && this.convention.envelope(from, undefined)?.sealEvent(fn, values ?? {});
    if (fault) return envelope?.sealFault(message, fault);
    if (!fn || values === undefined || kind === 'stream') return undefined;
    if (from === 'device') return envelope?.seal(message, fn.returns, values);
    const command = this.commands.get(fn);
    return command && envelope?.seal(message, command.bodyType, command.toBody(values));
  }

  /** Reads a request for one of `candidates`. Throws DecodeError. */
  readRequest(input: Input, candidates = this.convention.commands): Found {
    const found: Found[] = [];
    const errors: DecodeError[] = [];
    const attempt = { ...input, spans: undefined };
    const shared = this.convention.envelope('client', undefined);
    const opened = shared && open(shared, input);
    const named = shared && opened ? candidates.filter(({ fn }) => isNamed(fn, shared, opened)) : candidates;
    for (const command of named) {
      try {
        const request = this.requestFor(command, attempt, opened);
        if (request) found.push(request);
      } catch (error) {
        if (!(error instanceof DecodeError)) throw error;
        errors.push(error);
      }
    }
    // Where unknown fields are skipped, the function that accounts for all of the bytes is the one.
    const isExact = ({ message, end }: Found): boolean => this.encode(message)?.length === end - input.start;
    const exact = found.length > 1 ? found.filter(isExact) : [];
    const fitting = exact.length > 0 ? exact : found;
    const shown = fitting[0] ? this.commands.get(fitting[0].message.fn as RpcFunction) : named[0];
    if (shown && input.spans) this.requestFor(shown, input, opened);
    if (fitting.length === 1) return fitting[0] as Found;
    if (fitting.length === 0)
      throw errors.find(({ incomplete }) => incomplete) ?? errors[0] ?? unnamed(input, shared, opened);
    const labels = fitting.map(({ message }) => functionLabel(message.fn as RpcFunction));
    throw new DecodeError(`nothing tells whether this is ${listOf(labels)}`, input.start * 8, {
      hint: 'If a field names the function, pass --envelope and --envelope-method.',
    });
  }

  /** `asked` gives the function of the call with an id, or of the oldest call. Throws DecodeError. */
  readReply(input: Input, asked: (id: CallId | undefined) => RpcFunction | undefined): Found {
    const { convention } = this;
    const [only] = convention.commands.length === 1 ? convention.commands : [];
    const envelope = convention.envelope('device', asked(undefined) ?? only?.fn);
    if (!envelope) throw unasked(input);
    const opened = open(envelope, input);
    const id = envelope.idIn(opened);
    const named =
      envelope.namesIn(opened).method && convention.commands.find(({ fn }) => isNamed(fn, envelope, opened));
    // Where a reply names its function, it is not another's, whichever call is due.
    const due = asked(id);
    const fn = named && !(due && isNamed(due, envelope, opened)) ? named.fn : (due ?? only?.fn);
    const found = (message: Omit<Message, 'from'>): Found => ({
      status: 'message',
      message: { ...message, from: 'device' },
      end: opened.end,
    });
    const fault = envelope.errors.faultIn(opened.value);
    if (fault) return found({ kind: 'error', fn, id, fault });
    const type = convention.replyType ?? fn?.returns;
    // A reply to no known call is shown as far as it can be read.
    if (!type) return found({ kind: 'reply', id, type: envelope.type, values: opened.value });
    const values = envelope.bodyIn(opened, type, input.spans);
    if (values !== undefined) return found({ kind: 'reply', fn, id, type: fn ? undefined : type, values });
    return found({ kind: 'event', ...envelope.eventIn(opened), log: formatJson(envelope.type, opened.value) });
  }

  /** The error for a request whose envelope names a function that the schema lacks. Throws DecodeError. */
  refusal(input: Input): Found | undefined {
    const envelope = this.convention.envelope('client', undefined);
    const opened = envelope && open(envelope, input);
    if (!opened || !envelope.namesIn(opened).method) return undefined;
    if (this.convention.commands.some(({ fn }) => isNamed(fn, envelope, opened))) return undefined;
    const known = this.faults.find(({ name }) => MEANS_UNKNOWN.test(name)) ?? (this.faults[0] as Fault);
    const fault = { ...known, text: unnamed(input, envelope, opened).reason };
    return {
      status: 'message',
      message: { kind: 'error', from: 'device', id: envelope.idIn(opened), fault },
      end: opened.end,
    };
  }

  private requestFor({ fn, bodyType, fromBody }: Command, input: Input, shared: Opened | undefined): Found | undefined {
    const envelope = this.convention.envelope('client', fn) as Envelope;
    const opened = shared ?? open(envelope, input);
    const body = envelope.bodyIn(opened, bodyType, input.spans);
    const values = body === undefined ? undefined : fromBody(body);
    if (values === undefined) return undefined;
    const message: Message = { kind: 'request', from: 'client', fn, id: envelope.idIn(opened), values };
    return { status: 'message', message, end: opened.end };
  }
}

function open(envelope: Envelope, { bytes, start, end, delimited, spans }: Input): Opened {
  return envelope.open(bytes, start, end, delimited, spans);
}

function isNamed(fn: RpcFunction, envelope: Envelope, opened: Opened): boolean {
  const { service = fn.service.name, method = fn.name } = envelope.namesIn(opened);
  return method === fn.name && (service === fn.service.name || fn.service.words.length === 0);
}

function unnamed({ start }: Input, envelope: Envelope | undefined, opened: Opened | undefined): DecodeError {
  const { service, method } = (opened && envelope?.namesIn(opened)) ?? {};
  const name = quote([service, method].filter(Boolean).join('/'), 200);
  return new DecodeError(method ? `the schema has no function ${name}` : 'this request holds no command', start * 8);
}

function unasked({ start }: Input): DecodeError {
  return new DecodeError('no request came before this, so its type is unknown', start * 8, {
    hint: 'Name the type of all replies with --reply-type.',
  });
}
