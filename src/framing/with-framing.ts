import { RpccError } from '../model/errors.ts';
import type { Limits } from '../model/limits.ts';
import type { Message } from '../model/message.ts';
import type { ReadContext, Reading, StreamProtocol } from '../model/protocol.ts';
import { quote } from '../text/escape.ts';
import { suggest } from '../text/suggest.ts';
import { listOf } from '../text/wording.ts';
import { appendChecksum, checksumFault, readContent } from './content.ts';
import { type Crc, crcNamed } from './crc.ts';
import { DelimitedFraming } from './delimited.ts';
import type { Framing, ReadMessage } from './framing.ts';
import { FRAMING_NAMES, type FramingName } from './options.ts';
import { fixedPrefix, type Prefix, PrefixedFraming, VARINT_PREFIX } from './prefixed.ts';
import { COBS, HDLC, SLIP, type Stuffing } from './stuffing.ts';

const FORMS: Readonly<Record<Exclude<FramingName, 'none'>, Stuffing | Prefix>> = {
  cobs: COBS,
  slip: SLIP,
  hdlc: HDLC,
  varint: VARINT_PREFIX,
  u8: fixedPrefix(1, 'LE'),
  u16le: fixedPrefix(2, 'LE'),
  u16be: fixedPrefix(2, 'BE'),
  u32le: fixedPrefix(4, 'LE'),
  u32be: fixedPrefix(4, 'BE'),
};

interface FramingChoice {
  readonly framing?: string | undefined;
  readonly crc?: string | undefined;
}

/** Puts a protocol's messages into the frames that the user chose, or else into those that it asks for. */
export function withFraming(protocol: StreamProtocol, choice: FramingChoice, limits: Limits): StreamProtocol {
  const name = framingName(protocol, choice.framing ?? protocol.framing ?? 'none');
  const crcName = choice.crc ?? (name === protocol.framing ? protocol.crc : undefined) ?? 'none';
  const crc = crcName === 'none' ? undefined : crcNamed(crcName);
  if (name === 'none') return crc ? withChecksum(protocol, crc) : protocol;
  const form = FORMS[name];
  const framing: Framing =
    'delimiter' in form
      ? new DelimitedFraming(form, crc, limits)
      : new PrefixedFraming(form, crc, limits, protocol.framing === undefined);
  const { refuseUnknown } = protocol;
  return {
    ...unchangedMembers(protocol),
    framing: undefined,
    bareHeader: crc || 'delimiter' in form ? undefined : protocol.bareHeader,
    crc: crc?.name,
    encode(message: Message): Uint8Array | undefined {
      const bytes = protocol.encode(message);
      return bytes && framing.wrap(appendChecksum(bytes, crc));
    },
    read: (bytes, start, end, context) => framing.read(bytes, start, end, whole(protocol, context), context.spans),
    refuseUnknown:
      refuseUnknown && ((bytes, start, end) => framing.read(bytes, start, end, refuseUnknown.bind(protocol))),
  };
}

function framingName(protocol: StreamProtocol, wanted: string): FramingName {
  const name = FRAMING_NAMES.find((known) => known === wanted);
  if (name) return name;
  if (wanted !== 'required') {
    throw new RpccError('usage', `there is no framing ${quote(wanted)}`, { hint: suggest(wanted, FRAMING_NAMES) });
  }
  throw new RpccError('usage', `these ${protocol.name} messages do not show where they end, so they need a framing`, {
    hint: `Pass --framing with the one that the device uses: ${listOf(FRAMING_NAMES)}.`,
  });
}

function whole(protocol: StreamProtocol, context: ReadContext): ReadMessage {
  return (bytes, start, end, spans) => protocol.read(bytes, start, end, { ...context, delimited: true, spans });
}

/** All that a wrapper leaves as it is. A flood of filler bytes would never reach the device's parser. */
function unchangedMembers(protocol: StreamProtocol): StreamProtocol {
  return {
    ...protocol,
    answerBuiltIn: protocol.answerBuiltIn?.bind(protocol),
    callId: protocol.callId?.bind(protocol),
    isDatagram: protocol.isDatagram?.bind(protocol),
    checkVersion: protocol.checkVersion?.bind(protocol),
    resync: undefined,
  };
}

/** A checksum with no framing ends the packet, or follows a message that shows its own end. */
function withChecksum(protocol: StreamProtocol, crc: Crc): StreamProtocol {
  function checked(reading: Reading, bytes: Uint8Array, start: number, end: number, context?: ReadContext): Reading {
    if (reading.status !== 'message') return reading;
    const { fn, id } = reading.message;
    const last = reading.end + crc.size;
    if (last > end) return { status: 'incomplete', fn };
    const error = checksumFault(crc, bytes, start, reading.end, context?.spans);
    return error ? { status: 'damaged', error, end: last, fn, id } : { ...reading, end: last };
  }
  const { refuseUnknown } = protocol;
  return {
    ...unchangedMembers(protocol),
    crc: crc.name,
    bareHeader: undefined,
    encode(message: Message): Uint8Array | undefined {
      const bytes = protocol.encode(message);
      return bytes && appendChecksum(bytes, crc);
    },
    read: (bytes, start, end, context) =>
      context.delimited
        ? readContent(bytes, start, end, crc, whole(protocol, context), context.spans)
        : checked(protocol.read(bytes, start, end, context), bytes, start, end, context),
    refuseUnknown:
      refuseUnknown &&
      ((bytes, start, end) => checked(refuseUnknown.call(protocol, bytes, start, end), bytes, start, end)),
  };
}
