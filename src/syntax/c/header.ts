import { SourceError } from '../../model/errors.ts';
import type { Source } from '../../model/source.ts';
import { Diagnostics } from '../diagnostics.ts';
import { withinStack } from '../stack.ts';
import { isKnown } from './integers.ts';
import type { Macro } from './macros.ts';
import { Parser } from './parser.ts';
import { doubtOf, groupTokens } from './pieces.ts';
import { Preprocessor } from './preprocessor.ts';
import { type NamedNumber, Scope } from './scope.ts';
import type { HeaderSettings } from './settings.ts';

/** What a header declares, laid out for one target. */
export interface Header {
  readonly scope: Scope;
  /** The macros that stand for an integer. They are worked out on request, since a vendor's header has thousands. */
  macroNumbers(): NamedNumber[];
}

/**
 * Reads C, and as much of C++ as declares plain data. Only what stops a preprocessor, and brackets that do not match,
 * are errors. Any other fault becomes the doubt of the types that it touches.
 */
export function readHeader(source: Source, settings: HeaderSettings, diagnostics: Diagnostics): Header {
  const deepest = settings.limits['max-depth'];
  const preprocessor = withinStack('source', () => new Preprocessor(source, settings, diagnostics));
  const pieces = groupTokens(preprocessor.output, diagnostics, deepest);
  diagnostics.throwIfErrors();
  const scope = new Scope(settings.target);
  const parser = new Parser(preprocessor, settings, diagnostics);
  withinStack('source', () => parser.readScope(pieces, scope));

  function numberOf({ name, params, body, doc }: Macro): NamedNumber[] {
    if (params || body.length === 0 || name.source.path.startsWith('<')) return [];
    try {
      const faults = new Diagnostics();
      const expanded = groupTokens(preprocessor.macros.expand([name]), faults, deepest);
      const value = withinStack('source', () => parser.evaluate(expanded, name, scope));
      const isSound = isKnown(value) && !faults.hasErrors && !doubtOf(expanded)?.isFatal;
      return isSound ? [{ name: name.text, value, standsAlone: true, doc, location: name }] : [];
    } catch (error) {
      // A macro need not be an expression, so what is wrong with it as one is no fault of the header's.
      if (error instanceof SourceError) return [];
      throw error;
    }
  }

  return { scope, macroNumbers: () => [...preprocessor.macros.defined.values()].flatMap(numberOf) };
}
