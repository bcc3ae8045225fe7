import type { Location } from '../../../model/source.ts';
import type { TokenCursor } from '../../../syntax/token-cursor.ts';
import type { Expr, ExprBody } from './ast.ts';
import { parseName, parseNumber, parseString, spanFrom } from './lexicon.ts';

const LOOSEST_FIRST = ['||', '&&', '|', '^', '&', '== !=', '< <= > >=', '<< >>', '+ -', '* / %'];
const PRECEDENCE: ReadonlyMap<string, number> = new Map(
  LOOSEST_FIRST.flatMap((operators, level) => operators.split(' ').map((operator) => [operator, level] as const)),
);
const PREFIXES: ReadonlySet<string> = new Set(['+', '-', '~', '!']);
const BUILT_IN_FUNCTIONS: ReadonlySet<string> = new Set(['lengthof', 'valueof', 'numbits']);

/** `inAngles` is for the width in `bit<…>`, which a `>` ends. */
export function parseExpression(cursor: TokenCursor, inAngles = false): Expr {
  return cursor.nested(() => {
    const first = cursor.peek();
    const test = parseBinary(cursor, 0, inAngles);
    if (!cursor.accept('?')) return test;
    const yes = parseExpression(cursor);
    cursor.expect(':');
    return located(cursor, first, { kind: 'ternary', test, yes, no: parseExpression(cursor, inAngles) });
  });
}

function located(cursor: TokenCursor, first: Location, body: ExprBody): Expr {
  return { ...body, location: spanFrom(cursor, first) };
}

/** Whether the next `>` comes before the name that is being declared, and not before an operand. */
function closesAngles(cursor: TokenCursor): boolean {
  const { text } = cursor.peek(2);
  return cursor.peek(1).kind === 'name' && !PRECEDENCE.has(text) && !['?', '.', '('].includes(text);
}

function peekOperator(cursor: TokenCursor, inAngles: boolean): string | undefined {
  const token = cursor.peek();
  if (token.text !== '>') return token.text;
  if (!cursor.is('>', 1)) return inAngles && closesAngles(cursor) ? undefined : '>';
  return cursor.peek(1).offset === token.offset + 1 ? '>>' : cursor.fail(token, 'expected ">>", got a space inside it');
}

function parseBinary(cursor: TokenCursor, loosest: number, inAngles: boolean): Expr {
  const first = cursor.peek();
  let left = parseUnary(cursor);
  for (;;) {
    const operator = peekOperator(cursor, inAngles) ?? '';
    const level = PRECEDENCE.get(operator) ?? -1;
    if (level < loosest) return left;
    cursor.position += operator === '>>' ? 2 : 1;
    const right = cursor.nested(() => parseBinary(cursor, level + 1, inAngles));
    left = located(cursor, first, { kind: 'binary', operator, left, right });
  }
}

function parseUnary(cursor: TokenCursor): Expr {
  const first = cursor.peek();
  if (PREFIXES.has(first.text)) {
    const operator = cursor.next().text;
    return located(cursor, first, { kind: 'unary', operator, operand: cursor.nested(() => parseUnary(cursor)) });
  }
  let expr = located(cursor, first, parsePrimary(cursor));
  for (let next = parseSuffix(cursor, expr); next; next = parseSuffix(cursor, expr)) {
    expr = located(cursor, first, next);
  }
  return expr;
}

function parseSuffix(cursor: TokenCursor, expr: Expr): ExprBody | undefined {
  if (cursor.accept('.')) return { kind: 'member', object: expr, name: parseName(cursor, 'a name') };
  if (cursor.accept('[')) return { kind: 'element', array: expr, index: parseUpTo(cursor, ']') };
  if (!cursor.accept('(')) return undefined;
  if (!cursor.accept(')')) cursor.unexpected('")"', 'A function takes no arguments.');
  return { kind: 'call', callee: expr };
}

/** An expression and the symbol that ends it. */
export function parseUpTo(cursor: TokenCursor, closer: string): Expr {
  const expr = parseExpression(cursor);
  cursor.expect(closer);
  return expr;
}

function parsePrimary(cursor: TokenCursor): ExprBody {
  const { kind, text } = cursor.peek();
  if (kind === 'number') return { kind: 'literal', ...parseNumber(cursor) };
  if (kind === 'string') return { kind: 'literal', sort: 'string', value: parseString(cursor) };
  if (cursor.accept('true') || cursor.accept('false')) return { kind: 'literal', sort: 'bool', value: text === 'true' };
  if (cursor.accept('@index')) return { kind: '@index' };
  if (cursor.accept('(')) return parseUpTo(cursor, ')');
  if (text !== 'isset' && !BUILT_IN_FUNCTIONS.has(text)) {
    return { kind: 'name', name: parseName(cursor, 'an expression') };
  }
  cursor.next();
  cursor.expect('(');
  if (text !== 'isset') return { kind: 'unary', operator: text, operand: parseUpTo(cursor, ')') };
  return { kind: 'binary', operator: text, left: parseUpTo(cursor, ','), right: parseUpTo(cursor, ')') };
}
