import type { Datagram } from './network.ts';

interface Pieces {
  readonly byOffset: Map<number, Buffer>;
  /** The packet that brought the first of them. */
  readonly packet: number;
  received: number;
  size?: number;
}

const MOST_OPEN = 256;
const LONGEST_DATAGRAM = 65_535;

/** Joins the fragments of IP datagrams. */
export class Fragments {
  private readonly open = new Map<string, Pieces>();
  private readonly lose: (packet: number) => void;

  /** `lose` is told of each datagram that never became whole. */
  constructor(lose: (packet: number) => void) {
    this.lose = lose;
  }

  /** The whole datagram, once it is there. */
  add(datagram: Datagram, packet: number): Datagram | undefined {
    const { source, destination, protocol, fragment, payload } = datagram;
    if (!fragment) return datagram;
    const key = `${source} ${destination} ${protocol} ${fragment.id}`;
    const pieces = this.open.get(key) ?? { byOffset: new Map<number, Buffer>(), packet, received: 0 };
    this.open.set(key, pieces);
    if (this.open.size > MOST_OPEN) this.drop(this.open.keys().next().value as string);
    if (pieces.byOffset.has(fragment.offset) || payload.length === 0) return undefined;
    pieces.byOffset.set(fragment.offset, Buffer.from(payload));
    pieces.received += payload.length;
    if (fragment.isLast) pieces.size = fragment.offset + payload.length;
    if (pieces.received < (pieces.size ?? LONGEST_DATAGRAM)) return undefined;

    const parts: Buffer[] = [];
    let length = 0;
    for (let part = pieces.byOffset.get(0); part; part = pieces.byOffset.get(length)) {
      parts.push(part);
      length += part.length;
    }
    this.open.delete(key);
    if (length === pieces.size) return { ...datagram, payload: Buffer.concat(parts), fragment: undefined };
    this.lose(pieces.packet);
    return undefined;
  }

  end(): void {
    for (const key of this.open.keys()) this.drop(key);
  }

  private drop(key: string): void {
    this.lose((this.open.get(key) as Pieces).packet);
    this.open.delete(key);
  }
}
