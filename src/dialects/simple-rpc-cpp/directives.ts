import { Diagnostics } from '../../syntax/diagnostics.ts';
import { readPieces } from './pieces.ts';
import type { Scope } from './scope.ts';

const LONGEST_MACRO = 150;
const MACRO_DEPTH = 16;

/** The preprocessor lines that shape a struct: numbers that `#define` names, and `#pragma pack`. */
export class Directives {
  /** The most that a member is aligned to. */
  pack = Infinity;
  private readonly pushed: number[] = [];
  private readonly file: Scope;

  constructor(file: Scope) {
    this.file = file;
  }

  read(line: string): void {
    const text = line.replace(/\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|\\\n/g, ' ');
    const [, name, value] = /^#\s*define\s+(\w+)\s(.*)/.exec(text) ?? [];
    if (name && value) this.file.defineConstant(name, this.evaluate(value.trim()));
    const packing = /^#\s*pragma\s+pack\s*\(([^)]*)\)/.exec(text)?.[1];
    if (packing !== undefined) this.readPack(packing.match(/\w+/g) ?? []);
  }

  /** A macro need not be an expression, so what is wrong with it as one is no fault of the header's. */
  private evaluate(text: string): bigint | undefined {
    if (text.length > LONGEST_MACRO) return undefined;
    const faults = new Diagnostics();
    const pieces = readPieces({ path: 'macro', text }, faults, MACRO_DEPTH);
    return faults.hasErrors ? undefined : this.file.evaluate(pieces);
  }

  private readPack(words: readonly string[]): void {
    if (words[0] === 'push') this.pushed.push(this.pack);
    if (words[0] === 'pop' || words.length === 0) this.pack = (words.length > 0 && this.pushed.pop()) || Infinity;
    const size = Number(this.evaluate(words.at(-1) ?? ''));
    if (size >= 1) this.pack = size;
  }
}
