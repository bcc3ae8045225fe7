import { inflateSync } from 'node:zlib';
import { RpccError } from '../../../model/errors.ts';
import { type Limits, limitHint } from '../../../model/limits.ts';
import { asBuffer } from '../../../text/hex.ts';
import { codeOf } from '../../../text/wording.ts';
import { Cursor, damaged } from './cursor.ts';

interface Section {
  readonly nameOffset: number;
  readonly type: number;
  readonly flags: number;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
  readonly info: number;
}

interface Machine {
  readonly name: string;
  /** The relocations that put an address into data, by their number: the bytes that each fills. */
  readonly absolute: Readonly<Record<number, number>>;
}

const MACHINES: Readonly<Record<number, Machine>> = {
  3: { name: 'x86', absolute: { 1: 4 } },
  8: { name: 'mips', absolute: { 2: 4 } },
  20: { name: 'powerpc', absolute: { 1: 4 } },
  40: { name: 'arm', absolute: { 2: 4 } },
  62: { name: 'x86_64', absolute: { 1: 8, 10: 4 } },
  83: { name: 'avr', absolute: { 1: 4 } },
  94: { name: 'xtensa', absolute: { 1: 4 } },
  105: { name: 'msp430', absolute: { 1: 4 } },
  183: { name: 'aarch64', absolute: { 257: 8, 258: 4 } },
  243: { name: 'riscv', absolute: { 1: 4, 2: 8 } },
};
const [ET_REL, SHT_RELA, SHT_NOBITS, SHT_REL] = [1, 4, 8, 9];
const [SHF_GROUP, SHF_COMPRESSED, SHN_XINDEX, ELFCOMPRESS_ZLIB] = [0x200, 0x800, 0xffff, 1];

/** The sections of an ELF file: https://refspecs.linuxfoundation.org/elf/gabi4+/contents.html */
export class ElfFile {
  readonly path: string;
  readonly isBigEndian: boolean;
  readonly machine: Machine | undefined;
  private readonly file: Cursor;
  private readonly limits: Limits;
  /** The bytes of an address. */
  private readonly word: number;
  private readonly isObject: boolean;
  private readonly sections: Section[] = [];
  private readonly names: string[];

  constructor(path: string, bytes: Uint8Array, limits: Limits) {
    if (asBuffer(bytes).toString('latin1', 0, 4) !== '\x7fELF') {
      const hint = 'Use the file that the linker made, and not a .hex or .bin, or an object file built without -flto.';
      throw new RpccError('usage', `${path} is no ELF file`, { hint });
    }
    this.path = path;
    this.limits = limits;
    this.word = bytes[4] === 2 ? 8 : 4;
    this.isBigEndian = bytes[5] === 2;
    this.file = new Cursor(asBuffer(bytes), this.isBigEndian, path, 'the file');
    const head = this.file.at(16);
    this.isObject = head.uint(2) === ET_REL;
    this.machine = MACHINES[head.uint(2)];
    head.take(4 + 2 * this.word);
    const table = head.uint(this.word);
    head.take(10);
    const [entrySize, stated, namesIndex] = [head.uint(2), head.uint(2), head.uint(2)];
    if (table > 0 && entrySize < 16 + 6 * this.word) head.fail(`its section headers have only ${entrySize} bytes`);
    // Where the header has no room for them, the first section holds the count and the index.
    const first = table > 0 ? this.readSection(table) : undefined;
    const total = first ? stated || first.size : 0;
    for (let index = 0; index < total; index++) this.sections.push(this.readSection(table + index * entrySize));
    const strings = this.sections[namesIndex === SHN_XINDEX ? (first?.link ?? 0) : namesIndex];
    this.names = this.sections.map(({ nameOffset }) =>
      strings ? this.file.at(strings.offset + nameOffset).text() : '',
    );
  }

  has(name: string): boolean {
    return this.names.includes(name);
  }

  /** Its content as a linker would leave it; empty if there is no such section. */
  section(name: string): Cursor {
    const isWanted = ({ type, flags }: Section, at: number): boolean =>
      this.names[at] === name && type !== SHT_NOBITS && !(flags & SHF_GROUP);
    const index = this.sections.findIndex(isWanted);
    const section = this.sections[index];
    if (!section) return this.cursor(Buffer.alloc(0), name);
    const stored = this.contentOf(section);
    const bytes = section.flags & SHF_COMPRESSED ? this.unpack(this.cursor(stored, name)) : stored;
    const cursor = this.cursor(this.isObject ? Buffer.from(bytes) : bytes, name);
    const table = this.sections.find(({ type, info }) => info === index && (type === SHT_REL || type === SHT_RELA));
    if (this.isObject && table) this.relocate(cursor, table);
    return cursor;
  }

  private cursor(bytes: Buffer, part: string): Cursor {
    return new Cursor(bytes, this.isBigEndian, this.path, part);
  }

  private contentOf({ offset, size }: Section): Buffer {
    return this.file.at(offset).slice(size);
  }

  private readSection(at: number): Section {
    const { word } = this;
    const entry = this.file.at(at);
    const [nameOffset, type, flags] = [entry.uint(4), entry.uint(4), entry.uint(word)];
    entry.take(word);
    return {
      nameOffset,
      type,
      flags,
      offset: entry.uint(word),
      size: entry.uint(word),
      link: entry.uint(4),
      info: entry.uint(4),
    };
  }

  private unpack(stored: Cursor): Buffer {
    const { path } = this;
    if (stored.uint(4) !== ELFCOMPRESS_ZLIB) {
      const hint = 'Unpack it with objcopy --decompress-debug-sections.';
      throw new RpccError('usage', `the debug information of ${path} is compressed, and not with zlib`, { hint });
    }
    const most = this.limits['max-unpacked-size'];
    try {
      return inflateSync(stored.bytes.subarray(3 * this.word), { maxOutputLength: most });
    } catch (cause) {
      if (codeOf(cause) !== 'ERR_BUFFER_TOO_LARGE') throw damaged(path, 'a compressed section does not unpack');
      const hint = limitHint('max-unpacked-size');
      throw new RpccError('usage', `a section of ${path} unpacks to more than ${most} bytes`, { hint, cause });
    }
  }

  /** In an object file, what one debug section says about a place in another is left for the linker to fill in. */
  private relocate(target: Cursor, table: Section): void {
    const { word, machine } = this;
    if (!machine) {
      const hint = 'Use the linked ELF file.';
      throw new RpccError('usage', `${this.path} is an object file for a processor that rpcc does not know`, { hint });
    }
    const entries = this.cursor(this.contentOf(table), 'its relocations');
    const symbolTable = this.sections[table.link] ?? entries.fail('they have no symbols');
    const symbols = this.cursor(this.contentOf(symbolTable), 'its symbols');
    while (entries.offset < entries.bytes.length) {
      const place = target.at(entries.uint(word));
      const info = BigInt(entries.exact(word));
      const addend = table.type === SHT_RELA ? BigInt(entries.exact(word)) : undefined;
      const typeBits = word === 8 ? 32 : 8;
      const size = machine.absolute[Number(BigInt.asUintN(typeBits, info))];
      if (size === undefined) continue;
      const symbol = symbols.at(Number(info >> BigInt(typeBits)) * (word === 8 ? 24 : 16) + word).exact(word);
      const held = BigInt(place.exact(size));
      // Xtensa adds what is in place even where there is an addend.
      let value = BigInt(symbol) + (addend ?? 0n) + (addend === undefined || machine.name === 'xtensa' ? held : 0n);
      for (let index = 0; index < size; index++, value >>= 8n) {
        target.bytes[place.offset - (this.isBigEndian ? 1 + index : size - index)] = Number(value & 0xffn);
      }
    }
  }
}
