import type { Piece } from './pieces.ts';

type Operator = readonly [precedence: number, apply: (a: bigint, b: bigint) => bigint | undefined];

const isShift = (bits: bigint): boolean => bits >= 0n && bits < 64n;
const OPERATORS = new Map<string, Operator>([
  ['|', [1, (a, b) => a | b]],
  ['^', [2, (a, b) => a ^ b]],
  ['&', [3, (a, b) => a & b]],
  ['<<', [4, (a, b) => (isShift(b) ? a << b : undefined)]],
  ['>>', [4, (a, b) => (isShift(b) ? a >> b : undefined)]],
  ['+', [5, (a, b) => a + b]],
  ['-', [5, (a, b) => a - b]],
  ['*', [6, (a, b) => a * b]],
  ['/', [6, (a, b) => (b === 0n ? undefined : a / b)]],
  ['%', [6, (a, b) => (b === 0n ? undefined : a % b)]],
]);
const LONGEST_EXPRESSION = 256;
const BEYOND_C = 2n ** 64n;

function literal({ kind, text }: Piece): bigint | undefined {
  if (kind === 'string') return /^'[ -[\]-~]'$/.test(text) ? BigInt(text.charCodeAt(1)) : undefined;
  const digits = /^(0x[\da-f]{1,16}|0b[01]{1,64}|0[0-7]{0,22}|[1-9]\d{0,19})[ul]*$/i.exec(
    text.replaceAll("'", ''),
  )?.[1];
  return digits === undefined ? undefined : BigInt(digits.replace(/^0(?=\d)/, '0o'));
}

/** The value of an integer constant expression. Undefined unless it is all literals, known names and arithmetic. */
export function evaluate(
  pieces: readonly Piece[],
  constantOf: (name: string) => bigint | undefined,
): bigint | undefined {
  if (pieces.length > LONGEST_EXPRESSION) return undefined;
  let at = 0;

  function operand(): bigint | undefined {
    let negations: string[] = [];
    while (/^[-+~]$/.test(pieces[at]?.text ?? '')) negations = [(pieces[at++] as Piece).text, ...negations];
    const value = primary();
    if (value === undefined) return undefined;
    return negations.reduce((result, sign) => (sign === '-' ? -result : sign === '~' ? ~result : result), value);
  }

  function primary(): bigint | undefined {
    const piece = pieces[at++];
    if (piece?.text === '(') return evaluate(piece.inner ?? [], constantOf);
    if (piece?.kind !== 'name') return piece && literal(piece);
    let name = piece.text;
    for (; pieces[at]?.text === '::'; at += 2) name += `::${pieces[at + 1]?.text}`;
    return constantOf(name);
  }

  function expression(weakest: number): bigint | undefined {
    let left = operand();
    while (left !== undefined && at < pieces.length) {
      const { text } = pieces[at] as Piece;
      const symbol = /^[<>]$/.test(text) && pieces[at + 1]?.text === text ? text + text : text;
      const [precedence, apply] = OPERATORS.get(symbol) ?? [];
      if (!precedence || !apply) return undefined;
      if (precedence < weakest) break;
      at += symbol.length;
      const right = expression(precedence + 1);
      left = right === undefined ? undefined : apply(left, right);
      if (left !== undefined && (left >= BEYOND_C || left <= -BEYOND_C)) return undefined;
    }
    return left;
  }

  return expression(1);
}
