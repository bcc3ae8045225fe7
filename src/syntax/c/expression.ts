import { quote } from '../../text/escape.ts';
import { type Doubt, fatal, worse } from './doubt.ts';
import {
  applyOperator,
  balanced,
  bytesOfLiteral,
  type Integer,
  isKnown,
  type Operand,
  readNumber,
  type Widths,
  wrapped,
} from './integers.ts';
import { type Piece, qualifiedName } from './pieces.ts';
import type { CType } from './types.ts';

/** What an expression may refer to. An `#if` knows no types. */
export interface Names {
  readonly widths: Widths;
  readonly isCharSigned: boolean;
  /** A number that has a doubt counts as unknown. */
  readonly distrusts?: boolean;
  constant(name: string, at: Piece): Operand;
  /** The type that these pieces spell, if they spell one. */
  typeOf?(pieces: readonly Piece[]): CType | undefined;
  /** Works out `sizeof`, `offsetof` and their like; undefined for any other word. */
  measure?(word: Piece, operand: Piece): Operand | undefined;
}

const LEVELS = ['||', '&&', '|', '^', '&', '== !=', '< > <= >=', '<< >>', '+ -', '* / %'];
const PRECEDENCE = new Map(LEVELS.flatMap((level, index) => level.split(' ').map((symbol) => [symbol, index + 1])));
const LONGEST_EXPRESSION = 1000;

/** The value of an integer constant expression. `at` is where it stands, in case it is empty. */
export function evaluate(pieces: readonly Piece[], at: Piece, names: Names): Operand {
  if (pieces.length > LONGEST_EXPRESSION) return fatal(at, 'an expression is too long to work out');
  return new Evaluation(pieces, at, names).whole();
}

function withDoubts(result: Integer, ...sources: readonly { readonly doubt?: Doubt | undefined }[]): Integer {
  const doubt = sources.map((source) => source.doubt).reduce(worse, undefined);
  return doubt ? { ...result, doubt } : result;
}

class Evaluation {
  private readonly pieces: readonly Piece[];
  private readonly place: Piece;
  private readonly names: Names;
  private at = 0;

  constructor(pieces: readonly Piece[], place: Piece, names: Names) {
    this.pieces = pieces;
    this.place = place;
    this.names = names;
  }

  whole(): Operand {
    const result = this.conditional();
    return isKnown(result) && this.at < this.pieces.length ? this.unexpected('an operator') : result;
  }

  private unexpected(what: string): Doubt {
    const piece = this.pieces[this.at];
    this.at = this.pieces.length;
    return fatal(piece ?? this.place, `expected ${what}, got ${piece ? quote(piece.text) : 'nothing'}`);
  }

  private truth(holds: boolean): Integer {
    return wrapped(BigInt(holds), this.names.widths[0], true);
  }

  private conditional(): Operand {
    const condition = this.binary(1);
    if (this.pieces[this.at]?.text !== '?') return condition;
    this.at++;
    const yes = this.conditional();
    if (this.pieces[this.at]?.text !== ':') return isKnown(yes) ? this.unexpected('":"') : yes;
    this.at++;
    const no = this.conditional();
    if (!isKnown(condition)) return condition;
    const [chosen, other] = condition.value === 0n ? [no, yes] : [yes, no];
    if (!isKnown(chosen)) return chosen;
    return withDoubts(isKnown(other) ? balanced(chosen, other)[0] : chosen, condition, chosen);
  }

  private binary(weakest: number): Operand {
    let left = this.unary();
    for (let piece = this.pieces[this.at]; piece; piece = this.pieces[this.at]) {
      const isShift = piece.text === '>' && this.pieces[this.at + 1]?.text === '>';
      const symbol = isShift ? '>>' : piece.text;
      const precedence = PRECEDENCE.get(symbol) ?? 0;
      if (precedence < weakest) break;
      this.at += isShift ? 2 : 1;
      left = this.combine(symbol, piece, left, this.binary(precedence + 1));
    }
    return left;
  }

  private combine(symbol: string, at: Piece, left: Operand, right: Operand): Operand {
    const isLogical = symbol === '||' || symbol === '&&';
    const decides = (side: Operand): side is Integer => isKnown(side) && (side.value !== 0n) === (symbol === '||');
    const decisive = isLogical ? [left, right].find(decides) : undefined;
    if (decisive) return withDoubts(this.truth(symbol === '||'), decisive);
    if (!isKnown(left)) return left;
    if (!isKnown(right)) return right;
    const result = isLogical ? this.truth(symbol === '&&') : applyOperator(symbol, left, right, this.names.widths[0]);
    if (result) return withDoubts(result, left, right);
    return fatal(at, `${left.value} ${symbol} ${right.value} has no value in ${left.bits} bits`);
  }

  private unary(): Operand {
    const piece = this.pieces[this.at];
    const isCast = piece?.text === '(' && this.at + 1 < this.pieces.length;
    const type = isCast ? this.names.typeOf?.(piece.inner ?? []) : undefined;
    if (!piece || !(type || /^[-+~!]$/.test(piece.text))) return this.primary();
    this.at++;
    const operand = this.unary();
    if (type) return this.cast(type, piece, operand);
    if (!isKnown(operand) || piece.text === '+') return operand;
    const { value, bits, signed } = operand;
    const result =
      piece.text === '!' ? this.truth(value === 0n) : wrapped(piece.text === '-' ? -value : ~value, bits, signed);
    return withDoubts(result, operand);
  }

  private cast(type: CType, at: Piece, operand: Operand): Operand {
    if (type.doubt?.isFatal) return type.doubt;
    if (!isKnown(operand)) return operand;
    if (type.kind === 'bool') return withDoubts(this.truth(operand.value !== 0n), operand);
    if ((type.kind !== 'int' && type.kind !== 'enum') || (type.kind === 'int' && type.role === 'pointer')) {
      return fatal(at, `expected an integer, got a cast to ${type.name ?? type.kind}`);
    }
    const narrow = wrapped(operand.value, type.size * 8, type.signed);
    const [int] = this.names.widths;
    return withDoubts(narrow.bits < int ? wrapped(narrow.value, int, true) : narrow, type, operand);
  }

  private primary(): Operand {
    const piece = this.pieces[this.at];
    if (piece?.kind === 'name' || piece?.text === '::') return this.named(piece);
    const value = piece?.text === '(' ? evaluate(piece.inner ?? [], piece, this.names) : piece && this.literal(piece);
    if (!piece || !value) return this.unexpected('an integer');
    this.at++;
    return (piece.kind === 'number' && this.names.distrusts && piece.doubt) || value;
  }

  private literal({ kind, text }: Piece): Integer | undefined {
    const { widths, isCharSigned } = this.names;
    if (kind === 'number') return readNumber(text, widths);
    if (kind !== 'string' || !text.startsWith("'")) return undefined;
    const bytes = bytesOfLiteral(text);
    const value = bytes.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
    return wrapped(bytes.length === 1 ? wrapped(value, 8, isCharSigned).value : value, widths[0], true);
  }

  private named(word: Piece): Operand {
    const { pieces, names } = this;
    const next = pieces[this.at + 1];
    const measured = next && names.measure?.(word, next);
    if (measured) {
      this.at += 2;
      return measured;
    }
    const close = word.text === 'static_cast' ? pieces.findIndex(({ text }, at) => at > this.at && text === '>') : -1;
    const type = close < 0 ? undefined : names.typeOf?.(pieces.slice(this.at + 2, close));
    if (type) {
      this.at = close + 1;
      return this.cast(type, word, this.primary());
    }
    const { name, end } = qualifiedName(pieces, this.at);
    const value = names.constant(name, word);
    // What is unknown may be a macro with arguments, after which the expression goes on.
    this.at = !isKnown(value) && pieces[end]?.text === '(' ? end + 1 : end;
    return value;
  }
}
