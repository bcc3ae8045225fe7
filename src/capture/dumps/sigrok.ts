import { quote } from '../../text/escape.ts';
import type { LineReader, Output } from './output.ts';

const ANNOTATION = /^(?:\d+-\d+ )?((?:uart|spi|i2c)(?:-\d+)?): (.*)$/;
const BYTES = /^(?:([a-z -]*(?:data|write|read)): )?"?([0-9a-f]{2}(?: [0-9a-f]{2})*)"?$/i;
/** Bytes in the decimal, octal, binary or ASCII format. A lone 0 or 1 is a bit. */
const OTHER_FORMAT = /^(?:[^01]|\d{3,}|\[[0-9a-f]{2}\])$/i;

export function isSigrok(line: string): boolean {
  const [, decoder = '', note = ''] = ANNOTATION.exec(line) ?? [];
  // A device's own log may have such a tag, but prints whole rows after it.
  return decoder.includes('-') || note === 'Start bit';
}

/** The annotations of sigrok-cli. Each decoder is a line of its own, so their bytes are kept apart. */
export function sigrokReader(output: Output): LineReader {
  const decoders = new Map<string, number>();

  function line(text: string): void {
    const [, decoder, note = ''] = ANNOTATION.exec(text.trim()) ?? [];
    if (decoder === undefined) return;
    const [, kind = '', hex] = BYTES.exec(note) ?? [];
    if (/error/i.test(note)) output.warn('line', `sigrok reports ${quote(note)}, so bytes may be wrong`);
    if (hex === undefined && /^[0-9A-F]{2} /.test(note)) {
      throw output.fault(`expected only bytes, got ${quote(note)}`, 'Put notes on lines of their own.');
    }
    if (OTHER_FORMAT.test(note)) {
      throw output.fault(`expected a byte in hex, got ${quote(note)}`, 'Give the decoder the option format=hex.');
    }
    if (hex === undefined || /address/i.test(kind)) return;
    const index = decoders.get(decoder) ?? decoders.size;
    decoders.set(decoder, index);
    const from = /write|tx|mosi/i.test(kind) ? 'client' : /read|rx|miso/i.test(kind) ? 'device' : undefined;
    output.give(Buffer.from(hex.replaceAll(' ', ''), 'hex'), { from, connection: index > 0 ? index + 1 : undefined });
  }

  return { line };
}
