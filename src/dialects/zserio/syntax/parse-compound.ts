import type { TokenCursor } from '../../../syntax/token-cursor.ts';
import type { CaseNode, CompoundNode, Expr, FieldNode, FunctionNode, Typed } from './ast.ts';
import { isIdentifier, parseList, parseName } from './lexicon.ts';
import { parseExpression, parseUpTo } from './parse-expression.ts';
import { parseTemplateParameters, parseTypeRef, parseTypeUse } from './parse-type.ts';

/** The items between braces. After a fault in one, goes on behind its `;`. */
export function parseBlock<T>(cursor: TokenCursor, parse: () => T): T[] {
  cursor.expect('{');
  return cursor.items('}', parse, () => cursor.is(';', -1) || cursor.is('function'));
}

export function parseTyped(cursor: TokenCursor, what: string): Typed {
  const ref = parseTypeRef(cursor);
  return { ...parseName(cursor, what), ref };
}

export function parseCompound(cursor: TokenCursor, kind: CompoundNode['kind']): CompoundNode {
  const name = parseName(cursor, `the name of the ${kind}`);
  const templateParameters = parseTemplateParameters(cursor);
  const hasParameters = kind === 'choice' ? cursor.expect('(') : cursor.accept('(');
  const parameters = hasParameters ? parseList(cursor, () => parseTyped(cursor, 'a parameter name')) : [];
  if (hasParameters) cursor.expect(')');
  const selector = kind === 'choice' && cursor.expect('on') ? parseExpression(cursor) : undefined;
  const cases: CaseNode[] = [];
  const fields: FieldNode[] = [];
  const functions: FunctionNode[] = [];
  parseBlock(cursor, () => {
    if (cursor.is('function')) functions.push(parseFunction(cursor));
    else if (kind === 'choice') cases.push(parseCase(cursor));
    else fields.push(kind === 'struct' ? parseField(cursor) : parseBranch(cursor));
  });
  for (const { field } of cases) if (field) fields.push(field);
  return { ...name, kind, templateParameters, parameters, selector, cases, fields, functions };
}

function parseFunction(cursor: TokenCursor): FunctionNode {
  const { doc } = cursor.next();
  const head = parseTyped(cursor, 'a function name');
  for (const text of ['(', ')', '{', 'return']) cursor.expect(text);
  const body = parseUpTo(cursor, ';');
  cursor.expect('}');
  return { ...head, doc, body };
}

function parseCase(cursor: TokenCursor): CaseNode {
  const location = cursor.peek();
  const labels: Expr[] = [];
  while (cursor.accept('case')) labels.push(parseUpTo(cursor, ':'));
  if (labels.length === 0) {
    if (!cursor.accept('default')) cursor.unexpected('"case" or "default"');
    cursor.expect(':');
  }
  const branch = cursor.accept(';') ? undefined : parseBranch(cursor);
  return { labels, location, field: branch && { ...branch, doc: branch.doc ?? location.doc } };
}

function parseSlot(cursor: TokenCursor): Omit<FieldNode, 'constraint'> {
  const { doc } = cursor.peek();
  const packed = Boolean(cursor.accept('packed'));
  const implicit = Boolean(cursor.accept('implicit'));
  const use = parseTypeUse(cursor);
  const name = parseName(cursor, 'a field name');
  const array = cursor.accept('[') && { length: cursor.accept(']') ? undefined : parseUpTo(cursor, ']') };
  return { ...name, doc, packed, implicit, use, array };
}

function parseClause(cursor: TokenCursor, opener: string): Expr | undefined {
  return cursor.accept(opener) && parseExpression(cursor);
}

function parseBranch(cursor: TokenCursor): FieldNode {
  const branch = { ...parseSlot(cursor), constraint: parseClause(cursor, ':') };
  cursor.expect(';');
  return branch;
}

/** Whether a path such as `toc.starts[@index]` and a colon come next. */
function startsWithLabel(cursor: TokenCursor): boolean {
  if (!isIdentifier(cursor.peek())) return false;
  let open = 0;
  for (let ahead = 1; ; ahead++) {
    const { kind, text } = cursor.peek(ahead);
    if (kind === 'end' || text === ';') return false;
    if (text === '[') open++;
    else if (text === ']') open--;
    else if (open === 0 && text !== '.' && !cursor.is('.', ahead - 1)) return text === ':';
  }
}

function parseField(cursor: TokenCursor): FieldNode {
  const { doc } = cursor.peek();
  const alignment = cursor.accept('align') && cursor.expect('(') && parseUpTo(cursor, ')');
  if (alignment) cursor.expect(':');
  const labelDoc = cursor.peek().doc;
  const offset = startsWithLabel(cursor) ? parseUpTo(cursor, ':') : undefined;
  const markDoc = cursor.peek().doc;
  const extended = Boolean(cursor.accept('extend'));
  const optional = Boolean(cursor.accept('optional'));
  const slot = parseSlot(cursor);
  const initial = parseClause(cursor, '=');
  const condition = parseClause(cursor, 'if');
  const constraint = parseClause(cursor, ':');
  cursor.expect(';');
  const marks = { alignment, offset, extended, optional, initial, condition, constraint };
  return { ...slot, ...marks, doc: doc ?? labelDoc ?? markDoc };
}
