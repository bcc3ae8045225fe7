import { constants, inflateRawSync } from 'node:zlib';
import { ByteWriter } from '../../layout/byte-writer.ts';
import { type Limits, limitHint } from '../../model/limits.ts';
import type { Side } from '../../model/message.ts';
import { hexNumber } from '../../text/hex.ts';
import { codeOf } from '../../text/wording.ts';
import { ByteQueue } from '../../wire/byte-queue.ts';

interface PayloadSink {
  give(bytes: Uint8Array, time: number | undefined, isMessage: boolean): void;
  /** The handshake shows who is speaking. */
  identify(side: Side): void;
  fail(reason: string, hint?: string): void;
}

const OPENINGS = { client: 'GET ', device: 'HTTP/1.1 101' } as const;
const LONGEST_HANDSHAKE = 64 * 1024;
const OPCODE = { continuation: 0, binary: 2, close: 8, pong: 10 } as const;
const [FINAL, COMPRESSED, RESERVED, MASKED] = [0x80, 0x40, 0x30, 0x80];
const DEFLATE_TAIL = Uint8Array.of(0, 0, 0xff, 0xff);
const DEFLATE_WINDOW = 32 * 1024;

/** One direction of a connection: WebSocket messages if it opens with the handshake, and else its bytes as they are. */
export class Payload {
  private readonly sink: PayloadSink;
  private readonly limits: Limits;
  private readonly queue = new ByteQueue();
  private state: 'opening' | 'plain' | 'frames' | 'lost' = 'opening';
  private message: { readonly parts: ByteWriter; readonly isCompressed: boolean } | undefined;
  /** The end of the earlier messages, to which permessage-deflate may refer. */
  private window: Buffer = Buffer.alloc(0);
  private time: number | undefined;
  private searched = 0;

  constructor(sink: PayloadSink, limits: Limits) {
    this.sink = sink;
    this.limits = limits;
  }

  push(bytes: Buffer, time: number | undefined): void {
    this.time = time;
    if (this.state === 'opening' && this.queue.length === 0 && !/[GH]/.test(bytes.toString('latin1', 0, 1))) {
      this.state = 'plain';
    }
    if (this.state === 'plain') this.sink.give(bytes, time, false);
    if (this.state === 'plain' || this.state === 'lost') return;
    this.queue.push(bytes);
    if (this.state === 'opening') this.readHandshake();
    while (this.state === 'frames' && this.readFrame());
  }

  /** After a gap, nothing shows where the next frame begins. Returns whether reading goes on. */
  interrupt(): boolean {
    if (this.state === 'opening') this.bePlain();
    if (this.state === 'frames') this.state = 'lost';
    return this.state === 'plain';
  }

  end(): void {
    if (this.state === 'opening') this.bePlain();
    if (this.state === 'frames' && (this.queue.length > 0 || this.message)) {
      this.lose('the capture ends inside a WebSocket message');
    }
  }

  private bePlain(): void {
    this.state = 'plain';
    if (this.queue.length > 0) this.sink.give(this.queue.takeAll(), this.time, false);
  }

  private lose(reason: string, hint?: string): false {
    this.state = 'lost';
    this.sink.fail(reason, hint);
    return false;
  }

  private readHandshake(): void {
    const { queued } = this.queue;
    const start = queued.toString('latin1', 0, OPENINGS.device.length);
    const side = start[0] === 'G' ? 'client' : 'device';
    const end = queued.indexOf('\r\n\r\n', Math.max(0, this.searched - 3));
    this.searched = queued.length;
    const mayOpen = OPENINGS[side].startsWith(start.slice(0, OPENINGS[side].length));
    if (mayOpen && end < 0 && queued.length <= LONGEST_HANDSHAKE) return;
    if (mayOpen && end >= 0 && /^upgrade:[ \t]*websocket/im.test(queued.toString('latin1', 0, end))) {
      this.queue.start += end + 4;
      this.state = 'frames';
      this.sink.identify(side);
    } else this.bePlain();
  }

  /** Returns whether a whole frame was there. */
  private readFrame(): boolean {
    const { queued } = this.queue;
    const [first = 0, second = 0] = queued;
    const short = second & 0x7f;
    const maskAt = short === 127 ? 10 : short === 126 ? 4 : 2;
    const start = maskAt + (second & MASKED ? 4 : 0);
    if (queued.length < start) return false;
    const length = short === 127 ? Number(queued.readBigUInt64BE(2)) : short === 126 ? queued.readUInt16BE(2) : short;
    const opcode = first & 15;
    const isControl = opcode >= OPCODE.close;
    const isInTurn = isControl || (opcode === OPCODE.continuation) === (this.message !== undefined);
    if (first & RESERVED || opcode > (isControl ? OPCODE.pong : OPCODE.binary) || !isInTurn) {
      return this.lose(`a WebSocket frame cannot begin with ${hexNumber(first, 2)} here`);
    }
    if (length + (this.message?.parts.length ?? 0) > this.limits['max-message-size']) return this.tooLarge();
    if (queued.length < start + length) return false;
    this.queue.start += start + length;
    if (isControl) return true;

    this.message ??= { parts: new ByteWriter(), isCompressed: (first & COMPRESSED) !== 0 };
    const { parts, isCompressed } = this.message;
    const at = parts.reserve(length);
    for (let index = 0; index < length; index++) {
      const mask = second & MASKED ? (queued[maskAt + (index & 3)] as number) : 0;
      parts.bytes[at + index] = (queued[start + index] as number) ^ mask;
    }
    if (!(first & FINAL)) return true;
    this.message = undefined;
    const bytes = isCompressed ? this.inflate(parts) : parts.finish();
    if (bytes) this.sink.give(bytes, this.time, true);
    return true;
  }

  private tooLarge(): false {
    const limit = this.limits['max-message-size'];
    return this.lose(`a WebSocket message has more than ${limit} bytes`, limitHint('max-message-size'));
  }

  private inflate(parts: ByteWriter): Buffer | false {
    parts.raw(DEFLATE_TAIL);
    try {
      const bytes = inflateRawSync(parts.finish(), {
        finishFlush: constants.Z_SYNC_FLUSH,
        maxOutputLength: Math.min(this.limits['max-message-size'], 2 ** 31),
        ...(this.window.length > 0 && { dictionary: this.window }),
      });
      this.window = Buffer.concat([this.window, bytes.subarray(-DEFLATE_WINDOW)]).subarray(-DEFLATE_WINDOW);
      // A copy, as a short result keeps all of zlib's buffer alive.
      return Buffer.from(bytes);
    } catch (error) {
      if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') return this.tooLarge();
      return this.lose('a compressed WebSocket message is damaged');
    }
  }
}
