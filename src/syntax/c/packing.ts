import { type Doubt, fatal, worse } from './doubt.ts';
import type { CToken } from './tokens.ts';

interface State {
  readonly pack?: number | undefined;
  readonly doubt?: Doubt | undefined;
}

const SIZES: readonly number[] = [0, 1, 2, 4, 8, 16];

/** Follows the pragmas that shape a struct. */
export class Packing {
  private state: State = {};
  private byteOrder: Doubt | undefined;
  private readonly pushed: (State & { readonly label: string | undefined })[] = [];

  /** A struct is laid out at its closing brace, so that takes along what holds there. */
  stamp(brace: CToken): CToken {
    const { pack } = this.state;
    const doubt = worse(this.byteOrder, this.state.doubt);
    return pack || doubt ? { ...brace, pack, doubt: worse(doubt, brace.doubt) } : brace;
  }

  /** For what may be a `#pragma pack(push)` or its `pop`, such as a header that is missing. */
  suspect(name: string, doubt: Doubt): void {
    if (/pop|end|off|reset|epstruct/i.test(name)) this.pop(undefined);
    else {
      this.pushed.push({ ...this.state, label: undefined });
      this.state = { doubt };
    }
  }

  /** `pragma` is its text after the word; `doubt` says that the compiler may not have seen it. */
  read(pragma: string, at: CToken, isMacro: (name: string) => boolean, doubt: Doubt | undefined): void {
    const [name, ...words] = pragma.match(/\w+/g) ?? [];
    if (name === 'scalar_storage_order') this.byteOrder = words[0] === 'big' ? otherByteOrder(at) : undefined;
    if (name !== 'pack') return;
    const action = /^(push|pop|show)$/.test(words[0] ?? '') ? words.shift() : undefined;
    const label = words.find((word) => !/^\d/.test(word));
    const size = words.find((word) => /^\d/.test(word));
    if (action === 'pop') this.pop(label);
    if (action === 'push') this.pushed.push({ ...this.state, label });
    if (action === 'pop' || action === 'show') return;
    if (label !== undefined && (!action || (size === undefined && isMacro(label)))) {
      const message = `#pragma pack is given ${label}, which GCC does not expand and other compilers do`;
      this.state = { doubt: fatal(at, message, 'Write the number in its place.') };
    } else if (size !== undefined && !SIZES.includes(Number(size))) {
      this.state = { doubt: fatal(at, `expected 1, 2, 4, 8 or 16 in #pragma pack, got ${size}`) };
    } else if (size !== undefined || !action) {
      const pack = Number(size ?? 0) || undefined;
      this.state = { pack, doubt: pack ? doubt : undefined };
    }
  }

  /** For a `#pragma pack` in a branch that was left out, but not for certain. */
  readSkipped(pragma: string, doubt: Doubt): void {
    if (!/^pack\b/.test(pragma)) return;
    this.state = { ...this.state, doubt: /\d/.test(pragma) ? doubt : undefined };
  }

  private pop(label: string | undefined): void {
    const named = label === undefined ? -1 : this.pushed.findLastIndex((entry) => entry.label === label);
    this.state = this.pushed.splice(named)[0] ?? this.state;
  }
}

export function otherByteOrder(at: CToken): Doubt {
  return fatal(at, 'scalar_storage_order gives it another byte order', 'Use the ELF file of the firmware.');
}
