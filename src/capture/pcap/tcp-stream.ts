/** Where one direction of a connection goes once it is in order. */
interface StreamSink {
  data(bytes: Buffer, time: number | undefined): void;
  /** The capture lacks `size` bytes here. */
  gap(size: number): void;
}

interface Early {
  readonly position: number;
  readonly bytes: Buffer;
  readonly time: number | undefined;
}

/** A sender never runs further ahead of a loss than its window, so beyond these the bytes are not coming. */
const MOST_EARLY_SEGMENTS = 8192;
const MOST_EARLY_BYTES = 16 * 1024 * 1024;

/** Puts one direction of TCP in order. Of bytes that come twice, the first count. */
export class TcpStream {
  private readonly sink: StreamSink;
  /** The sequence number of position 0. */
  private start: number | undefined;
  private position = 0;
  /** How far the sender has got, as its own segments and the other side's acknowledgements show. */
  private sent = 0;
  private acknowledged = 0;
  /** In order of position. */
  private early: Early[] = [];
  private earlyBytes = 0;

  constructor(sink: StreamSink) {
    this.sink = sink;
  }

  get hasStarted(): boolean {
    return this.start !== undefined;
  }

  /** Whether a SYN with this number belongs to the connection that is being read. */
  isOpenedBy(sequence: number): boolean {
    return this.start === undefined || this.start === (sequence + 1) >>> 0;
  }

  add(sequence: number, bytes: Buffer, time: number | undefined): void {
    this.start ??= sequence >>> 0;
    const position = this.positionOf(sequence);
    // An empty segment after a FIN is one further on, without a byte having been sent.
    this.sent = Math.max(this.sent, bytes.length > 0 ? position + bytes.length : position - 1);
    if (bytes.length === 0) return;
    if (position <= this.position) {
      this.deliver({ position, bytes, time });
      this.deliverEarly(time);
      return;
    }
    const index = this.early.findLastIndex((other) => other.position <= position) + 1;
    this.early.splice(index, 0, { position, bytes: Buffer.from(bytes), time });
    this.earlyBytes += bytes.length;
    while (this.early.length > MOST_EARLY_SEGMENTS || this.earlyBytes > MOST_EARLY_BYTES) this.skipGap();
  }

  /** The FIN has this number, so every byte before it was sent. */
  finish(sequence: number): void {
    this.sent = Math.max(this.sent, this.positionOf(sequence));
  }

  acknowledge(sequence: number): void {
    if (this.start !== undefined) this.acknowledged = Math.max(this.acknowledged, this.positionOf(sequence));
  }

  /** Gives up on bytes that the other side has and the capture lacks, so that its answer comes after what it answers. */
  skipAcknowledgedGaps(): void {
    while (this.early[0] && this.early[0].position <= this.acknowledged) this.skipGap();
  }

  end(): void {
    while (this.early.length > 0) this.skipGap();
    const missing = Math.max(this.sent, this.acknowledged - 1) - this.position;
    if (missing > 0) this.sink.gap(missing);
  }

  /** Sequence numbers wrap at 32 bits, so this is the position nearest to the present one. */
  private positionOf(sequence: number): number {
    return this.position + ((sequence - (this.start ?? 0) - this.position) | 0);
  }

  private deliver({ position, bytes, time }: Early): void {
    const fresh = bytes.subarray(this.position - position);
    this.position += fresh.length;
    if (fresh.length > 0) this.sink.data(fresh, time);
  }

  /** Segments that waited count as arriving with the one that freed them. */
  private deliverEarly(time: number | undefined): void {
    let used = 0;
    for (const segment of this.early) {
      if (segment.position > this.position) break;
      this.deliver({ ...segment, time: time ?? segment.time });
      this.earlyBytes -= segment.bytes.length;
      used++;
    }
    this.early.splice(0, used);
  }

  private skipGap(): void {
    const { position } = this.early[0] as Early;
    this.sink.gap(position - this.position);
    this.position = position;
    this.deliverEarly(undefined);
  }
}
