import type { OptionTable } from '../model/options.ts';

export const FRAMING_NAMES = [
  'cobs',
  'slip',
  'hdlc',
  'varint',
  'u8',
  'u16le',
  'u16be',
  'u32le',
  'u32be',
  'none',
] as const;

export type FramingName = (typeof FRAMING_NAMES)[number];

export const framingOptions = {
  framing: { kind: 'text', choices: FRAMING_NAMES, describe: 'how messages are marked off on the line' },
  crc: { kind: 'text', describe: 'checksum after each message, such as crc8, crc16-modbus or crc32' },
} as const satisfies OptionTable;
