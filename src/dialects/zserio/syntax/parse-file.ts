import type { Source } from '../../../model/source.ts';
import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import { scan } from '../../../syntax/scanner.ts';
import { TokenCursor } from '../../../syntax/token-cursor.ts';
import { suggest } from '../../../text/suggest.ts';
import type { Declaration, EnumNode, FileNode, ImportNode, ItemNode, MethodNode, Named, TopicNode } from './ast.ts';
import { LEXICON, parseDottedName, parseName, parseString } from './lexicon.ts';
import { parseBlock, parseCompound, parseTyped } from './parse-compound.ts';
import { parseExpression, parseUpTo } from './parse-expression.ts';
import { parseTemplateParameters, parseTypeRef, parseTypeUse } from './parse-type.ts';

const DECLARATIONS: Readonly<Record<Declaration['kind'], (cursor: TokenCursor) => Declaration>> = {
  struct: (cursor) => parseCompound(cursor, 'struct'),
  choice: (cursor) => parseCompound(cursor, 'choice'),
  union: (cursor) => parseCompound(cursor, 'union'),
  enum: (cursor) => parseEnum(cursor, 'enum'),
  bitmask: (cursor) => parseEnum(cursor, 'bitmask'),
  subtype: (cursor) => ({ kind: 'subtype', ...parseTyped(cursor, 'the name of the subtype') }),
  instantiate: (cursor) => ({ kind: 'instantiate', ...parseTyped(cursor, 'a name for the type') }),
  const(cursor: TokenCursor): Declaration {
    const use = parseTypeUse(cursor);
    const name = parseName(cursor, 'the name of the constant');
    cursor.expect('=');
    return { ...name, kind: 'const', use, value: parseExpression(cursor) };
  },
  service(cursor: TokenCursor): Declaration {
    const name = parseName(cursor, 'the name of the service');
    return { ...name, kind: 'service', methods: parseBlock(cursor, () => parseMethod(cursor)) };
  },
  pubsub(cursor: TokenCursor): Declaration {
    const name = parseName(cursor, 'the name of the pubsub');
    return { ...name, kind: 'pubsub', topics: parseBlock(cursor, () => parseTopic(cursor)) };
  },
  sql_table(cursor: TokenCursor): Declaration {
    const name = parseName(cursor, 'the name of the table');
    parseTemplateParameters(cursor);
    if (cursor.accept('using')) parseName(cursor, 'the name of a module');
    parseBlock(cursor, () => skipColumn(cursor));
    return { ...name, kind: 'sql_table' };
  },
  sql_database(cursor: TokenCursor): Declaration {
    const name = parseName(cursor, 'the name of the database');
    parseBlock(cursor, () => skipColumn(cursor));
    return { ...name, kind: 'sql_database' };
  },
  rule_group(cursor: TokenCursor): Declaration {
    const name = parseName(cursor, 'the name of the group');
    parseBlock(cursor, () => cursor.expect('rule') && parseUpTo(cursor, ';'));
    return { ...name, kind: 'rule_group' };
  },
};

export function parseFile(source: Source, diagnostics: Diagnostics, maxDepth: number): FileNode {
  const cursor = new TokenCursor(scan(source, LEXICON, diagnostics), diagnostics, maxDepth);
  const startsStatement = (): boolean => cursor.is(';', -1) || Object.hasOwn(DECLARATIONS, cursor.peek().text);

  function statement<T>(keyword: string, parse: (cursor: TokenCursor) => T): T | undefined {
    if (!cursor.is(keyword)) return undefined;
    return cursor.recover(() => {
      cursor.next();
      const result = parse(cursor);
      cursor.expect(';');
      return result;
    }, startsStatement);
  }

  const version = statement('zserio_compatibility_version', parseVersion);
  const name = statement('package', (): Named => parseDottedName(cursor, 'a package name'));
  const imports: ImportNode[] = [];
  while (cursor.is('import')) {
    const node = statement('import', parseImport);
    if (node) imports.push(node);
  }
  const declarations = cursor.items(undefined, () => parseDeclaration(cursor), startsStatement);
  return { source, version, package: name, imports, declarations };
}

function parseVersion(cursor: TokenCursor): string {
  cursor.expect('(');
  const token = cursor.peek();
  const version = parseString(cursor);
  if (!/^\d+\.\d+\.\d+/.test(version)) cursor.fail(token, 'expected a version such as "2.8.0"');
  cursor.expect(')');
  return version;
}

function parseImport(cursor: TokenCursor): ImportNode {
  const { name, location } = parseDottedName(cursor, 'a package name');
  if (cursor.accept('.') && cursor.expect('*')) return { packageName: name, symbol: undefined, location };
  const dot = name.lastIndexOf('.');
  if (dot < 0) cursor.unexpected('"."', `Write import ${name}.*; for the whole package.`);
  return { packageName: name.slice(0, dot), symbol: name.slice(dot + 1), location };
}

function parseDeclaration(cursor: TokenCursor): Declaration {
  const { text, doc } = cursor.peek();
  if (!Object.hasOwn(DECLARATIONS, text)) {
    const isLate = text === 'import' || text === 'package';
    const hint = isLate ? 'A file has its package first, then its imports.' : suggest(text, Object.keys(DECLARATIONS));
    cursor.unexpected('a declaration', hint);
  }
  cursor.next();
  const declaration = DECLARATIONS[text as Declaration['kind']](cursor);
  if (!cursor.accept(';')) cursor.unexpected('";"', 'Every declaration ends in a semicolon, also after its brace.');
  return { ...declaration, doc };
}

function parseEnum(cursor: TokenCursor, kind: EnumNode['kind']): EnumNode {
  const use = parseTypeUse(cursor);
  const name = parseName(cursor, `the name of the ${kind}`);
  const items: ItemNode[] = [];
  cursor.expect('{');
  do {
    const { doc } = cursor.peek();
    const mark = kind === 'enum' ? (cursor.accept('@deprecated') ?? cursor.accept('@removed')) : undefined;
    const item = parseName(cursor, 'the name of an item');
    const value = cursor.accept('=') && parseExpression(cursor);
    items.push({ ...item, doc, value, status: mark?.text.slice(1) as ItemNode['status'] });
  } while (cursor.accept(',') && !cursor.is('}'));
  if (!cursor.accept('}')) cursor.unexpected('"," or "}"');
  return { ...name, kind, use, items };
}

function parseMethod(cursor: TokenCursor): MethodNode {
  const { doc } = cursor.peek();
  const { ref: response, name, location } = parseTyped(cursor, 'a method name');
  cursor.expect('(');
  const request = parseTypeRef(cursor);
  cursor.expect(')');
  cursor.expect(';');
  return { name, location, doc, request, response };
}

function parseTopic(cursor: TokenCursor): TopicNode {
  const { doc } = cursor.peek();
  const direction = (cursor.accept('publish') ?? cursor.accept('subscribe'))?.text;
  cursor.expect('topic');
  cursor.expect('(');
  const topic = parseUpTo(cursor, ')');
  const message = parseTyped(cursor, 'a message name');
  cursor.expect(';');
  return { ...message, doc, direction, topic };
}

function skipColumn(cursor: TokenCursor): void {
  if (!cursor.is('sql') && !cursor.accept('sql_without_rowid')) {
    cursor.accept('sql_virtual');
    parseTypeUse(cursor, true);
    parseName(cursor, 'a name');
  }
  if (cursor.accept('sql')) parseExpression(cursor);
  cursor.expect(';');
}
