import type { Chunk } from '../../model/chunk.ts';
import type { HttpProtocol } from '../../model/http.ts';
import type { Limits } from '../../model/limits.ts';
import { asBuffer } from '../../text/hex.ts';
import type { ConnectionDissector, DissectOptions } from '../dissect/dissector.ts';
import { StreamDissector } from '../dissect/stream-dissector.ts';
import { METHODS } from './head.ts';
import { HttpDissector } from './http-dissector.ts';

const TELLING_LENGTH = 8;
const HTTP_START = new RegExp(`^(?:(?:${METHODS}) |HTTP/)`);

/** Tells from a connection's first bytes whether they are HTTP, or a body that was saved by itself. */
export class HttpOrBody implements ConnectionDissector {
  private readonly protocol: HttpProtocol;
  private readonly limits: Limits;
  private readonly options: DissectOptions;
  private readonly held: [Chunk, number][] = [];
  private start = '';
  private chosen: ConnectionDissector | undefined;

  constructor(protocol: HttpProtocol, limits: Limits, options: DissectOptions) {
    this.protocol = protocol;
    this.limits = limits;
    this.options = options;
  }

  push(chunk: Chunk, offset: number): void {
    if (this.chosen) {
      this.chosen.push(chunk, offset);
      return;
    }
    this.held.push([{ ...chunk, bytes: Buffer.from(chunk.bytes) }, offset]);
    this.start += asBuffer(chunk.bytes).toString('latin1', 0, TELLING_LENGTH);
    if (this.start.length >= TELLING_LENGTH) this.choose();
  }

  tick(time: number | undefined): void {
    this.chosen?.tick(time);
  }

  end(): void {
    (this.chosen ?? this.choose()).end();
  }

  private choose(): ConnectionDissector {
    const { protocol, options } = this;
    const body = HTTP_START.test(this.start) ? undefined : protocol.body;
    this.chosen = body ? new StreamDissector(body, options) : new HttpDissector(protocol, this.limits, options);
    for (const [chunk, offset] of this.held.splice(0)) this.chosen.push(chunk, offset);
    return this.chosen;
  }
}
