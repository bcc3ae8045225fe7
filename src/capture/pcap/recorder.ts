import { closeSync, openSync, rmSync, writeSync } from 'node:fs';
import type { Chunk } from '../../model/chunk.ts';
import { fileError } from '../../syntax/file-error.ts';
import { writing } from '../../syntax/files.ts';
import {
  BLOCK,
  BYTE_ORDER_MAGIC,
  CONTINUED,
  channelName,
  DIRECTION,
  LINK_USER0,
  LONGEST_PACKET,
  OPTION,
} from './pcapng-format.ts';

export interface Recorder {
  /** The bytes are with the system when this returns. A chunk without a time gets the present one. */
  write(chunk: Chunk): void;
  close(): void;
  /** Removes a new file that holds no traffic: it would only stand in the way of the next try. */
  discardIfEmpty(): void;
}

const VERSION_1_0 = 1;
const UNKNOWN = 0xffffffff;
const PADDING = new Uint8Array(3);

function words(...values: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(values.length * 4);
  for (const [index, value] of values.entries()) bytes.writeUInt32LE(value, index * 4);
  return bytes;
}

function padded(bytes: Uint8Array): Uint8Array[] {
  return [bytes, PADDING.subarray(0, -bytes.length & 3)];
}

function option(code: number, value: Uint8Array): Uint8Array[] {
  return [words(code + value.length * 0x10000), ...padded(value)];
}

function block(type: number, fields: Uint8Array[], options: Uint8Array[]): Buffer {
  const body = options.length > 0 ? [...fields, ...options, words(OPTION.end)] : fields;
  const length = body.reduce((sum, part) => sum + part.length, 12);
  return Buffer.concat([words(type, length), ...body, words(length)]);
}

function sectionBlock(): Buffer {
  const fields = words(BYTE_ORDER_MAGIC, VERSION_1_0, UNKNOWN, UNKNOWN);
  return block(BLOCK.section, [fields], option(OPTION.application, Buffer.from('rpcc')));
}

function interfaceBlock(name: string): Buffer {
  return block(BLOCK.interface, [words(LINK_USER0, LONGEST_PACKET)], option(OPTION.interfaceName, Buffer.from(name)));
}

function packetBlock(id: number, { bytes, from, time }: Chunk, isContinued: boolean): Buffer {
  const micros = Math.max(0, Math.round((time ?? Date.now() / 1000) * 1e6));
  const head = words(id, Math.floor(micros / 2 ** 32), micros % 2 ** 32, bytes.length, bytes.length);
  const options = [
    ...(from ? option(OPTION.packetFlags, words(DIRECTION[from])) : []),
    ...(isContinued ? option(OPTION.comment, Buffer.from(CONTINUED)) : []),
  ];
  return block(BLOCK.packet, [head, ...padded(bytes)], options);
}

/** Starts a pcapng file. Nothing is held back, so the file is whole up to the last `write` however rpcc ends. */
export function createRecorder(path: string, { force }: { force: boolean }): Recorder {
  const interfaces = new Map<string, number>();
  let file: number | undefined;
  let isEmpty = true;

  function close(): void {
    const open = file;
    file = undefined;
    if (open !== undefined) writing(path, () => closeSync(open));
  }

  function append(bytes: Buffer): void {
    try {
      for (let at = 0; file !== undefined && at < bytes.length; ) at += writeSync(file, bytes, at);
    } catch (cause) {
      // A block after a half-written one would turn a cut file into a damaged one.
      close();
      throw fileError('write', path, cause);
    }
  }

  function interfaceOf({ packet = false, connection }: Partial<Chunk>): number {
    const name = channelName({ packet, connection });
    const id = interfaces.get(name) ?? interfaces.size;
    if (id === interfaces.size) append(interfaceBlock(name));
    interfaces.set(name, id);
    return id;
  }

  function write(chunk: Chunk): void {
    const { bytes, packet = false } = chunk;
    if (bytes.length === 0 && !packet) return;
    isEmpty = false;
    const id = interfaceOf(chunk);
    let at = 0;
    do {
      const part = bytes.subarray(at, at + LONGEST_PACKET);
      at += part.length;
      append(packetBlock(id, { ...chunk, bytes: part }, packet && at < bytes.length));
    } while (at < bytes.length);
  }

  function discardIfEmpty(): void {
    if (!isEmpty || force) return;
    close();
    writing(path, () => rmSync(path, { force: true }));
  }

  file = writing(path, () => openSync(path, force ? 'w' : 'wx'));
  append(sectionBlock());
  // libpcap refuses a file without an interface, which a silent line would leave.
  interfaceOf({});
  return { write, close, discardIfEmpty };
}
