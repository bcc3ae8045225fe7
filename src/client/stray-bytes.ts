import type { ClientObserver } from '../model/client.ts';
import { toSpacedHex } from '../text/hex.ts';
import { decodeLossless } from '../text/utf8.ts';
import { count } from '../text/wording.ts';

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const LONGEST_LINE = 4096;
const MOST_BYTES_SHOWN = 64;
const UNPRINTABLE = /[\x00-\x08\x0b\x0c\x0e-\x1a\x1c-\x1f\x7f\udc80-\udcff]/gu;

/** One line of hex, cut if it is long. */
export function showBytes(bytes: Uint8Array, most = MOST_BYTES_SHOWN): string {
  return toSpacedHex(bytes.subarray(0, most)) + (bytes.length > most ? ' …' : '');
}

/** Whether bytes read as something that a device printed. */
export function looksLikeText(bytes: Uint8Array): boolean {
  const text = decodeLossless(bytes);
  const share = text.replace(UNPRINTABLE, '').length / text.length;
  // Two in five random bytes are printable, and now and then they make a short word.
  const hasWords = share >= 1 / 2 ? /[a-z]{4}/i.test(text) : /[a-z]{4}[a-z\d .:]{4}/i.test(text);
  return hasWords || (share >= 3 / 4 && (text.length > 2 || text === '\r\n'));
}

const endsLineOfText = (bytes: Uint8Array): boolean => bytes.at(-1) === LINE_FEED && looksLikeText(bytes);

/** Gathers the bytes that are no message, and reports them as the device's text or as noise. */
export class StrayBytes {
  private readonly observer: ClientObserver;
  private held: number[] = [];
  /** The last text was shown before its line ended. */
  private isInLine = false;

  constructor(observer: ClientObserver) {
    this.observer = observer;
  }

  get isHolding(): boolean {
    return this.held.length > 0;
  }

  /** Whether these bytes would end a line of the text that is held. */
  isEndedBy(bytes: Uint8Array): boolean {
    return this.isHolding && endsLineOfText(Uint8Array.of(...this.held.slice(-80), ...bytes.subarray(-80)));
  }

  add(bytes: Uint8Array): void {
    for (const byte of bytes) {
      this.held.push(byte);
      const endsLine = byte === LINE_FEED && looksLikeText(Uint8Array.from(this.held.slice(-80)));
      if (endsLine || this.held.length >= LONGEST_LINE) this.flush();
    }
  }

  /** Takes back the last bytes, which turned out to be a damaged message. */
  retract(amount: number): void {
    this.held.length = Math.max(0, this.held.length - amount);
  }

  flush(): void {
    if (this.held.length === 0) return;
    const bytes = Uint8Array.from(this.held);
    this.held = [];
    const endsLastLine = this.isInLine && bytes.every((byte) => byte === LINE_FEED || byte === CARRIAGE_RETURN);
    const isText = endsLastLine || looksLikeText(bytes);
    this.isInLine = isText && bytes.at(-1) !== LINE_FEED;
    if (!isText) {
      this.observer.warning?.(`skipped ${count(bytes.length, 'stray byte')}: ${showBytes(bytes)}`);
      return;
    }
    const lines = decodeLossless(bytes).split(/\r*(?:\n|$)/);
    for (const line of lines) if (line.trim() !== '') this.observer.text?.(line);
  }
}
