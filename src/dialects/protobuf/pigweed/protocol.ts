import { framingOptions } from '../../../framing/options.ts';
import type { LoadContext } from '../../../model/dialect.ts';
import type { Message } from '../../../model/message.ts';
import type { ReadContext, Reading, StreamProtocol } from '../../../model/protocol.ts';
import { createEvents, type Schema } from '../../../model/schema.ts';
import type { Type } from '../../../model/type.ts';
import type { Fields } from '../../../model/value.ts';
import { decodeLossless, encodeLossless } from '../../../text/utf8.ts';
import type { Item } from '../wire/descriptor.ts';
import { pigweedOptions } from './options.ts';
import { FAULTS } from './packet.ts';
import { Packets } from './packets.ts';

const LOG_ADDRESS = 1;
/** The control byte of an unnumbered frame of information. */
const CONTROL = 0x03;
const LONGEST_ADDRESS = 10;
/** Call ids skip 0, and stay within three bytes as those of Pigweed's own clients do. */
const CALL_IDS = 2 ** 21 - 1;
const TEXT: Type = { kind: 'string' };
const EVENTS = createEvents([{ name: 'log', type: { kind: 'struct', fields: [{ name: 'line', type: TEXT }] } }]);

/** pw_rpc. Each packet goes into an HDLC frame of its own, unless the user names another framing. */
export function pigweedProtocol(schema: Schema, items: ReadonlyMap<Type, Item>, context: LoadContext): StreamProtocol {
  const options = context.settings.read(pigweedOptions);
  const packets = new Packets(schema, items, context.limits, options['pigweed-channel']);
  const bare: StreamProtocol = {
    kind: 'stream',
    name: 'pigweed',
    faults: FAULTS,
    framing: 'required',
    defaultPort: 33_000,
    hints: { timeout: 'A device ignores frames for another HDLC address; --pigweed-address sets it.' },
    namesFunction: true,
    callId: (index) => (index % CALL_IDS) + 1,
    encode: (message) => packets.encode(message),
    read: (bytes, start, end, from) =>
      from.delimited ? packets.read(bytes, start, end, from) : { status: 'incomplete' },
    refuseUnknown: (bytes, start, end) => packets.refuseUnknown(bytes, start, end),
  };
  const { framing = 'hdlc' } = context.settings.read(framingOptions);
  if (framing !== 'hdlc') return { ...bare, hints: {} };

  const address = options['pigweed-address'];
  return {
    ...bare,
    framing: 'hdlc',
    crc: 'crc32',
    events: EVENTS,
    encode(message: Message): Uint8Array | undefined {
      if (message.kind === 'event')
        return withHeader(LOG_ADDRESS, encodeLossless((message.values as Fields).line as string));
      const packet = packets.encode(message);
      return packet && withHeader(address, packet);
    },
    read(bytes: Uint8Array, start: number, end: number, context: ReadContext): Reading {
      const header = readHeader(bytes, start, end);
      if (!header) return { status: 'noise' };
      context.spans?.wire('address', start * 8, (header.end - 1) * 8, header.address);
      context.spans?.wire('control', (header.end - 1) * 8, header.end * 8);
      if (header.address === address) return packets.read(bytes, header.end, end, context);
      const isLog = header.address === LOG_ADDRESS && context.from === 'device';
      return isLog ? readLog(bytes, header.end, end, context) : { status: 'noise', end };
    },
    refuseUnknown(bytes: Uint8Array, start: number, end: number): Reading {
      const header = readHeader(bytes, start, end);
      return header?.address === address ? packets.refuseUnknown(bytes, header.end, end) : { status: 'noise' };
    },
  };
}

/** An address has 7 bits a byte, low group first, and bit 0 marks its last byte. */
function withHeader(address: number, payload: Uint8Array): Uint8Array {
  const groups: number[] = [];
  let rest = address;
  for (; rest >= 0x80; rest >>>= 7) groups.push((rest & 0x7f) << 1);
  return Buffer.concat([Uint8Array.of(...groups, (rest << 1) | 1, CONTROL), payload]);
}

function readHeader(bytes: Uint8Array, start: number, end: number): { address: number; end: number } | undefined {
  let address = 0;
  for (let at = start; at < Math.min(end - 1, start + LONGEST_ADDRESS); at++) {
    const byte = bytes[at] as number;
    address += (byte >> 1) * 128 ** (at - start);
    if (byte & 1) return { address, end: at + 2 };
  }
  return undefined;
}

function readLog(bytes: Uint8Array, start: number, end: number, { spans }: ReadContext): Reading {
  const text = decodeLossless(bytes, start, end);
  spans?.value('log', start * 8, end * 8, TEXT, text);
  const line = text.replace(/\r?\n$/, '');
  return {
    status: 'message',
    message: { kind: 'event', from: 'device', fn: EVENTS[0], values: { line }, log: line },
    end,
  };
}
