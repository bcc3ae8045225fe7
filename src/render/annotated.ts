import type { AnnotatedMessage } from '../model/client.ts';
import type { Fault } from '../model/errors.ts';
import type { Message, Side } from '../model/message.ts';
import { functionLabel } from '../model/schema.ts';
import { escapeText } from '../text/escape.ts';
import { count } from '../text/wording.ts';
import { type FieldTable, formatFields, type View } from './annotated-fields.ts';
import { widthOf } from './width.ts';

export type { View };

const USUAL_VALUE_COLUMN = 36;

export function arrowOf(from: Side | undefined): string {
  return from === undefined ? '·' : from === 'client' ? '→' : '←';
}

/** The function's words, or else what the message is. Escaped. */
export function titleOf({ fn, kind, log, signal }: Message): string {
  return escapeText(fn ? functionLabel(fn) : log === undefined ? (signal ?? kind) : 'log');
}

/** `request`, `stream, final`, `request, stop` */
export function kindOf({ kind, signal, final }: Message): string {
  return kind + (signal === undefined ? '' : `, ${escapeText(signal)}`) + (final ? ', final' : '');
}

export function describeFault({ name, code, text }: Fault): string {
  return escapeText(`${name}${code === undefined ? '' : ` (${code})`}${text ? `: ${text}` : ''}`);
}

/** A heading whose facts line up with the values, then the notes and the fields. The texts may have colour. */
export function formatBlock(
  heading: { readonly title: string; readonly paint: (text: string) => string; readonly facts: readonly string[] },
  notes: readonly string[],
  { lines, valueColumn = USUAL_VALUE_COLUMN }: FieldTable,
  { style, width }: View,
): string {
  const facts = heading.facts.join(', ');
  const column = Math.min(valueColumn, width - widthOf(facts));
  const space = ' '.repeat(Math.max(2, column - widthOf(heading.title)));
  const head = heading.paint(heading.title) + space + style.dim(facts);
  return `${head}\n${notes.map((note) => `  ${note}\n`).join('')}${lines}`;
}

/** A message with each field beside its bytes. `facts` go in the heading, in place of its size. */
export function formatAnnotated(
  { message, bytes, spans, notes = [] }: AnnotatedMessage,
  view: View,
  facts: readonly string[] = [count(bytes.length, 'byte')],
): string {
  const { style } = view;
  const heading = {
    title: `${arrowOf(message.from)} ${titleOf(message)}`,
    paint: (text: string): string => style.bold(message.kind === 'error' ? style.bad(text) : text),
    facts: [kindOf(message), ...facts],
  };
  const lines = notes.map((note) => style.dim(escapeText(note)));
  if (message.fault) lines.push(style.bad(describeFault(message.fault)));
  return formatBlock(heading, lines, formatFields(bytes, spans, view), view);
}
