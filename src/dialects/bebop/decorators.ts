import type { Diagnostics } from '../../syntax/diagnostics.ts';
import { quote } from '../../text/escape.ts';
import { UINT32 } from './scalars.ts';
import { integerValue, stringValue } from './terms.ts';
import type { Decorator, Head } from './tree.ts';

interface Decorations {
  /** The doc comment, followed by what the decorators say. */
  readonly doc: string | undefined;
  readonly isDeprecated: boolean;
  readonly isFlags: boolean;
  readonly opcode: number | undefined;
}

/** Checks the decorators of a declaration, `what`, that may have the `allowed` ones. */
export function readDecorators(
  head: Head,
  what: string,
  allowed: readonly string[],
  diagnostics: Diagnostics,
): Decorations {
  diagnostics.refuseRepeats(
    head.decorators,
    ({ name }) => name,
    ({ name }) => `the decorator ${name} is given twice`,
  );
  for (const { name, location } of head.decorators) {
    if (!allowed.includes(name)) diagnostics.error(location, `${what} cannot have the decorator ${name}`);
  }
  const find = (name: string): Decorator | undefined =>
    allowed.includes(name) ? head.decorators.find((decorator) => decorator.name === name) : undefined;
  const [deprecated, numbered] = [find('deprecated'), find('opcode')];
  const opcode = numbered && opcodeOf(numbered, diagnostics);
  const lines = [
    head.doc,
    deprecated && `Deprecated: ${reasonOf(deprecated, diagnostics)}`,
    opcode !== undefined && `Opcode: 0x${opcode.toString(16)}`,
  ];
  const doc = lines.filter(Boolean).join('\n') || undefined;
  return { doc, isDeprecated: deprecated !== undefined, isFlags: find('flags') !== undefined, opcode };
}

function reasonOf({ argument, location }: Decorator, diagnostics: Diagnostics): string {
  if (argument?.kind === 'string') return stringValue(argument);
  diagnostics.error(location, 'expected a reason, as in deprecated("use Other")');
  return '';
}

function opcodeOf({ argument, location }: Decorator, diagnostics: Diagnostics): number | undefined {
  const text = argument?.kind === 'string' ? stringValue(argument) : '';
  if (/^[\0-\x7f]{4}$/.test(text)) return Buffer.from(text).readUInt32LE();
  const number = integerValue(argument?.text ?? '');
  if (number !== undefined && number <= UINT32.max) return Number(number);
  const got = argument ? quote(text || argument.text) : 'nothing';
  diagnostics.error(argument ?? location, `expected a uint32 or four ASCII characters as an opcode, got ${got}`);
  return undefined;
}
