import { framingOptions } from '../../framing/options.ts';
import type { Chunk } from '../../model/chunk.ts';
import { type Codec, decodeExactly } from '../../model/codec.ts';
import type { Contract } from '../../model/dialect.ts';
import { DecodeError, RpccError } from '../../model/errors.ts';
import { limitHint, limitOptions } from '../../model/limits.ts';
import type { OptionTable } from '../../model/options.ts';
import type { NamedType } from '../../model/schema.ts';
import { Spans } from '../../model/span.ts';
import type { Value } from '../../model/value.ts';
import { findType } from '../../project/find-function.ts';
import { formatBlock, type View } from '../../render/annotated.ts';
import { formatFields } from '../../render/annotated-fields.ts';
import { filterValue } from '../../render/field-filter.ts';
import { escapeText } from '../../text/escape.ts';
import { count } from '../../text/wording.ts';
import { formatJson } from '../../values/format-json.ts';
import { ByteQueue } from '../../wire/byte-queue.ts';
import type { Invocation } from '../command.ts';
import { viewOf, viewOptions } from './view.ts';

export const valueOptions = {
  type: { kind: 'text', describe: 'decode a bare value of this type, not frames' },
  many: { kind: 'flag', default: false, describe: 'the input holds any number of --type values, back to back' },
  'native-json': {
    kind: 'flag',
    default: false,
    describe: "print the value in the JSON form of the format's own tools",
  },
} as const satisfies OptionTable;

/** Of a large value that fails, only the fields before the fault are of interest. */
const MOST_SPANS_BEFORE_FAULT = 500;

/** Reads values of one type, and words them as the flags ask. */
class ValuePrinter {
  readonly codec: Codec;
  private readonly named: NamedType;
  private readonly invocation: Invocation;
  private readonly view: View;
  /** Unset for the annotated view. */
  private readonly toJson: ((value: Value) => string) | undefined;

  constructor(contract: Contract, name: string, invocation: Invocation) {
    const named = findType(contract.schema, name);
    const view = viewOf(invocation, invocation.out);
    const { nativeJson, schema } = contract;
    const { type } = named;
    const isNative = invocation.settings.read(valueOptions)['native-json'];
    if (isNative && !nativeJson) {
      throw new RpccError('usage', `${schema.dialect} has no JSON form of its own`, { hint: 'Use --json.' });
    }
    const format = isNative ? nativeJson?.format.bind(nativeJson) : invocation.json ? formatJson : undefined;
    this.toJson = format && ((value: Value): string => `${format(type, filterValue(type, value, view))}\n`);
    this.codec = contract.codec(type);
    this.named = named;
    this.invocation = invocation;
    this.view = view;
  }

  /** The text for a value that is known to fill these bytes. */
  format(value: Value, bytes: Uint8Array, offset: number): string {
    if (this.toJson) return this.toJson(value);
    const spans = new Spans(this.view.full ? Infinity : undefined);
    decodeExactly(this.codec, bytes, 0, bytes.length, spans);
    return this.annotate(bytes, spans, offset, this.view, 'other');
  }

  /** Shows the fields before the fault in bytes that do not decode, and throws it. */
  fail(bytes: Uint8Array, offset: number, fault: DecodeError): never {
    // Millions of items would be read again, only to show the last few.
    if (fault.hint === limitHint('max-items')) throw fault;
    const spans = new Spans(MOST_SPANS_BEFORE_FAULT + 1, 'last');
    let error = fault;
    try {
      decodeExactly(this.codec, bytes, 0, bytes.length, spans);
    } catch (thrown) {
      // With spans, a codec reads on into a list that is cut short, and so names the very item.
      if (thrown instanceof DecodeError) error = thrown.shift(offset);
    }
    const output = this.toJson ? this.invocation.err : this.invocation.out;
    const { style, width } = output;
    const isLong = spans.list.splice(0, spans.list.length - MOST_SPANS_BEFORE_FAULT).length > 0;
    // Any filter keeps what was left out here from being called unread.
    const view = { ...this.view, style, width: Math.min(width, 120), ...(isLong && { depth: Infinity }) };
    if (spans.list.length > 0) output.write(this.annotate(bytes, spans, offset, view, 'not read'));
    error.hint ??= fault.hint;
    throw error;
  }

  private annotate(bytes: Uint8Array, spans: Spans, offset: number, view: View, gapName: string): string {
    const place = offset > 0 ? ` at ${offset.toString(16).padStart(4, '0')}` : '';
    const heading = {
      title: escapeText(this.named.name),
      paint: view.style.bold,
      facts: [count(bytes.length, 'byte') + place],
    };
    return formatBlock(heading, [], formatFields(bytes, spans.list, view, gapName), view);
  }
}

async function decodeOne(chunks: AsyncIterable<Chunk>, printer: ValuePrinter, invocation: Invocation): Promise<void> {
  const most = invocation.settings.read(limitOptions)['max-message-size'];
  const queue = new ByteQueue();
  for await (const chunk of chunks) {
    queue.push(chunk.bytes);
    if (queue.length <= most) continue;
    throw new RpccError('decode', `the input passes the limit of ${most} bytes for a value`, {
      hint: limitHint('max-message-size'),
    });
  }
  printWhole(queue.takeAll(), printer, invocation);
}

function printWhole(bytes: Uint8Array, printer: ValuePrinter, { out, warn }: Invocation): void {
  try {
    const { value, end } = printer.codec.decode(bytes, 0, bytes.length);
    if (end < bytes.length) {
      const hint = printer.codec.openEnded ? undefined : 'If more values follow, add --many.';
      if (!printer.codec.ignoresRest) throw new DecodeError('bytes are left over', end * 8, { hint });
      warn({ severity: 'warning', message: `ignored ${count(bytes.length - end, 'byte')} after the value`, hint });
    }
    out.write(printer.format(value, bytes, 0));
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    printer.fail(bytes, 0, error);
  }
}

async function decodeMany(
  chunks: AsyncIterable<Chunk>,
  printer: ValuePrinter,
  { settings, out, signal }: Invocation,
): Promise<void> {
  if (printer.codec.openEnded) {
    throw new RpccError('usage', 'values of this type do not show where they end, so --many cannot tell them apart', {
      hint: 'If each has its length or a delimiter, name that with --framing, such as --framing varint.',
    });
  }
  const queue = new ByteQueue();
  let left = settings.read(viewOptions).count ?? Infinity;
  // Reading a long value again for each chunk would take quadratic time.
  let needed = 1;

  function printWholeValues(isEnd: boolean): void {
    let text = '';
    try {
      for (; queue.length > 0 && left > 0; left--) {
        const offset = queue.position;
        const { value, end } = printer.codec.decode(queue.bytes, queue.start, queue.end);
        if (end === queue.start)
          throw new RpccError('usage', 'values of this type have no bytes, so --many cannot count them');
        text += printer.format(value, queue.takeUntil(end), offset);
      }
      needed = 1;
      out.write(text);
    } catch (error) {
      out.write(text);
      if (!(error instanceof DecodeError)) throw error;
      needed = queue.length + 1 + (queue.length >> 14) * 4096;
      if (error.incomplete && !isEnd) return;
      const offset = queue.position;
      printer.fail(queue.takeAll(), offset, error.shift(queue.origin));
    }
  }

  for await (const { bytes } of chunks) {
    queue.push(bytes);
    if (queue.length >= needed) printWholeValues(false);
    await out.drained();
    signal.throwIfAborted();
    if (left === 0) return;
  }
  printWholeValues(true);
}

async function decodeFramed(
  chunks: AsyncIterable<Chunk>,
  printer: ValuePrinter,
  invocation: Invocation,
): Promise<void> {
  const { settings, out, signal } = invocation;
  const { unframe } = await import('../../operations/unframe.ts');
  let left = settings.read(viewOptions).count ?? Infinity;
  for await (const bytes of unframe(chunks, settings)) {
    printWhole(bytes, printer, invocation);
    await out.drained();
    signal.throwIfAborted();
    if (--left === 0) return;
  }
}

export async function decodeValues(
  chunks: AsyncIterable<Chunk>,
  contract: Contract,
  name: string,
  invocation: Invocation,
): Promise<void> {
  const { settings } = invocation;
  // A config's framing is that of the device's line, and says nothing about a bare value.
  const isFramed = settings.hasFlag('framing') && settings.read(framingOptions).framing !== 'none';
  const decode = isFramed ? decodeFramed : settings.read(valueOptions).many ? decodeMany : decodeOne;
  await decode(chunks, new ValuePrinter(contract, name, invocation), invocation);
}
