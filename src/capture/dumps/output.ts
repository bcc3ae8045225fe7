import { ByteWriter } from '../../layout/byte-writer.ts';
import type { Chunk } from '../../model/chunk.ts';
import { RpccError } from '../../model/errors.ts';
import type { Limits } from '../../model/limits.ts';

/** What a source says about its bytes. */
export type Origin = Pick<Chunk, 'from' | 'time' | 'connection'>;

export interface CaptureReader {
  push(bytes: Uint8Array): void;
  end(): void;
}

/** Reads one form of text. Lines come without their ends and without colours. */
export interface LineReader {
  line(text: string): void;
  /** Takes a very long line in parts, the last of which goes to `line`. Without it, lines come whole. */
  part?(text: string): void;
  /** Is shown the line that is still arriving, which will come again when it is whole. */
  preview?(text: string): void;
  /** May take the line or part `bytes[start, end)` before it is made a string, and says whether it did. */
  quick?(bytes: Uint8Array, start: number, end: number, isPart: boolean): boolean;
  end?(): void;
}

interface OutputOptions {
  readonly name: string;
  readonly limits: Limits;
  warn?(message: string): void;
}

/** Where readers put bytes and complaints. Neighbouring bytes of one origin become one chunk. */
export class Output {
  readonly name: string;
  readonly limits: Limits;
  /** The line being read; 0 where the input has none. */
  line = 0;
  /** A reader met a dump that may well be empty, such as `b''`. */
  isUnderstood = false;
  private readonly options: OutputOptions;
  private readonly warned = new Set<string>();
  private readonly writer = new ByteWriter();
  private origin: Origin = {};
  private chunks: Chunk[] = [];
  private hasGiven = false;

  constructor(options: OutputOptions) {
    this.options = options;
    this.name = options.name;
    this.limits = options.limits;
  }

  get isEmpty(): boolean {
    return !this.hasGiven && this.writer.length === 0;
  }

  writerFor(origin: Origin): ByteWriter {
    const { from, time, connection } = this.origin;
    if (origin.from !== from || origin.time !== time || origin.connection !== connection) this.flush();
    this.origin = origin;
    return this.writer;
  }

  give(bytes: Uint8Array, origin: Origin = {}): void {
    this.writerFor(origin).raw(bytes);
  }

  /** Passes a chunk on as it is, without a copy. */
  giveChunk(chunk: Chunk): void {
    this.flush();
    this.chunks.push(chunk);
    this.hasGiven = true;
  }

  take(): Chunk[] {
    this.flush();
    const { chunks } = this;
    this.chunks = [];
    return chunks;
  }

  fault(message: string, hint?: string, line = this.line): RpccError {
    return new RpccError('decode', this.locate(message, line), { hint });
  }

  /** Only the first warning on a topic is passed on, as a long log would repeat it by the thousand. */
  warn(topic: string, message: string): void {
    if (!this.warned.has(topic)) this.options.warn?.(this.locate(message, this.line));
    this.warned.add(topic);
  }

  private locate(message: string, line: number): string {
    return `${this.name}${line > 0 ? `, line ${line}` : ''}: ${message}`;
  }

  private flush(): void {
    if (this.writer.length === 0) return;
    this.chunks.push({ bytes: this.writer.finish(), ...this.origin });
    this.writer.length = 0;
    this.hasGiven = true;
  }
}
