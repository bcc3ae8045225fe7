import { limitHint } from '../../model/limits.ts';
import type { Source } from '../../model/source.ts';
import { escapeText } from '../../text/escape.ts';
import { listOf } from '../../text/wording.ts';
import type { Diagnostics } from '../diagnostics.ts';
import { Conditions, type Verdict } from './conditions.ts';
import { type Doubt, fatal, worse } from './doubt.ts';
import { type ConditionContext, isDefined, testCondition } from './if-expression.ts';
import { type Macro, Macros, readMacro } from './macros.ts';
import { Packing } from './packing.ts';
import { builtInSource, definesSource, isStandardHeader, STDBOOL } from './predefined.ts';
import type { HeaderSettings } from './settings.ts';
import { type CToken, isDirective, linesOf, textOf, tokenise } from './tokens.ts';

/** The keywords and the usual macros of embedded compilers. */
const PACKED = /^(?:__packed|(?:[A-Z_]*_)?PACKED_*)$/;
/** Only a compiler defines these, so no missing header can. */
const COMPILERS_OWN = /^(?!.*WIN)_(_[a-z]|_\w*__$|_(ARM|CC_|IAR|TI_|AVR)|MSC_|M_)/;
const PACKING_HEADER = /(psh|pop)pack|pack(ed|ing)?[_-]?(on|off|push|pop|begin|start|end)|[be]pstruct/i;
const PASSED_OVER: ReadonlySet<string> = new Set(['line', 'warning', 'ident', 'sccs', 'assert', 'unassert']);

/** Runs the directives of a header and of those that it includes, and expands their macros. */
export class Preprocessor {
  readonly output: CToken[] = [];
  readonly macros: Macros;
  /** The headers that were not found, as they are named. */
  readonly missing = new Set<string>();
  private readonly settings: HeaderSettings;
  private readonly diagnostics: Diagnostics;
  private readonly packing = new Packing();
  private readonly readOnce = new Set<Source>();
  /** Text that is yet to be expanded, since a macro's arguments may go on past an `#if`. */
  private pending: CToken[] = [];
  private openParentheses = 0;
  private seam: Doubt | undefined;

  constructor(source: Source, settings: HeaderSettings, diagnostics: Diagnostics) {
    this.settings = settings;
    this.diagnostics = diagnostics;
    const packed = readMacro(tokenise({ path: '<built-in>', text: 'PACKED __attribute__((packed))' }, diagnostics));
    const implied = (name: string): Macro | undefined => (PACKED.test(name) ? packed : undefined);
    this.macros = new Macros(settings.limits, settings.standsAlone ? implied : undefined);
    for (const file of [builtInSource(settings), definesSource(settings), source]) this.readFile(file, 0, undefined);
    this.flush();
  }

  /** What to do about a name that nothing defines. */
  hintFor(macro?: string): string | undefined {
    const define = macro === undefined ? undefined : `with --define ${macro}`;
    if (this.missing.size === 0 || this.settings.standsAlone) return define && `Say what it is ${define}.`;
    const headers = escapeText(listOf([...this.missing], 'or', 4));
    return `If it is in ${headers}, which was not found, name the folder with -I${define ? `, or say what it is ${define}` : ''}.`;
  }

  private readFile(source: Source, depth: number, outer: Doubt | undefined): void {
    const lines = linesOf(source, this.diagnostics);
    const conditions = new Conditions(this.diagnostics, this.settings.standsAlone === true, outer);
    for (const [index, line] of lines.entries()) {
      const directive = isDirective(line) ? line[1] : undefined;
      if (directive && Conditions.handles(directive.text)) {
        const test = (): Verdict => this.test(directive, line.slice(2), lines[index + 1] ?? []);
        this.seam = worse(this.seam, conditions.read(directive, test));
      } else if (!conditions.isActive) {
        const { doubt } = conditions;
        if (doubt && directive?.text === 'pragma') this.packing.readSkipped(textOf(line.slice(2)), doubt);
      } else if (directive) this.run(line, depth, conditions.doubt);
      else if (!isDirective(line)) this.addText(line, this.settings.standsAlone ? undefined : conditions.doubt);
    }
    conditions.end();
  }

  private addText(line: readonly CToken[], doubt: Doubt | undefined): void {
    for (const token of line) {
      const { seam } = this;
      this.pending.push(doubt || seam ? { ...token, doubt, seam } : token);
      this.openParentheses += token.text === '(' ? 1 : token.text === ')' ? -1 : 0;
      this.seam = undefined;
    }
  }

  private flush(): void {
    const tokens = this.macros.expand(this.pending);
    this.pending = [];
    this.openParentheses = 0;
    let doc: string | undefined;
    for (let at = 0; at < tokens.length; at++) {
      const token = tokens[at] as CToken;
      if (token.text === '_Pragma' && tokens[at + 1]?.text === '(' && tokens[at + 3]?.text === ')') {
        this.pragma((tokens[at + 2] as CToken).text.slice(1, -1), token, token.doubt);
        doc ??= token.doc;
        at += 3;
      } else {
        this.output.push(token.text === '}' ? this.packing.stamp(token) : doc ? { ...token, doc } : token);
        doc = undefined;
      }
    }
  }

  private test(directive: CToken, operand: readonly CToken[], nextLine: readonly CToken[]): Verdict {
    const [, word, defined, value] = nextLine;
    const isGuard = word?.text === 'define' && (!value || /_H(PP)?(_|$)|INCLUDED/i.test(defined?.text ?? ''));
    const context: ConditionContext = {
      settings: this.settings,
      macros: this.macros,
      doubtAbout: (name, isValueNeeded) =>
        isGuard && name.text === defined?.text ? undefined : this.doubtAbout(name, isValueNeeded),
      hasHeader: (tokens) => {
        const { name, file } = this.find(tokens, directive);
        return file !== undefined || isStandardHeader(name);
      },
    };
    if (!directive.text.endsWith('def')) return testCondition(directive, operand, context);
    const [name] = operand;
    if (name?.kind !== 'name') this.diagnostics.error(directive, `expected a name after #${directive.text}`);
    const { holds, doubt } = isDefined(name ?? directive, context);
    return { holds: holds !== directive.text.endsWith('ndef'), doubt };
  }

  private doubtAbout(name: CToken, isValueNeeded: boolean): Doubt | undefined {
    const { text } = name;
    if (COMPILERS_OWN.test(text) || text === 'true' || text === 'false') return undefined;
    if (this.settings.standsAlone) return fatal(name, `an #if among its members tests ${text}`, this.hintFor(text));
    if (this.missing.size === 0 || text.includes('_WIN')) return undefined;
    if (isValueNeeded) return fatal(name, `an #if needs ${text}, which is not defined`, this.hintFor(`${text}=VALUE`));
    return { message: `${text} is taken to be undefined`, hint: this.hintFor(text), location: name, isFatal: false };
  }

  private run(line: readonly CToken[], depth: number, doubt: Doubt | undefined): void {
    const directive = line[1] as CToken;
    const { text, kind } = directive;
    const operand = line.slice(2);
    if (text !== 'define' || this.openParentheses <= 0) this.flush();
    if (text === 'define') this.define(line, doubt);
    else if (text === 'undef') this.macros.defined.delete(operand[0]?.text ?? '');
    else if (/^(include|include_next|import)$/.test(text)) this.include(directive, operand, depth, doubt);
    else if (text === 'pragma') this.pragma(textOf(operand), directive, doubt);
    else if (text === 'error') this.stop(directive, textOf(operand), doubt);
    else if (kind !== 'number' && !PASSED_OVER.has(text) && !this.settings.standsAlone) {
      this.diagnostics.error(directive, `there is no directive #${text}`);
    }
  }

  private define(line: readonly CToken[], branchDoubt: Doubt | undefined): void {
    const macro = readMacro(line.slice(2));
    if (!macro) {
      this.diagnostics.error(line[2] ?? line[1], 'expected NAME or NAME(PARAMETERS) after #define');
      return;
    }
    const { name, params, isVariadic, body } = macro;
    const earlier = this.macros.defined.get(name.text);
    const differs = earlier && !earlier.name.source.path.startsWith('<') && textOf(earlier.body) !== textOf(body);
    let doubt = branchDoubt;
    if (this.settings.standsAlone) {
      doubt = differs ? fatal(name, `the header defines ${name.text} in more than one way`) : earlier?.doubt;
    }
    if (differs && earlier.name.source.path === '--define') {
      const hint = 'Put #ifndef around it, so that --define can set it.';
      this.diagnostics.warning(name, `the header defines ${name.text} anew, so --define does not count`, hint);
    }
    this.macros.defined.set(name.text, {
      name,
      params,
      isVariadic,
      body,
      doubt,
      doc: line[0]?.doc ?? line.at(-1)?.trail,
    });
  }

  private pragma(text: string, at: CToken, doubt: Doubt | undefined): void {
    if (text === 'once') this.readOnce.add(at.source);
    this.packing.read(text, at, (name) => this.macros.defined.has(name), this.settings.standsAlone ? undefined : doubt);
  }

  /** An `#error` that is only reached for want of a vendor's header says nothing about the types. */
  private stop(directive: CToken, text: string, doubt: Doubt | undefined): void {
    if (doubt || this.settings.standsAlone) return;
    this.diagnostics.error(directive, `#error ${text}`, 'Give the --target and each --define of the firmware.');
  }

  private find(written: readonly CToken[], at: CToken): { name: string; file: Source | undefined } {
    const operand = textOf(written[0]?.kind === 'name' ? this.macros.expand(written) : written);
    const [, quoted, enclosed] = /^(?:"([^"]+)"|<([^>]+)>)/.exec(operand) ?? [];
    const name = quoted ?? enclosed;
    if (name === undefined && written[0]?.kind !== 'name') {
      this.diagnostics.error(written[0] ?? at, 'expected "FILE" or <FILE>');
    }
    if (name === undefined || (enclosed && isStandardHeader(name))) return { name: name ?? operand, file: undefined };
    return { name, file: this.settings.include(name, at.source, quoted !== undefined) };
  }

  private include(directive: CToken, operand: readonly CToken[], depth: number, doubt: Doubt | undefined): void {
    const { name, file = name === 'stdbool.h' ? STDBOOL : undefined } = this.find(operand, directive);
    if (!file && !isStandardHeader(name)) this.missing.add(name);
    if (!file && PACKING_HEADER.test(name)) {
      const message = `${name}, which may pack it, was not found`;
      this.packing.suspect(name, fatal(directive, message, 'Name its folder with -I.'));
    }
    if (!file || this.readOnce.has(file) || (directive.text === 'include_next' && file === directive.source)) return;
    const deepest = this.settings.limits['max-depth'];
    if (depth >= deepest) {
      const hint = `A header that includes itself needs #pragma once or a guard. ${limitHint('max-depth')}`;
      this.diagnostics.error(directive, `the includes are nested more than ${deepest} deep`, hint);
      this.diagnostics.throwIfErrors();
    }
    const before = this.output.length;
    this.readFile(file, depth + 1, doubt);
    this.flush();
    const lines = linesOf(file, this.diagnostics).length;
    this.macros.chargeAnew(1 + (lines >> 3) + this.output.length - before, directive);
  }
}
