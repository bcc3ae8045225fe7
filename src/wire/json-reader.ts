import type { ByteReader } from '../layout/byte-reader.ts';
import { limitHint } from '../model/limits.ts';
import { type Fields, setField, toInt, type Value } from '../model/value.ts';
import { quote } from '../text/escape.ts';

const SPACE: ReadonlySet<string> = new Set(' \t\n\r');
const PUNCTUATION: ReadonlySet<string> = new Set([...SPACE, ...',]}']);
const WORD_CHARACTER = /[-+.\w]/;
const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$/;
const [QUOTE, BACKSLASH] = Buffer.from('"\\');
const SHOWN_BYTES = 24;

/** JSON's syntax, read straight from bytes so that positions are exact and no digit of an integer is lost. */
export class JsonReader {
  readonly input: ByteReader;
  /** Where the latest value or key starts. */
  private start: number;
  private depth = 0;

  constructor(input: ByteReader) {
    this.input = input;
    this.start = input.offset;
  }

  /** Skips white space, and gives the next character; none at the end. */
  peek(): string {
    const { input } = this;
    while (SPACE.has(this.characterAt(input.offset))) input.offset++;
    return this.characterAt(input.offset);
  }

  /** Fails at the latest value. */
  refuse(expected: string): never {
    const { input, start } = this;
    if (start >= input.end) input.runOut(expected);
    const end = input.offset > start ? input.offset : input.end;
    const got = input.bytes.toString('utf8', start, Math.min(end, start + 4 * SHOWN_BYTES));
    const shown = quote(got, SHOWN_BYTES).slice(1, -1);
    return input.fail(`expected ${expected}, got ${shown}`, start);
  }

  acceptNull(): boolean {
    return this.peek() === 'n' && (this.word() === 'null' || this.refuse('a JSON value'));
  }

  bool(): boolean {
    const word = this.word();
    return word === 'true' || (word === 'false' ? false : this.refuse('true or false'));
  }

  /** As it is written. */
  number(expected: string): string {
    const word = this.word();
    return NUMBER.test(word) ? word : this.refuse(expected);
  }

  string(expected: string): string {
    const { input } = this;
    this.expect('"', expected);
    let at = input.offset;
    while (at < input.end && input.bytes[at] !== QUOTE) at += input.bytes[at] === BACKSLASH ? 2 : 1;
    input.take(Math.min(at, input.end) - input.offset);
    if (at >= input.end) input.runOut('the end of a string');
    try {
      return JSON.parse(input.bytes.toString('utf8', this.start, ++input.offset)) as string;
    } catch {
      return this.refuse('a string with valid escapes');
    }
  }

  array(item: (index: number) => void): void {
    this.sequence('[', ']', 'max-list-length', item);
  }

  /** At each call of `member`, the key is still the latest value. */
  object(member: (key: string) => void): void {
    this.sequence('{', '}', 'max-map-size', () => {
      const key = this.string('a key in quotes');
      const { start } = this;
      this.expect(':', '":"');
      this.start = start;
      member(key);
    });
  }

  any(): Value {
    switch (this.peek()) {
      case '"':
        return this.string('a string');
      case '[': {
        const items: Value[] = [];
        this.array(() => items.push(this.any()));
        return items;
      }
      case '{': {
        const fields: Fields = {};
        this.object((key) => setField(fields, key, this.any()));
        return fields;
      }
      case 't':
      case 'f':
        return this.bool();
      default: {
        if (this.acceptNull()) return null;
        const text = this.number('a JSON value');
        return /^-?[1-9]\d{0,99}$/.test(text) ? toInt(BigInt(text)) : Number(text);
      }
    }
  }

  /** Looks ahead, past the commas and closing brackets that follow. */
  endOfPunctuation(): number {
    let at = this.input.offset;
    while (PUNCTUATION.has(this.characterAt(at))) at++;
    return at;
  }

  /** Fails unless only white space is left. */
  finish(): void {
    if (this.peek() === '') return;
    this.start = this.input.offset;
    this.refuse('the end');
  }

  private characterAt(offset: number): string {
    return offset < this.input.end ? String.fromCharCode(this.input.bytes[offset] as number) : '';
  }

  private accept(symbol: string): boolean {
    const isNext = this.peek() === symbol;
    this.start = this.input.offset;
    if (isNext) this.input.take(1);
    return isNext;
  }

  private expect(symbol: string, expected: string): void {
    if (!this.accept(symbol)) this.refuse(expected);
  }

  private word(): string {
    const { input } = this;
    this.peek();
    this.start = input.offset;
    while (WORD_CHARACTER.test(this.characterAt(input.offset))) input.take(1);
    return input.bytes.toString('latin1', this.start, input.offset);
  }

  private sequence(
    opener: string,
    closer: string,
    limit: 'max-list-length' | 'max-map-size',
    item: (index: number) => void,
  ): void {
    const { input } = this;
    this.expect(opener, opener === '[' ? 'an array' : 'an object');
    const { 'max-depth': deepest, [limit]: most } = input.limits;
    if (++this.depth > deepest)
      input.fail(`this is nested more than ${deepest} deep`, this.start, limitHint('max-depth'));
    for (let index = 0; !this.accept(closer); index++) {
      if (index > 0) this.expect(',', `"," or "${closer}"`);
      if (index >= most) input.fail(`these items pass the limit of ${most}`, input.offset, limitHint(limit));
      input.admit(1, 0, limit);
      item(index);
    }
    this.depth--;
  }
}
