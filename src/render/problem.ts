import { type RpccError, SourceError } from '../model/errors.ts';
import { type Diagnostic, type Location, positionOf } from '../model/source.ts';
import { escapeLines, escapeText } from '../text/escape.ts';
import { count } from '../text/wording.ts';
import type { Style } from './style.ts';
import { widthOf, wrapWords } from './width.ts';

/** Of a very long line, such as minified JSON, this much is shown on each side of the fault. */
const CONTEXT = 80;

const shown = (text: string): string => escapeText(text.replaceAll('\t', '  '));

/** `file:line:column` */
export function formatLocation(location: Location): string {
  const { line, column } = positionOf(location);
  return `${escapeText(location.source.path)}:${line}:${column}`;
}

function formatExcerpt(location: Location, paint: Style['bad'], style: Style): string {
  const { line, column, lineText } = positionOf(location);
  const at = column - 1;
  const before = shown(at > CONTEXT ? `…${lineText.slice(at - CONTEXT, at)}` : lineText.slice(0, at));
  const rest = lineText.slice(at, at + CONTEXT);
  const after = shown(rest) + (lineText.length > at + CONTEXT ? '…' : '');
  const marks = '^'.repeat(Math.max(1, widthOf(shown(rest.slice(0, location.length ?? 1)))));
  const margin = ' '.repeat(String(line).length);
  const pointer = ' '.repeat(widthOf(before)) + paint(marks);
  return `  ${style.dim(`${line} |`)} ${before}${after}\n  ${style.dim(`${margin} |`)} ${pointer}\n`;
}

/** Each line is indented, and folded unless its spaces make columns. */
function formatAdvice(hint: string, width: number): string {
  const lines = escapeLines(hint).split('\n');
  return lines
    .flatMap((line) => (line.includes('  ') ? line : wrapWords(line, width - 2)))
    .map((line) => `  ${line}\n`)
    .join('');
}

/** As a compiler reports it: place, message, the line itself, and what to do. */
export function formatDiagnostic(
  { severity, message, location, hint }: Diagnostic,
  style: Style,
  width = Infinity,
): string {
  const paint = severity === 'error' ? style.bad : style.warn;
  const place = location ? `${style.bold(formatLocation(location))}: ` : '';
  const head = `${place}${paint(`${severity}:`)} ${escapeLines(message).replaceAll('\n', '\n  ')}\n`;
  const advice = hint ? formatAdvice(hint, width) : '';
  if (!location) return head + advice;
  const isPasted = severity === 'error' && positionOf(location).lineText.includes('\u00a0');
  const note = isPasted
    ? '  This line holds a no-break space, as web pages have. Type a plain one in its place.\n'
    : '';
  return head + formatExcerpt(location, paint, style) + advice + note;
}

export function formatError(error: RpccError, style: Style, width = Infinity): string {
  if (!(error instanceof SourceError)) {
    return formatDiagnostic({ severity: 'error', message: error.message, hint: error.hint }, style, width);
  }
  const { diagnostics } = error;
  const total = diagnostics.length > 1 ? `${count(diagnostics.length, 'error')}\n` : '';
  return diagnostics.map((diagnostic) => formatDiagnostic(diagnostic, style, width)).join('') + total;
}
