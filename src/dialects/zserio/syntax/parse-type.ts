import type { TokenCursor } from '../../../syntax/token-cursor.ts';
import type { Expr, Named, TypeRef, TypeUse } from './ast.ts';
import { BUILT_IN_TYPE, parseDottedName, parseList, parseName, spanFrom } from './lexicon.ts';
import { parseExpression } from './parse-expression.ts';

/** Whether the next `<` opens a list of types, and not the width of a subtype of `bit`. */
function opensTemplate(cursor: TokenCursor): boolean {
  if (!cursor.is('<') || cursor.peek(1).kind !== 'name') return false;
  let ahead = 1;
  while (cursor.is('.', ahead + 1)) ahead += 2;
  return [',', '<', '>', ':'].includes(cursor.peek(ahead + 1).text);
}

export function parseTypeRef(cursor: TokenCursor): TypeRef {
  const first = cursor.peek();
  if (BUILT_IN_TYPE.test(first.text)) {
    let name = cursor.next().text;
    if ((name === 'bit' || name === 'int') && cursor.accept(':')) {
      const width = cursor.expectKind('number', 'a width in bits');
      if (!/^[1-9]\d?$/.test(width.text) || Number(width.text) > 64) {
        cursor.fail(width, `expected a width from 1 to 64, got ${width.text}`);
      }
      name += `:${width.text}`;
    }
    return { name, templateArguments: [], location: spanFrom(cursor, first) };
  }
  const { name, location } = parseDottedName(cursor, 'a type');
  if (!opensTemplate(cursor)) return { name, location, templateArguments: [] };
  cursor.next();
  const templateArguments = cursor.nested(() => parseList(cursor, () => parseTypeRef(cursor)));
  cursor.expect('>');
  return { name, location, templateArguments };
}

/** `inTable` allows arguments of the form `explicit name`. */
export function parseTypeUse(cursor: TokenCursor, inTable = false): TypeUse {
  const ref = parseTypeRef(cursor);
  if (cursor.accept('<')) {
    const width = parseExpression(cursor, true);
    cursor.expect('>');
    return { ref, width };
  }
  if (!cursor.accept('(')) return { ref };
  const given = parseList(cursor, (): Expr => {
    if (inTable) cursor.accept('explicit');
    return parseExpression(cursor);
  });
  cursor.expect(')');
  return { ref, arguments: given };
}

export function parseTemplateParameters(cursor: TokenCursor): Named[] {
  if (!cursor.accept('<')) return [];
  const names = parseList(cursor, () => parseName(cursor, 'the name of a template parameter'));
  cursor.expect('>');
  return names;
}
