import type { Location } from '../../model/source.ts';
import { fatal } from './doubt.ts';
import type { Target } from './targets.ts';
import { type CInt, type CType, unknownType } from './types.ts';

/** The keywords of which the language's own types are made. */
export const TYPE_WORDS: ReadonlySet<string> = new Set(
  'void char short int long signed unsigned float double _Bool _Complex __int128 __signed__'.split(' '),
);

export function integer(name: string, size: number, signed: boolean, target: Target, role?: CInt['role']): CInt {
  return { kind: 'int', name, size, align: Math.min(size, target.mostAlign), signed, role };
}

/** An address in the device. What it points at does not travel. */
export function pointer(name: string, target: Target): CInt {
  return integer(name, target.pointer, false, target, 'pointer');
}

function float(name: string, size: number, target: Target, at: Location | undefined): CType {
  if (size <= 8) return { kind: 'float', name, size, align: Math.min(size, target.mostAlign) };
  return unknownType(name, fatal(at, `rpcc has no numbers as wide as ${name}`));
}

function fromLibrary(name: string, target: Target): CType | undefined {
  if (/^(size|uintptr)_t$/.test(name)) return integer(name, target.pointer, false, target);
  if (/^(ssize|ptrdiff|intptr)_t$/.test(name)) return integer(name, target.pointer, true, target);
  if (name === 'wchar_t') return integer(name, target.wchar.size, target.wchar.signed, target);
  const [, sign, variety, bits] = /^(?:(u?)int|char)(_least|_fast)?(8|16|32|64|max)_t$/.exec(name) ?? [];
  if (bits === undefined) return undefined;
  const least = bits === 'max' ? 8 : Number(bits) / 8;
  return integer(name, variety === '_fast' ? (target.fast[Math.log2(least)] ?? 8) : least, sign === '', target);
}

/** One of the language's or the standard headers' own types, by its words without `std::`. */
export function builtInType(name: string, target: Target, at?: Location): CType | undefined {
  if (name === 'bool' || name === '_Bool') return { kind: 'bool', name, size: 1, align: 1 };
  const words = name.split(' ');
  if (!words.every((word) => TYPE_WORDS.has(word))) return fromLibrary(name, target);
  const rest = words.filter((word) => !/signed/.test(word)).sort();
  const isPlain = rest.length === words.length;
  const signed = !words.includes('unsigned');
  if (name === 'void') return unknownType(name, fatal(at, 'void has no values'), 'void');
  if (name === 'float') return float(name, 4, target, at);
  if (name === 'double') return float(name, target.double, target, at);
  if (name === 'char') return integer(name, 1, target.isCharSigned, target, 'char');
  if (isPlain && rest.join() === 'double,long') return float(name, target.longDouble, target, at);
  const sizes: Record<string, number> = { '': target.int, char: 1, short: 2, long: target.long, 'long long': 8 };
  const size = sizes[rest.join(' ').replace(/^int ?/, '')];
  if (size === undefined) return unknownType(name, fatal(at, `rpcc has no layout for ${name}`));
  return integer(name, size, signed, target);
}
