import { Diagnostics } from '../diagnostics.ts';
import type { Verdict } from './conditions.ts';
import { type Doubt, fatal, worse } from './doubt.ts';
import { evaluate, type Names } from './expression.ts';
import { type Integer, isKnown, type Operand } from './integers.ts';
import type { Macros } from './macros.ts';
import { groupTokens } from './pieces.ts';
import type { HeaderSettings } from './settings.ts';
import { type CToken, textOf } from './tokens.ts';

export interface ConditionContext {
  readonly settings: HeaderSettings;
  readonly macros: Macros;
  /** Why the compiler may have had a definition of a name that has none here, if it may. */
  doubtAbout(name: CToken, isValueNeeded: boolean): Doubt | undefined;
  hasHeader(operand: readonly CToken[]): boolean;
}

/** What GCC answers by itself. */
const QUERY = /^__has_(include|attribute|c_attribute|cpp_attribute|builtin)$/;
const ZERO: Integer = { value: 0n, bits: 64, signed: true };

/** Puts 1 or 0 in place of `defined X` and the like, whose operands must not be expanded. */
function answerQueries(tokens: readonly CToken[], context: ConditionContext): CToken[] {
  const answered: CToken[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at] as CToken;
    if (token.text !== 'defined' && !QUERY.test(token.text)) {
      answered.push(token);
      continue;
    }
    const isEnclosed = tokens[at + 1]?.text === '(';
    let end = at + 1;
    while (isEnclosed && end < tokens.length && tokens[end]?.text !== ')') end++;
    const operand = tokens.slice(at + (isEnclosed ? 2 : 1), isEnclosed ? end : end + 1);
    const { holds, doubt } = answer(token, operand, context);
    answered.push({ ...token, kind: 'number', text: holds ? '1' : '0', doubt });
    at = end;
  }
  return answered;
}

function answer(query: CToken, operand: readonly CToken[], context: ConditionContext): Verdict {
  const [name] = operand;
  if (name === undefined) return { holds: false, doubt: fatal(query, `expected a name after ${query.text}`) };
  if (query.text === 'defined') return isDefined(name, context);
  if (query.text === '__has_include') return { holds: context.hasHeader(operand) };
  return { holds: /^_*(packed|aligned|builtin_offsetof)_*$/.test(name.text) };
}

export function isDefined(name: CToken, { macros, doubtAbout }: ConditionContext): Verdict {
  const macro = macros.defined.get(name.text);
  if (macro || QUERY.test(name.text)) return { holds: true, doubt: macro?.doubt };
  return { holds: false, doubt: doubtAbout(name, false) };
}

/** Works out what follows `#if`. There is no doubt where the certain parts alone decide, as in `1 || X`. */
export function testCondition(directive: CToken, written: readonly CToken[], context: ConditionContext): Verdict {
  const { settings, macros } = context;
  const tokens = answerQueries(macros.expand(answerQueries(written, context)), context);
  const faults = new Diagnostics();
  const pieces = groupTokens(tokens, faults, settings.limits['max-depth']);
  const doubts = tokens.map((token) => (token.kind === 'name' ? context.doubtAbout(token, true) : token.doubt));
  const doubt = doubts.reduce(worse, undefined);
  const names = (isStrict: boolean): Names => ({
    widths: [64, 64, 64],
    isCharSigned: settings.target.isCharSigned,
    distrusts: isStrict,
    constant: (name: string, at: CToken): Operand =>
      name === 'true' ? { ...ZERO, value: 1n } : (isStrict && context.doubtAbout(at, true)) || ZERO,
  });
  const certain = evaluate(pieces, directive, names(true));
  const result = isKnown(certain) ? certain : evaluate(pieces, directive, names(false));
  if (isKnown(result) && !faults.hasErrors) {
    return { holds: result.value !== 0n, doubt: result === certain ? undefined : doubt };
  }
  const unreadable = fatal(directive, `it depends on "#if ${textOf(written)}", which cannot be worked out`);
  return { holds: false, doubt: worse(doubt, unreadable) };
}
