import { ByteReader } from '../../layout/byte-reader.ts';
import { ByteWriter } from '../../layout/byte-writer.ts';
import { U32 } from '../../layout/int-forms.ts';
import { type Codec, decodeExactly } from '../../model/codec.ts';
import { DecodeError, RpccError, ValueError } from '../../model/errors.ts';
import type { Limits } from '../../model/limits.ts';
import type { Message } from '../../model/message.ts';
import type { ReadContext, Reading, StreamProtocol } from '../../model/protocol.ts';
import { functionLabel, type RpcFunction } from '../../model/schema.ts';
import type { Spans } from '../../model/span.ts';
import type { StructType, Type } from '../../model/type.ts';
import type { Value } from '../../model/value.ts';
import { asBuffer } from '../../text/hex.ts';
import { hasScheme } from '../../transports/url.ts';
import { codeOf, FAULTS, faultOf, NO_ID, UNKNOWN_ID } from './faults.ts';
import { IDS_HINT } from './ids.ts';
import { SPARSE } from './sparse-int.ts';

const SIZE_BYTES = 4;
const ID_BYTES = 4;
const LONGEST_DATAGRAM = 65_507;
const LARGEST_ERRNO = 4095;
const NOISE: Reading = { status: 'noise' };
/** What is shown of outputs or inputs whose types are not known. */
const OPAQUE: StructType = { kind: 'struct', fields: [{ name: 'bytes', type: { kind: 'bytes' } }] };

interface PacketOptions {
  readonly functions: readonly RpcFunction[];
  readonly codec: (type: Type) => Codec;
  readonly limits: Limits;
  readonly url: string | undefined;
}

/** What the first fields of a packet say. */
interface Head {
  readonly fn: RpcFunction | undefined;
  readonly id?: number;
  /** Of a reply. */
  readonly code?: number;
}

/** Requests are `size, xid, function id, inputs`, without the xid over UDP. Replies are `size, xid, error, outputs`. */
export class SimpleRpcProtocol implements StreamProtocol {
  readonly kind = 'stream';
  readonly name = 'simple-rpc';
  readonly faults = FAULTS;
  readonly hints = {
    closed: 'A simple-rpc server ends when the arguments are not what it expects. Check that it has this schema.',
  };
  private readonly options: PacketOptions;
  private readonly byId: ReadonlyMap<unknown, RpcFunction>;

  constructor(options: PacketOptions) {
    this.options = options;
    this.byId = new Map(options.functions.map((fn) => [fn.id, fn]));
  }

  callId(index: number): number {
    return index;
  }

  /** Any other link ends at the server's TCP port, which takes a `udp` function as an ordinary request. */
  isDatagram(fn: RpcFunction): boolean {
    const { url } = this.options;
    return fn.oneWay === true && (!url || hasScheme(url, 'tcp', 'udp'));
  }

  encode({ kind, from, fn, id = 0, values = {}, signal, fault }: Message): Uint8Array | undefined {
    if (signal !== undefined) return undefined;
    if (from === 'client') return fn && this.request(fn, Number(id), values);
    if (fn?.oneWay) return undefined;
    return packet((writer) => {
      SPARSE.write(writer, Number(id));
      SPARSE.write(writer, kind === 'error' ? codeOf(fault) : 0);
      if (kind !== 'error' && fn) writer.raw(this.options.codec(fn.returns).encode(values));
    });
  }

  private request(fn: RpcFunction, xid: number, values: Value): Uint8Array {
    const label = functionLabel(fn);
    if (fn.id === undefined) throw new RpccError('usage', `the id of ${label} is not known`, { hint: IDS_HINT });
    if (!fn.oneWay && hasScheme(this.options.url ?? '', 'udp')) {
      throw new RpccError('usage', `${label} is not a udp function`, { hint: 'Call it with a tcp:// URL.' });
    }
    const isDatagram = this.isDatagram(fn);
    const bytes = packet((writer) => {
      if (!isDatagram) SPARSE.write(writer, xid);
      U32.write(writer, fn.id as number);
      writer.raw(this.options.codec(fn.params).encode(values));
    });
    if (!isDatagram || bytes.length <= LONGEST_DATAGRAM) return bytes;
    throw new ValueError(`expected at most ${LONGEST_DATAGRAM} bytes in a datagram, got ${bytes.length}`);
  }

  read(bytes: Uint8Array, start: number, end: number, context: ReadContext): Reading {
    const { from, spans } = context;
    return this.withPacket(bytes, start, end, spans, (reader, packetEnd) => {
      const head =
        from === 'client' ? this.requestHead(reader, packetEnd, spans) : this.replyHead(reader, packetEnd, context);
      if (!head) return NOISE;
      const { fn, id, code } = head;
      if (packetEnd > end) return { status: 'incomplete', fn };
      try {
        const content = code ? { fault: faultOf(code) } : this.content(reader, fn, context);
        const kind = from === 'client' ? 'request' : code ? 'error' : 'reply';
        if (reader.offset < packetEnd) spans?.wire('ignored', reader.offset * 8, packetEnd * 8);
        return { status: 'message', message: { kind, from, fn, id, ...content }, end: packetEnd };
      } catch (error) {
        if (!(error instanceof DecodeError)) throw error;
        return { status: 'damaged', error, end: packetEnd, fn, id, certain: true };
      }
    });
  }

  refuseUnknown(bytes: Uint8Array, start: number, end: number): Reading {
    return this.withPacket(bytes, start, end, undefined, (reader, packetEnd) => {
      const id = xidOf(reader, undefined);
      if (id === undefined) return NOISE;
      if (packetEnd > end) return { status: 'incomplete' };
      const fault = packetEnd - reader.offset < ID_BYTES ? NO_ID : UNKNOWN_ID;
      return { status: 'message', message: { kind: 'error', from: 'device', id, fault }, end: packetEnd };
    });
  }

  /** Reads the size, and hands on a reader of as much of the packet as has come. */
  private withPacket(
    bytes: Uint8Array,
    start: number,
    end: number,
    spans: Spans | undefined,
    read: (reader: ByteReader, packetEnd: number) => Reading,
  ): Reading {
    const { limits } = this.options;
    const body = start + SIZE_BYTES;
    if (end < body) return { status: 'incomplete' };
    const size = asBuffer(bytes).readInt32LE(start);
    if (size < 1 || size > limits['max-message-size']) return NOISE;
    spans?.wire('size', start * 8, body * 8, size);
    try {
      return read(new ByteReader(bytes, body, Math.min(end, body + size), limits), body + size);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      return body + size > end ? { status: 'incomplete' } : NOISE;
    }
  }

  private functionAt({ bytes, offset, end }: ByteReader): RpcFunction | undefined {
    return offset + ID_BYTES <= end ? this.byId.get(bytes.readUInt32LE(offset)) : undefined;
  }

  private requestHead(reader: ByteReader, packetEnd: number, spans: Spans | undefined): Head | undefined {
    if (packetEnd - reader.offset < ID_BYTES) return undefined;
    reader.need(ID_BYTES);
    const isDatagram = this.functionAt(reader)?.oneWay === true;
    const id = isDatagram ? undefined : xidOf(reader, spans);
    if (!isDatagram && id === undefined) return undefined;
    const fn = this.functionAt(reader);
    const at = reader.take(ID_BYTES);
    if (fn) spans?.wire('function', at * 8, reader.offset * 8, functionLabel(fn));
    return fn && { fn, id };
  }

  private replyHead(reader: ByteReader, packetEnd: number, { conversation, spans }: ReadContext): Head | undefined {
    const id = xidOf(reader, spans);
    if (id === undefined) return undefined;
    const fn = conversation.byId(id)?.fn;
    const at = reader.offset;
    // With no request to vouch for it, take it only if it cannot be a request itself.
    if (!fn) reader.need(Math.min(ID_BYTES, packetEnd - at));
    if (!fn && this.functionAt(reader)) return undefined;
    const code = Number(SPARSE.read(reader));
    if (!fn && code !== 0 && (Math.abs(code) > LARGEST_ERRNO || reader.offset < packetEnd)) return undefined;
    spans?.wire('error', at * 8, reader.offset * 8, code === 0 ? 0 : `${faultOf(code).name} (${code})`);
    return { fn, id, code };
  }

  /** The server ignores spare bytes after the inputs. After the outputs, they show that the schemas differ. */
  private content(reader: ByteReader, fn: RpcFunction | undefined, { from, spans }: ReadContext): Partial<Message> {
    const { bytes, offset, end } = reader;
    reader.offset = end;
    if (!fn || fn.unusable) {
      if (offset === end) return {};
      const rest = new Uint8Array(bytes.subarray(offset, end));
      spans?.value('bytes', offset * 8, end * 8, { kind: 'bytes' }, rest);
      return { type: OPAQUE, values: { bytes: rest } };
    }
    if (from === 'device') return { values: decodeExactly(this.options.codec(fn.returns), bytes, offset, end, spans) };
    const decoded = this.options.codec(fn.params).decode(bytes, offset, end, spans);
    reader.offset = decoded.end;
    return { values: decoded.value };
  }
}

function packet(writeBody: (writer: ByteWriter) => void): Uint8Array {
  const writer = new ByteWriter();
  writer.reserve(SIZE_BYTES);
  writeBody(writer);
  writer.bytes.writeInt32LE(writer.length - SIZE_BYTES);
  return writer.finish();
}

/** Undefined for a number that no client counts up to. */
function xidOf(reader: ByteReader, spans: Spans | undefined): number | undefined {
  const at = reader.offset;
  const xid = SPARSE.read(reader);
  spans?.wire('xid', at * 8, reader.offset * 8, xid);
  return typeof xid === 'number' && xid >= 0 ? xid : undefined;
}
