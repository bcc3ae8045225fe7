import protobufjs from 'protobufjs';
import type { Source } from '../../../model/source.ts';
import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import { scan, type Token } from '../../../syntax/scanner.ts';
import { quote } from '../../../text/escape.ts';
import { messageOf } from '../../../text/wording.ts';
import { declaredName, LEXICON, type Statement, splitStatements } from './statements.ts';

// protobufjs keeps no positions, stops at the first fault and drops some names. So it is given one token a line,
// with each declared name and number replaced by the index of its token: whatever it returns or refuses then
// leads back to the text. A statement that it refuses is left out, and the file is tried again.

const MOST_SYNTAX_ERRORS = 50;
const STAND_IN = /^[Nn](\d+)$/;
const INTEGER = /^-?(0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i;
const COMPLAINT = /^illegal ([a-z ]+) '(.*?)'(?:, '(.*)' expected)? \(line (\d+)\)$/s;
const EXPECTED: Readonly<Record<string, string>> = {
  id: 'an integer',
  integer: 'an integer that fits the type',
  name: 'a name',
  'type name': 'a name',
  'service name': 'a name',
  type: 'a type that is allowed here',
  reference: 'a type',
  value: 'a value',
  syntax: 'proto2 or proto3',
  edition: 'the edition 2023 or 2024',
};

/** A file's tokens, and protobufjs's reading of them. */
export class ParsedFile {
  readonly tokens: readonly Token[];
  /** The statements that were read. */
  statements: readonly Statement[];
  /** Undefined if the file could not be read at all. */
  readonly result: protobufjs.IParserResult | undefined;
  /** False if an error hides some of its types. */
  isWhole = true;
  private readonly diagnostics: Diagnostics;
  private readonly words: string[];
  private readonly declaring = new Map<number, Statement>();

  constructor(source: Source, diagnostics: Diagnostics) {
    this.diagnostics = diagnostics;
    this.tokens = scan(source, LEXICON, diagnostics);
    this.statements = splitStatements(this.tokens);
    this.words = this.tokens.map(({ text }) => text);
    for (const statement of this.statements) this.standIn(statement);
    const name = this.takePackage();
    this.result = this.parse();
    if (this.result && name !== undefined) this.result.package = name;
    this.isWhole &&= this.result !== undefined;
  }

  /** The index of the token behind a name that protobufjs gives, and the statement that it is in. */
  declarationOf(name: string): { readonly index: number; readonly statement: Statement } | undefined {
    const index = Number(STAND_IN.exec(name)?.[1]);
    const statement = this.declaring.get(index);
    return statement && { index, statement };
  }

  /** The statements outside any block that start with this word. */
  headed(keyword: string): Token[][] {
    return this.statements
      .filter(({ start, depth }) => depth === 0 && this.tokens[start]?.text === keyword)
      .map(({ start, stop }) => this.tokens.slice(start + 1, stop));
  }

  /** protobufjs wants the package before any definition and protoc does not, so it is kept from seeing a sound one. */
  private takePackage(): string | undefined {
    const { words } = this;
    const [only, second] = this.statements.filter(({ start, depth }) => depth === 0 && words[start] === 'package');
    if (!only || second) return undefined;
    const name = words.slice(only.start + 1, only.end).join('');
    if (only.end !== only.start + 3 || !/^[a-z_]\w*(\.[a-z_]\w*)*;$/i.test(name)) return undefined;
    words.fill('', only.start, only.end);
    return name.slice(0, -1);
  }

  private standIn(statement: Statement): void {
    const { words } = this;
    const number = (at: number): void => {
      if (INTEGER.test(words[at] ?? '') || /^max$/i.test(words[at] ?? '')) words[at] = String(at);
    };
    if (/^(reserved|extensions)$/.test(words[statement.start] ?? '')) {
      for (let at = statement.start; at < statement.stop && words[at] !== '['; at++) number(at);
    }
    const name = declaredName(this.tokens, statement);
    if (name === undefined || !/^[a-z_]\w*$/i.test(words[name] ?? '')) return;
    words[name] = `N${name}`;
    this.declaring.set(name, statement);
    if (words[name + 1] === '=') number(name + 2);
  }

  private parse(): protobufjs.IParserResult | undefined {
    for (let errors = 0; errors < MOST_SYNTAX_ERRORS; errors++) {
      try {
        return parseOnly(this.words.join('\n'));
      } catch (error) {
        const refused = this.report(messageOf(error));
        if (!refused) break;
        this.words.fill('', refused.start, refused.end);
        this.statements = this.statements.filter(({ start }) => start < refused.start || start >= refused.end);
        const first = this.tokens[refused.start]?.text ?? '';
        if (/^(syntax|edition|package|import)$/.test(first)) break;
        if (refused.end > refused.stop + 1) this.isWhole = false;
      }
    }
    return undefined;
  }

  /** Returns the statement at fault, if the rest can be read without it. */
  private report(complaint: string): Statement | undefined {
    const { tokens, words } = this;
    const [, what = '', word, wanted, line] = COMPLAINT.exec(complaint) ?? [];
    const last = tokens.at(-1) as Token;
    if (complaint === 'max depth exceeded') {
      const deepest = this.statements.reduce((a, b) => (b.depth > a.depth ? b : a));
      this.diagnostics.error(
        tokens[deepest.start],
        'this is nested too deep',
        `Like protoc, rpcc takes ${protobufjs.util.nestingLimit} levels of messages, whatever --max-depth says.`,
      );
      return undefined;
    }
    if (line === undefined || (word === 'null' && words[Number(line) - 1] !== 'null')) {
      this.diagnostics.error(last, 'the file ends inside a declaration', 'Look for a missing "}" or ";".');
      return undefined;
    }
    // The parser may have looked ahead.
    const seen = Math.min(Number(line), tokens.length) - 1;
    const isMeant = (at: number): boolean => words[at] === word || words[at]?.slice(1, -1) === word;
    const index = [seen, seen - 1, seen - 2, seen - 3].find(isMeant) ?? seen;
    const token = tokens[index] as Token;
    const statement = this.statements.find(({ start, stop }) => start <= index && index <= stop);
    const expected = wanted === undefined ? EXPECTED[what] : `"${wanted}"`;
    const got = token.kind === 'string' ? quote(token.text.slice(1, -1)) : quote(token.text);
    const hint = index === statement?.start && !expected ? labelHint(token, statement) : undefined;
    this.diagnostics.error(token, expected ? `expected ${expected}, got ${got}` : `unexpected ${got}`, hint);
    return statement;
  }
}

/**
 * Names and numbers are checked later and by protoc's rules, so protobufjs is kept from looking for what extensions
 * extend, and from indexing a message again for each of its fields. Both take quadratic time.
 */
function parseOnly(text: string): protobufjs.IParserResult {
  const { prototype } = protobufjs.Type;
  Object.defineProperty(prototype, '_fieldsById', { configurable: true, get: () => ({}), set(): void {} });
  try {
    return protobufjs.parse(text, Object.assign(new protobufjs.Root(), { _handleAdd(): void {} }), { keepCase: true });
  } finally {
    Reflect.deleteProperty(prototype, '_fieldsById');
  }
}

function labelHint({ text, kind }: Token, { depth }: Statement): string | undefined {
  if (depth === 0 || kind !== 'name') return undefined;
  if (text === 'required' || text === 'optional') return `This syntax or edition has no "${text}" fields.`;
  return 'A proto2 field starts with optional, required or repeated. A file is proto2 unless it says otherwise.';
}

/** The value of a number's token, which the stand-ins have shown to be whole. */
export function integerOf({ text }: Token, max: number): number {
  if (/^max$/i.test(text)) return max;
  const magnitude = Number(text.replace(/^-/, '').replace(/^0(?=\d)/, '0o'));
  return text.startsWith('-') ? 0 - magnitude : magnitude;
}
