import { SourceError } from '../../model/errors.ts';
import { type Limits, limitHint } from '../../model/limits.ts';
import type { Location } from '../../model/source.ts';
import { HeapWatch } from '../heap.ts';
import { type Doubt, fatal, worse } from './doubt.ts';
import { type CToken, textOf } from './tokens.ts';

export interface Macro {
  readonly name: CToken;
  /** Unset unless it is called like a function. */
  readonly params?: readonly string[] | undefined;
  /** The last parameter takes all further arguments. */
  readonly isVariadic?: boolean;
  readonly body: readonly CToken[];
  readonly doc?: string | undefined;
  readonly doubt?: Doubt | undefined;
}

/** The macros whose expansion a token comes from, the innermost first. None of them is expanded again. */
interface Origin {
  readonly name: string;
  readonly depth: number;
  readonly outer: Origin | undefined;
}

interface Expanded extends CToken {
  readonly origin?: Origin | undefined;
  /** It names a macro, but was met inside that very macro, and so stays for good. */
  readonly isSpent?: boolean;
}

/** `max-expansion` is for one use of a macro. A whole header may take this many times as much. */
const LARGE_USES = 20;
const CHARACTERS_PER_NODE = 16;

function comesFrom(origin: Origin | undefined, name: string): boolean {
  for (let at = origin; at; at = at.outer) if (at.name === name) return true;
  return false;
}

/** Reads what follows `#define`. Undefined if that is no definition. */
export function readMacro([name, ...rest]: readonly CToken[]): Macro | undefined {
  if (name?.kind !== 'name') return undefined;
  if (rest[0]?.text !== '(' || rest[0].isSpaced) return { name, body: rest };
  const end = rest.findIndex(({ text }) => text === ')');
  if (end < 0) return undefined;
  const params = rest.slice(1, end).flatMap(({ kind, text }) => (kind === 'name' ? [text] : []));
  const isVariadic = rest[end - 1]?.text === '...';
  if (isVariadic && rest[end - 2]?.kind !== 'name') params.push('__VA_ARGS__');
  return { name, params, isVariadic, body: rest.slice(end + 1) };
}

/** The macros that are defined, and their expansion. */
export class Macros {
  readonly defined = new Map<string, Macro>();
  private readonly limits: Limits;
  private readonly implied: ((name: string) => Macro | undefined) | undefined;
  private readonly heap = new HeapWatch('what the macros expand to', 1);
  private total = 0;
  private totalBeforeUse = 0;

  /** `implied` is asked about names that are not defined. */
  constructor(limits: Limits, implied?: (name: string) => Macro | undefined) {
    this.limits = limits;
    this.implied = implied;
  }

  expand(tokens: readonly Expanded[], depth = 0): CToken[] {
    const waiting = tokens.toReversed();
    const done: Expanded[] = [];
    for (let token = waiting.pop(); token; token = waiting.pop()) {
      const isName = token.kind === 'name' && !token.isSpent;
      const macro = isName ? (this.defined.get(token.text) ?? this.implied?.(token.text)) : undefined;
      if (macro && comesFrom(token.origin, token.text)) done.push({ ...token, isSpent: true });
      else if (!macro || (macro.params && waiting.at(-1)?.text !== '(')) done.push(token);
      else {
        if (depth === 0 && !token.origin) this.totalBeforeUse = this.total;
        this.replace(token, macro, waiting, depth);
      }
    }
    return done;
  }

  /** Counts tokens that are read once more, as those of a file that is included again. */
  chargeAnew(amount: number, location: Location): void {
    this.total += amount;
    this.totalBeforeUse = this.total;
    this.charge(0, location);
  }

  private charge(amount: number, location: Location): void {
    const most = this.limits['max-expansion'];
    this.total += amount;
    this.heap.addItem();
    if (this.total - this.totalBeforeUse > most) this.refuse(location, `to more than ${most} tokens`, 'max-expansion');
    if (this.total > most * LARGE_USES) this.refuse(location, 'the header too far', 'max-expansion');
  }

  private refuse(location: Location, how: string, limit: keyof Limits): never {
    throw new SourceError([{ severity: 'error', message: `this expands ${how}`, location, hint: limitHint(limit) }]);
  }

  /** Puts the macro's body on `waiting`, in place of its arguments. */
  private replace(use: Expanded, macro: Macro, waiting: Expanded[], depth: number): void {
    const { args, last } = macro.params ? this.takeArguments(use, macro, waiting) : { args: [], last: use };
    if (!args) {
      const doubt = fatal(use, `the arguments of ${use.text} do not fit its definition`);
      waiting.push({ ...use, isSpent: true, doubt });
      return;
    }
    // A call whose arguments come from outside an expansion has left that expansion.
    const outer = (last.origin?.depth ?? 0) < (use.origin?.depth ?? 0) ? last.origin : use.origin;
    const origin = { name: use.text, depth: (outer?.depth ?? 0) + 1, outer };
    const deepest = this.limits['max-depth'];
    if (origin.depth + depth > deepest) this.refuse(use, `more than ${deepest} deep`, 'max-depth');
    const inherited = worse(use.doubt, macro.doubt);
    const body = this.substitute(use, macro, args, depth);
    const next = body.length === 0 && (use.doc || use.seam || inherited) ? waiting.pop() : undefined;
    if (next) waiting.push({ ...next, doc: next.doc ?? use.doc, seam: worse(worse(use.seam, inherited), next.seam) });
    for (let index = body.length - 1; index >= 0; index--) {
      const token = body[index] as CToken;
      const { seam, isSpaced } = index === 0 ? use : token;
      const doc = (index === 0 && use.doc) || token.doc;
      const trail = index === body.length - 1 ? (last.trail ?? token.trail) : token.trail;
      waiting.push({ ...token, doc, seam, isSpaced, trail, origin, doubt: worse(inherited, token.doubt) });
    }
  }

  private takeArguments(use: CToken, macro: Macro, waiting: Expanded[]): { args?: Expanded[][]; last: Expanded } {
    const { length } = macro.params ?? [];
    const args: Expanded[][] = [[]];
    waiting.pop();
    let open = 1;
    for (let token = waiting.pop(); token; token = waiting.pop()) {
      open += token.text === '(' ? 1 : token.text === ')' ? -1 : 0;
      this.charge(1, use);
      if (open === 0) {
        if (macro.isVariadic && args.length === length - 1) args.push([]);
        return args.length === Math.max(1, length) ? { args, last: token } : { last: token };
      }
      if (token.text === ',' && open === 1 && !(macro.isVariadic && args.length === length)) args.push([]);
      else args.at(-1)?.push(token);
    }
    throw new SourceError([{ severity: 'error', message: `the arguments of ${use.text} never end`, location: use }]);
  }

  private substitute(use: CToken, macro: Macro, args: readonly CToken[][], depth: number): CToken[] {
    const { source, offset, length } = use;
    const body = withOptions(macro, args);
    const argumentOf = (token: CToken | undefined): CToken[] | undefined =>
      args[macro.params?.indexOf(token?.text ?? '') ?? -1];
    const result: CToken[] = [];
    let hasLeftSide = false;
    this.charge(1 + macro.body.length, use);
    for (let index = 0; index < body.length; index++) {
      const token = body[index] as CToken;
      if (token.text === '##') continue;
      const isPasted = body[index - 1]?.text === '##';
      const quoted = token.text === '#' ? argumentOf(body[index + 1]) : undefined;
      const argument = argumentOf(token);
      const own = { ...token, source, offset, length, trail: undefined };
      let part: readonly CToken[] = argument ?? [own];
      if (quoted) {
        part = [{ ...own, kind: 'string', text: JSON.stringify(textOf(quoted)) }];
        index++;
      } else if (argument && !isPasted && body[index + 1]?.text !== '##') part = this.expand(argument, depth + 1);
      const left: CToken | undefined = isPasted && hasLeftSide ? result.pop() : undefined;
      if (left) part = pasted(left, part, argument !== undefined);
      hasLeftSide = part.length > 0;
      for (const one of part) {
        this.charge(Math.ceil(one.text.length / CHARACTERS_PER_NODE), use);
        result.push(one);
      }
    }
    return result;
  }
}

/** The body with each `__VA_OPT__(...)` taken or left. */
function withOptions({ body, isVariadic }: Macro, args: readonly CToken[][]): readonly CToken[] {
  if (!isVariadic) return body;
  const isTaken = (args.at(-1)?.length ?? 0) > 0;
  let open = 0;
  return body.filter(({ text }, index) => {
    if (open === 0 && body[index - 1]?.text !== '__VA_OPT__') return text !== '__VA_OPT__';
    open += text === '(' ? 1 : text === ')' ? -1 : 0;
    return isTaken && open > (text === '(' ? 1 : 0);
  });
}

function pasted(left: CToken, [right, ...rest]: readonly CToken[], isArgument: boolean): CToken[] {
  // GCC's `, ## __VA_ARGS__` only drops the comma where nothing follows.
  if (left.text === ',' && isArgument) return right ? [left, right, ...rest] : [];
  if (!right) return [left];
  const text = left.text + right.text;
  const joined: Expanded = { ...left, text, doubt: worse(left.doubt, right.doubt), isSpent: false };
  return [joined, ...rest];
}
