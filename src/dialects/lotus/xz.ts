import * as xz from 'xz-decompress';
import { ByteWriter } from '../../layout/byte-writer.ts';
import { VARINT } from '../../layout/int-forms.ts';
import { RpccError } from '../../model/errors.ts';
import { type Limits, limitHint } from '../../model/limits.ts';

const MAGIC = Buffer.from('\xfd7zXZ\0', 'latin1');
const FOOTER_MAGIC = Buffer.from('YZ');
const CRC32_FLAGS = Buffer.of(0, 1);
/** A header of 12 bytes that names one filter, LZMA2, with a dictionary of 64 KiB. */
const BLOCK_HEADER = Buffer.of(2, 0, 0x21, 1, 8, 0, 0, 0);
const STORED_CHUNK = 1;
const LONGEST_CHUNK = 0x10000;

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

function checksum(bytes: Uint8Array): Buffer {
  return uint32(process.getBuiltinModule('node:zlib').crc32(bytes));
}

function aligned(bytes: Uint8Array): Buffer {
  return Buffer.concat([bytes], Math.ceil(bytes.length / 4) * 4);
}

/** Wraps data in an .xz file without compressing it, which is all that a mock needs. */
export function packXz(data: Uint8Array): Buffer {
  const parts: Uint8Array[] = [BLOCK_HEADER, checksum(BLOCK_HEADER)];
  for (let at = 0; at < data.length; at += LONGEST_CHUNK) {
    const chunk = data.subarray(at, at + LONGEST_CHUNK);
    parts.push(Buffer.of(STORED_CHUNK, (chunk.length - 1) >> 8, (chunk.length - 1) & 0xff), chunk);
  }
  const block = Buffer.concat([...parts, Buffer.of(0)]);
  const check = checksum(data);
  const records = new ByteWriter();
  for (const number of [0, 1, block.length + check.length, data.length]) VARINT.write(records, number);
  const index = aligned(records.finish());
  const footer = Buffer.concat([uint32(index.length / 4), CRC32_FLAGS]);
  const header = [MAGIC, CRC32_FLAGS, checksum(CRC32_FLAGS)];
  return Buffer.concat([
    ...header,
    aligned(block),
    check,
    index,
    checksum(index),
    checksum(footer),
    footer,
    FOOTER_MAGIC,
  ]);
}

/** Unpacks the .xz file that a device sent as its definition. */
export async function unpackXz(packed: Uint8Array, limits: Limits): Promise<Buffer> {
  const most = limits['max-unpacked-size'];
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of new xz.XzReadableStream(new Blob([packed]).stream())) {
      size += chunk.length;
      if (size > most) break;
      chunks.push(chunk);
    }
  } catch (cause) {
    throw new RpccError(
      'decode',
      `the ${packed.length} bytes that the device sent as its definition are not a whole .xz file`,
      {
        hint: 'Bytes may have been lost on the line. Try again, or name the definition with --schema.',
        cause,
      },
    );
  }
  if (size <= most) return Buffer.concat(chunks);
  const hint = limitHint('max-unpacked-size');
  throw new RpccError('decode', `the device's definition unpacks to more than ${most} bytes`, { hint });
}
