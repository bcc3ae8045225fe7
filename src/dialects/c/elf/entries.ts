import type { Int } from '../../../model/value.ts';
import { HeapWatch } from '../../../syntax/heap.ts';
import type { Cursor } from './cursor.ts';
import type { ElfFile } from './elf-file.ts';
import { type AttributeValue, IMPLICIT_CONST, readForm, type Unit } from './forms.ts';

/** The tags and attributes that describe types, by their codes in section 7.5 of DWARF 5. */
const TAGS = {
  1: 'array',
  2: 'struct',
  4: 'enum',
  13: 'member',
  15: 'pointer',
  16: 'reference',
  19: 'struct',
  21: 'function',
  22: 'typedef',
  23: 'union',
  28: 'inheritance',
  33: 'subrange',
  36: 'base',
  38: 'qualified',
  40: 'enumerator',
  53: 'qualified',
  55: 'qualified',
  57: 'namespace',
  71: 'qualified',
} as const;
const ATTRIBUTES = {
  3: 'name',
  11: 'byteSize',
  12: 'bitOffset',
  13: 'bitSize',
  28: 'constValue',
  47: 'upperBound',
  55: 'count',
  56: 'memberLocation',
  60: 'declaration',
  62: 'encoding',
  73: 'type',
  76: 'virtuality',
  101: 'endianity',
  107: 'dataBitOffset',
} as const;
const STR_OFFSETS_BASE = 114;
const MOST_ATTRIBUTES = 256;
const [UT_TYPE, UT_SKELETON, UT_SPLIT_COMPILE] = [2, 4, 5];

type AttributeName = (typeof ATTRIBUTES)[keyof typeof ATTRIBUTES];

/** A debugging information entry. */
export interface Entry extends Partial<Record<AttributeName, AttributeValue>> {
  readonly tag: (typeof TAGS)[keyof typeof TAGS] | 'unit';
  /** Unset for a unit, and for what a function declares. */
  readonly parent: Entry | undefined;
  readonly addressSize: number;
  children?: Entry[];
}

interface Abbreviation {
  readonly tag: Entry['tag'] | undefined;
  readonly hasChildren: boolean;
  readonly attributes: readonly { readonly code: number; readonly form: number; readonly implicit: Int | undefined }[];
}

function readAbbreviations(data: Cursor, heap: HeapWatch): Map<number, Abbreviation> {
  const table = new Map<number, Abbreviation>();
  for (let number = data.leb(); number !== 0; number = data.leb()) {
    const tag = TAGS[data.leb() as keyof typeof TAGS];
    const hasChildren = data.uint(1) !== 0;
    const attributes = [];
    for (let [code, form] = [data.leb(), data.leb()]; code !== 0; [code, form] = [data.leb(), data.leb()]) {
      const implicit = form === IMPLICIT_CONST ? data.exactLeb(true) : undefined;
      if (attributes.push({ code, form, implicit }) > MOST_ATTRIBUTES) data.fail('an entry has too many attributes');
      heap.addItem();
    }
    table.set(number, { tag, hasChildren, attributes });
    heap.addItem();
  }
  return table;
}

/** Reads the entries that describe types from the DWARF of an ELF file, of version 2 to 5. */
export class Entries {
  /** By their offset, which is what a reference holds. */
  readonly all = new Map<number, Entry>();
  /** Some types are in units of their own, which are not read. */
  hasTypeUnits: boolean;
  private readonly heap: HeapWatch;
  private readonly abbreviations: Cursor;
  private readonly tables = new Map<number, Map<number, Abbreviation>>();

  constructor(elf: ElfFile) {
    this.heap = new HeapWatch(elf.path, 1);
    this.hasTypeUnits = elf.has('.debug_types');
    this.abbreviations = elf.section('.debug_abbrev');
    const data = elf.section('.debug_info');
    const sections = {
      strings: elf.section('.debug_str'),
      lineStrings: elf.section('.debug_line_str'),
      stringOffsets: elf.section('.debug_str_offsets'),
    };
    while (data.offset < data.bytes.length) this.readUnit(data, sections);
  }

  private readUnit(data: Cursor, sections: Pick<Unit, 'strings' | 'lineStrings' | 'stringOffsets'>): void {
    const start = data.offset;
    const short = data.uint(4);
    const offsetSize = short === 0xffffffff ? 8 : 4;
    const length = offsetSize === 8 ? data.uint(8) : short;
    const body = data.at(data.take(length));
    if (length === 0) return;
    const version = body.uint(2);
    if (version < 2 || version > 5) body.fail(`expected DWARF 2 to 5, got version ${version}`);
    const type = version === 5 ? body.uint(1) : undefined;
    const early = version === 5 ? body.uint(1) : undefined;
    const tableOffset = body.uint(offsetSize);
    const addressSize = early ?? body.uint(1);
    if (![1, 2, 4, 8].includes(addressSize)) body.fail(`an address has ${addressSize} bytes`);
    this.hasTypeUnits ||= type === UT_TYPE;
    if (type === UT_TYPE || type === UT_SKELETON || type === UT_SPLIT_COMPILE) return;
    const table = this.tables.get(tableOffset) ?? readAbbreviations(this.abbreviations.at(tableOffset), this.heap);
    this.tables.set(tableOffset, table);
    this.readTree(body, data.offset, table, {
      ...sections,
      start,
      version,
      addressSize,
      offsetSize,
      stringOffsetsBase: 0,
    });
  }

  private readTree(data: Cursor, end: number, table: ReadonlyMap<number, Abbreviation>, unit: Unit): void {
    const { addressSize } = unit;
    const parents: (Entry | undefined)[] = [];
    while (data.offset < end) {
      const { offset } = data;
      const number = data.leb();
      if (number === 0) {
        parents.pop();
        continue;
      }
      const { tag, hasChildren, attributes } = table.get(number) ?? data.fail(`there is no abbreviation ${number}`);
      const parent = parents.at(-1);
      const entry: Entry | undefined = tag && { tag, parent, addressSize };
      for (const { code, form, implicit } of attributes) {
        const name = entry && ATTRIBUTES[code as keyof typeof ATTRIBUTES];
        const value = implicit ?? readForm(form, data, unit, name !== undefined);
        if (entry && name) entry[name] = value;
        if (code === STR_OFFSETS_BASE) unit.stringOffsetsBase = Number(value);
      }
      if (entry) this.all.set(offset, entry);
      if (entry && parent?.children) parent.children.push(entry);
      else if (entry && parent) parent.children = [entry];
      if (hasChildren) parents.push(parents.length > 0 ? entry : { tag: 'unit', parent, addressSize });
      this.heap.addItem();
    }
  }
}
