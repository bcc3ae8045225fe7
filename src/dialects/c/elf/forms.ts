import type { Int } from '../../../model/value.ts';
import type { Cursor } from './cursor.ts';

/** What it takes to read the values of one compilation unit. */
export interface Unit {
  readonly start: number;
  readonly version: number;
  readonly addressSize: number;
  readonly offsetSize: number;
  readonly strings: Cursor;
  readonly lineStrings: Cursor;
  readonly stringOffsets: Cursor;
  stringOffsetsBase: number;
}

/** A reference is the offset of its entry in the section, and a block is its bytes. */
export type AttributeValue = Int | string | Buffer;

export const IMPLICIT_CONST = 0x21;
/** Stands for a reference into another file or a type unit. */
export const ELSEWHERE = -1;

type Read = (data: Cursor, unit: Unit, isWanted: boolean) => AttributeValue;

const fixed =
  (size: number): Read =>
  (data) =>
    data.exact(size);
const reference =
  (size: number): Read =>
  (data, { start }) =>
    start + data.uint(size);
const block =
  (size: number): Read =>
  (data) =>
    data.slice(size ? data.uint(size) : data.leb());
const leb: Read = (data) => data.exactLeb(false);
const offset: Read = (data, { offsetSize }) => data.uint(offsetSize);
const elsewhere =
  (read: Read): Read =>
  (data, unit) => {
    read(data, unit, false);
    return ELSEWHERE;
  };
const textIn =
  (section: 'strings' | 'lineStrings'): Read =>
  (data, unit, isWanted) => {
    const at = data.uint(unit.offsetSize);
    return isWanted ? unit[section].at(at).text() : '';
  };
const indexedText =
  (size: number): Read =>
  (data, { strings, stringOffsets, stringOffsetsBase, offsetSize }, isWanted) => {
    const at = stringOffsetsBase + (size ? data.uint(size) : data.leb()) * offsetSize;
    return isWanted ? strings.at(stringOffsets.at(at).uint(offsetSize)).text() : '';
  };

/** By their names in section 7.5.6 of DWARF 5, with their codes. */
const FORMS: Readonly<Record<string, readonly [number, Read]>> = {
  addr: [0x01, (data, { addressSize }) => data.take(addressSize)],
  block2: [0x03, block(2)],
  block4: [0x04, block(4)],
  data2: [0x05, fixed(2)],
  data4: [0x06, fixed(4)],
  data8: [0x07, fixed(8)],
  string: [0x08, (data) => data.text()],
  block: [0x09, block(0)],
  block1: [0x0a, block(1)],
  data1: [0x0b, fixed(1)],
  flag: [0x0c, fixed(1)],
  sdata: [0x0d, (data) => data.exactLeb(true)],
  strp: [0x0e, textIn('strings')],
  udata: [0x0f, leb],
  ref_addr: [0x10, (data, unit) => data.uint(unit.version === 2 ? unit.addressSize : unit.offsetSize)],
  ref1: [0x11, reference(1)],
  ref2: [0x12, reference(2)],
  ref4: [0x13, reference(4)],
  ref8: [0x14, reference(8)],
  ref_udata: [0x15, (data, { start }) => start + data.leb()],
  sec_offset: [0x17, offset],
  exprloc: [0x18, block(0)],
  flag_present: [0x19, () => 1],
  strx: [0x1a, indexedText(0)],
  addrx: [0x1b, leb],
  ref_sup4: [0x1c, elsewhere(fixed(4))],
  strp_sup: [0x1d, elsewhere(offset)],
  data16: [0x1e, (data) => data.slice(16)],
  line_strp: [0x1f, textIn('lineStrings')],
  ref_sig8: [0x20, elsewhere(fixed(8))],
  loclistx: [0x22, leb],
  rnglistx: [0x23, leb],
  ref_sup8: [0x24, elsewhere(fixed(8))],
  strx1: [0x25, indexedText(1)],
  strx2: [0x26, indexedText(2)],
  strx3: [0x27, indexedText(3)],
  strx4: [0x28, indexedText(4)],
  addrx1: [0x29, fixed(1)],
  addrx2: [0x2a, fixed(2)],
  addrx3: [0x2b, fixed(3)],
  addrx4: [0x2c, fixed(4)],
  GNU_addr_index: [0x1f01, leb],
  GNU_str_index: [0x1f02, elsewhere(leb)],
  GNU_ref_alt: [0x1f20, elsewhere(offset)],
  GNU_strp_alt: [0x1f21, elsewhere(offset)],
};
const READERS: ReadonlyMap<number, Read> = new Map(Object.values(FORMS));
const INDIRECT = 0x16;

/** Moves past a value. Unless `isWanted`, a text that lies elsewhere is not looked up. */
export function readForm(stated: number, data: Cursor, unit: Unit, isWanted: boolean): AttributeValue {
  const form = stated === INDIRECT ? data.leb() : stated;
  const read = READERS.get(form) ?? data.fail(`there is no DWARF form 0x${form.toString(16)}`);
  return read(data, unit, isWanted);
}
