import { RpccError } from '../model/errors.ts';
import { quote } from '../text/escape.ts';
import { closest } from '../text/suggest.ts';
import { listOf } from '../text/wording.ts';

/** The parameters of the CRC catalogue. Input and output are reflected together in all of these. */
type Variant = readonly [bits: 8 | 16 | 32, polynomial: number, initial: number, reflected: boolean, xorOut: number];

const VARIANTS: Readonly<Record<string, Variant>> = {
  crc8: [8, 0x07, 0, false, 0],
  'crc8-maxim': [8, 0x31, 0, true, 0],
  'crc8-nrsc5': [8, 0x31, 0xff, false, 0],
  'crc8-rohc': [8, 0x07, 0xff, true, 0],
  'crc8-sae-j1850': [8, 0x1d, 0xff, false, 0xff],
  'crc8-autosar': [8, 0x2f, 0xff, false, 0xff],
  'crc8-dvb-s2': [8, 0xd5, 0, false, 0],
  'crc16-arc': [16, 0x8005, 0, true, 0],
  'crc16-modbus': [16, 0x8005, 0xffff, true, 0],
  'crc16-usb': [16, 0x8005, 0xffff, true, 0xffff],
  'crc16-ccitt-false': [16, 0x1021, 0xffff, false, 0],
  'crc16-xmodem': [16, 0x1021, 0, false, 0],
  'crc16-kermit': [16, 0x1021, 0, true, 0],
  'crc16-mcrf4xx': [16, 0x1021, 0xffff, true, 0],
  'crc16-x25': [16, 0x1021, 0xffff, true, 0xffff],
  'crc16-dnp': [16, 0x3d65, 0, true, 0xffff],
  crc32: [32, 0x04c11db7, 0xffffffff, true, 0xffffffff],
  crc32c: [32, 0x1edc6f41, 0xffffffff, true, 0xffffffff],
  'crc32-bzip2': [32, 0x04c11db7, 0xffffffff, false, 0xffffffff],
  'crc32-mpeg2': [32, 0x04c11db7, 0xffffffff, false, 0],
};

export const CRC_NAMES: readonly string[] = Object.keys(VARIANTS);

/** The catalogue's own names, where they differ. */
const ALIASES: Readonly<Record<string, string>> = {
  'crc8-smbus': 'crc8',
  'crc8-maxim-dow': 'crc8-maxim',
  'crc16-ibm-3740': 'crc16-ccitt-false',
  'crc16-ibm-sdlc': 'crc16-x25',
  'crc32-iso-hdlc': 'crc32',
  'crc32-iscsi': 'crc32c',
};

export interface Crc {
  readonly name: string;
  /** In bytes. */
  readonly size: number;
  readonly littleEndian: boolean;
  of(bytes: Uint8Array, start: number, end: number): number;
}

const squeeze = (name: string): string => name.toLowerCase().replace(/[^a-z\d]/g, '');

/** Finds a variant however it is punctuated. It travels in its own bit order, unless `-le` or `-be` follows. */
export function crcNamed(given: string): Crc {
  const [, stem = '', order] = /^(.*?)(le|be)?$/.exec(squeeze(given)) ?? [];
  const spelling = [...Object.keys(VARIANTS), ...Object.keys(ALIASES)].find((known) => squeeze(known) === stem);
  if (spelling === undefined) throw unknownCrc(given);
  const name = ALIASES[spelling] ?? spelling;
  const variant = VARIANTS[name] as Variant;
  const [bits, , , reflected] = variant;
  return { name, size: bits / 8, littleEndian: order ? order === 'le' : reflected, of: compile(variant) };
}

function unknownCrc(given: string): RpccError {
  const names = Object.keys(VARIANTS);
  // Several variants go by "CRC-16" and by "CCITT", so the nearest name would be a guess.
  const isVague = /^crc16(ccitt)?$/.test(squeeze(given));
  const nearest = isVague ? undefined : closest(given, names);
  const offered = isVague ? names.filter((name) => name.startsWith('crc16')) : names;
  const hint = nearest ? `Did you mean ${nearest}?` : `Use ${listOf(offered, 'or', names.length)}.`;
  const message = isVague ? `several checksums are called ${quote(given)}` : `there is no checksum ${quote(given)}`;
  return new RpccError('usage', message, { hint });
}

function reflect(value: number, bits: number): number {
  let mirrored = 0;
  for (let bit = 0; bit < bits; bit++) mirrored = (mirrored << 1) | ((value >>> bit) & 1);
  return mirrored;
}

/** The register sits at the low end of 32 bits if reflected and at the high end if not, whatever its width. */
function compile([bits, polynomial, initial, reflected, xorOut]: Variant): Crc['of'] {
  const align = (value: number): number => (reflected ? reflect(value, bits) : value << (32 - bits));
  const divisor = align(polynomial);
  const table = Int32Array.from({ length: 256 }, (_, byte) => {
    let rest = reflected ? byte : byte << 24;
    for (let bit = 0; bit < 8; bit++) {
      rest = reflected ? (rest >>> 1) ^ (rest & 1 ? divisor : 0) : (rest << 1) ^ (rest < 0 ? divisor : 0);
    }
    return rest;
  });
  const first = align(initial);
  return (bytes: Uint8Array, start: number, end: number): number => {
    let rest = first;
    for (let at = start; at < end; at++) {
      const byte = bytes[at] as number;
      rest = reflected
        ? (table[(rest ^ byte) & 0xff] as number) ^ (rest >>> 8)
        : (table[(rest >>> 24) ^ byte] as number) ^ (rest << 8);
    }
    return ((reflected ? rest : rest >>> (32 - bits)) ^ xorOut) >>> 0;
  };
}
