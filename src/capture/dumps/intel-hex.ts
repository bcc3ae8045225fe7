import { quote } from '../../text/escape.ts';
import type { LineReader, Output } from './output.ts';

const RECORD = { data: 0, end: 1, segment: 2, linear: 4, last: 5 } as const;
/** Length, address, type and checksum. */
const OVERHEAD = 5;
const COPY_AGAIN = 'Copy the file again with all of its lines.';

export function isIntelHex(line: string): boolean {
  return /^:[0-9a-f]{10,}$/i.test(line);
}

/** The data records in their order. A hole between them is reported, and never filled. */
export function intelHexReader(output: Output): LineReader {
  let base = 0;
  let next: number | undefined;
  let isOpen = false;

  function parse(text: string): Buffer {
    const record = Buffer.from(text.slice(1), 'hex');
    if (!isIntelHex(text) || text.length !== 1 + 2 * (OVERHEAD + (record[0] as number))) {
      throw output.fault(`expected a whole Intel HEX record, got ${quote(text)}`, COPY_AGAIN);
    }
    if (record.reduce((sum, byte) => sum + byte, 0) % 256 !== 0) {
      throw output.fault('the checksum of the record is wrong', COPY_AGAIN);
    }
    return record;
  }

  function line(whole: string): void {
    const text = whole.trim();
    if (!/^:|^[0-9a-f]{10,}$/i.test(text)) return;
    const record = parse(text);
    const type = record[3] as number;
    const data = record.subarray(4, -1);
    const isBase = type === RECORD.segment || type === RECORD.linear;
    if (type > RECORD.last || (isBase && data.length !== 2)) throw output.fault(`${quote(text)} is no known record`);
    output.isUnderstood = true;
    isOpen = type !== RECORD.end;
    if (!isOpen) [base, next] = [0, undefined];
    if (isBase) base = data.readUInt16BE() * (type === RECORD.segment ? 0x10 : 0x10000);
    if (type !== RECORD.data) return;
    const address = base + record.readUInt16BE(1);
    if (next !== undefined && address !== next) {
      throw output.fault(
        `expected the address 0x${next.toString(16)}, got 0x${address.toString(16)}`,
        `${COPY_AGAIN} If the hole is meant, fill it with objcopy -I ihex -O binary.`,
      );
    }
    next = address + data.length;
    output.give(data);
  }

  function end(): void {
    if (isOpen) throw output.fault('the file was cut: it lacks the end record :00000001FF', COPY_AGAIN);
  }

  return { line, end };
}
