import type { Finding, Frame, Stray } from '../../conversation/finding.ts';
import type { Place } from '../../conversation/ledger.ts';
import { type Message, payloadType } from '../../model/message.ts';
import type { RpcFunction } from '../../model/schema.ts';
import type { Type } from '../../model/type.ts';
import { formatPath } from '../../model/value.ts';
import { type FieldFilter, filterValue, isFiltering } from '../../render/field-filter.ts';
import { textOf } from '../../text/device-text.ts';
import { toHex } from '../../text/hex.ts';
import { jsonString } from '../../values/format-json.ts';
import { latencyOf } from './facts.ts';
import { ValueWriter } from './json-values.ts';
import { Literal, type OutputBuffer } from './output-buffer.ts';

const OFFSET = new Literal('{"offset":');
const LENGTH = new Literal(',"length":');
const REQUEST = new Literal(',"request":');
const LATENCY = new Literal(',"latency":');
const AMBIGUOUS = new Literal(',"ambiguous":true');
/** A literal pays for its making only when it is written several times. */
const REPEATS_FOR_LITERAL = 4;
const END = new Literal('}\n');

function namesOf(fn: RpcFunction | undefined): string {
  if (!fn) return '';
  const service = fn.service.name === '' ? '' : `,"service":${jsonString(fn.service.name)}`;
  return `${service},"function":${jsonString(fn.name)}`;
}

function sourceOf({ time, from, connection }: Place): string {
  return (
    (time === undefined ? '' : `,"time":${time}`) +
    (from === undefined ? '' : `,"from":"${from}"`) +
    (connection ? `,"connection":${connection}` : '')
  );
}

function junkMembers({ bytes, damage, kind }: Stray): string {
  const members = `,"kind":"junk"${namesOf(damage?.fn)},"hex":"${toHex(bytes)}"`;
  if (damage) {
    const { reason, bitOffset, path } = damage.error;
    const place = `"byte":${Math.floor(bitOffset / 8)}${path.length > 0 ? `,"path":${jsonString(formatPath(path))}` : ''}`;
    return `${members},"problem":{${place},"reason":${jsonString(reason)}}`;
  }
  if (kind === 'echo') return `${members},"echo":true`;
  const text = textOf(bytes);
  return text === undefined ? members : `${members},"text":${jsonString(text)}`;
}

function marksOf({ id, signal, final, log, fault }: Message): string {
  let members = '';
  if (id !== undefined) members += `,"id":${typeof id === 'string' ? jsonString(id) : id}`;
  if (signal !== undefined) members += `,"signal":${jsonString(signal)}`;
  if (final) members += ',"final":true';
  if (log !== undefined) members += `,"log":${jsonString(log)}`;
  if (fault) {
    members += `,"error":${jsonString(fault.name)}`;
    if (fault.code !== undefined) members += `,"code":${fault.code}`;
    if (fault.text) members += `,"text":${jsonString(fault.text)}`;
  }
  return members;
}

/** What the lines of one function's messages of one kind share. */
interface Template {
  readonly type: Type | undefined;
  readonly head: string;
  readonly values: ValueWriter | undefined;
  /** For a frame of the first one's length that has nothing but values: all of the line after the offset. */
  readonly plain: ValueWriter | undefined;
  readonly length: number;
}

function templateFor({ kind, fn }: Message, type: Type | undefined, length: number): Template {
  const head = `,"kind":"${kind}"${namesOf(fn)}`;
  const values = type && new ValueWriter(`${head},"values":`, type, '');
  const plain = type && new ValueWriter(`,"length":${length}${head},"values":`, type, '}\n');
  return { type, head, values, plain, length };
}

const hasSource = ({ time, from, connection }: Place): boolean =>
  from !== undefined || time !== undefined || !!connection;

/** Writes each frame as one line of JSON. */
export class JsonLines {
  private readonly output: OutputBuffer;
  private readonly filter: FieldFilter | undefined;
  private readonly templates = new Map<RpcFunction | undefined, (Template | undefined)[]>();
  private latestFunction: RpcFunction | undefined;
  private latestTemplates: (Template | undefined)[] = [];
  /** Neighbouring frames mostly come from one chunk. */
  private source: { readonly place: Place; readonly members: string; uses: number; literal?: Literal } | undefined;

  constructor(output: OutputBuffer, filter: FieldFilter) {
    this.output = output;
    this.filter = isFiltering(filter) ? filter : undefined;
  }

  write(frame: Finding): void {
    const { output } = this;
    const { place } = frame;
    output.literal(OFFSET);
    output.integer(place.offset);
    if (frame.message) this.writeMessage(frame);
    else output.text(`,"length":${place.length}${junkMembers(frame)}${sourceOf(place)}}\n`);
  }

  private writeMessage(frame: Frame): void {
    const { output, filter } = this;
    const { place, message } = frame;
    const template = this.templateOf(message, place.length);
    const { type } = template;
    const values =
      filter && type && message.values !== undefined ? filterValue(type, message.values, filter) : message.values;
    const marks = marksOf(message);
    const isPlain = marks === '' && !frame.alternative && !hasSource(place) && place.length === template.length;
    if (isPlain && template.plain && values !== undefined) {
      template.plain.write(output, values);
      return;
    }
    output.literal(LENGTH);
    output.integer(place.length);
    if (template.values && values !== undefined) template.values.write(output, values);
    else output.text(template.head);
    if (marks !== '') output.text(marks);
    if (hasSource(place)) this.writeSource(place);
    const latency = latencyOf(frame);
    if (frame.request && latency !== undefined) {
      output.literal(REQUEST);
      output.integer(frame.request.offset);
      output.literal(LATENCY);
      output.text(String(latency));
    }
    if (frame.alternative) output.literal(AMBIGUOUS);
    if (frame.call?.doubt === 'rival' && frame.verdict === 'doubtful') output.text(',"doubtful":true');
    output.literal(END);
  }

  private writeSource(place: Place): void {
    const last = this.source?.place;
    const isSame = last && last.time === place.time && last.from === place.from && last.connection === place.connection;
    if (!this.source || !isSame) this.source = { place, members: sourceOf(place), uses: 0 };
    const { source } = this;
    if (++source.uses === REPEATS_FOR_LITERAL) source.literal = new Literal(source.members);
    if (source.literal) this.output.literal(source.literal);
    else this.output.text(source.members);
  }

  private templateOf(message: Message, length: number): Template {
    const { fn, kind, from } = message;
    if (fn !== this.latestFunction) {
      this.templates.set(this.latestFunction, this.latestTemplates);
      this.latestFunction = fn;
      this.latestTemplates = this.templates.get(fn) ?? [];
    }
    const known = this.latestTemplates;
    const index = kind === 'request' ? 0 : kind === 'reply' ? 1 : kind === 'error' ? 2 : from === 'client' ? 3 : 4;
    const type = payloadType(message);
    let template = known[index];
    if (!template || template.type !== type) {
      template = templateFor(message, type, length);
      known[index] = template;
    }
    return template;
  }
}
