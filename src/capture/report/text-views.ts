import type { Damage, Finding, Frame, Stray } from '../../conversation/finding.ts';
import type { Place } from '../../conversation/ledger.ts';
import { type Message, payloadType } from '../../model/message.ts';
import { functionLabel } from '../../model/schema.ts';
import type { Type } from '../../model/type.ts';
import type { Value } from '../../model/value.ts';
import { arrowOf, describeFault, formatAnnotated, formatBlock, kindOf, titleOf } from '../../render/annotated.ts';
import { formatFields, type View } from '../../render/annotated-fields.ts';
import { filterValue } from '../../render/field-filter.ts';
import { formatScalar } from '../../render/scalar.ts';
import { cutTo, padEnd, widthOf } from '../../render/width.ts';
import { textOf } from '../../text/device-text.ts';
import { formatDuration } from '../../text/duration.ts';
import { escapeText } from '../../text/escape.ts';
import { toSpacedHex } from '../../text/hex.ts';
import { count } from '../../text/wording.ts';
import { presentFields } from '../../values/format-json.ts';
import { formatTime, latencyOf } from './facts.ts';

const LEAST_DETAIL_WIDTH = 20;

const hexOffset = ({ offset }: Place): string => offset.toString(16).padStart(4, '0');
const damageWord = ({ error }: Damage): string => (error.incomplete ? 'cut short' : 'damaged');
const junkKind = ({ place, damage }: Stray): string => (damage ? damageWord(damage) : count(place.length, 'byte'));
const junkTitle = ({ damage, kind }: Stray): string =>
  damage?.fn ? escapeText(functionLabel(damage.fn)) : kind === 'echo' ? kind : 'junk';
const junkArrow = ({ place, damage }: Stray): string => arrowOf(place.from ?? (damage?.fn && damage.from));

function placeFacts(place: Place): string[] {
  return [
    count(place.length, 'byte') + (place.offset > 0 ? ` at ${hexOffset(place)}` : ''),
    ...(place.time === undefined ? [] : [formatTime(place.time)]),
    ...(place.connection ? [`connection ${place.connection}`] : []),
  ];
}

function describeAlternative(other: Message): string {
  return `also fits as ${other.kind === 'error' ? 'an' : 'a'} ${other.kind} from the ${other.from}; --from says who sent it`;
}

function annotateMessage(frame: Frame, view: View): string {
  const { message, annotation, request, alternative } = frame;
  const latency = latencyOf(frame);
  const after = latency === undefined ? '' : ` after ${formatDuration(latency * 1000)}`;
  const doubt = frame.call?.doubt === 'rival' && frame.verdict === 'doubtful' ? ', or an earlier one' : '';
  const notes = [
    ...(request && message.from === 'device' ? [`answers the request at ${hexOffset(request)}${after}${doubt}`] : []),
    ...(alternative ? [describeAlternative(alternative)] : []),
    ...(annotation?.notes ?? []),
  ];
  const { bytes = new Uint8Array(), spans = [] } = annotation ?? {};
  const block = formatAnnotated({ message, bytes, spans, notes }, view, placeFacts(frame.place));
  const details = spans.length === 0 ? detailsOf(message, view) : '';
  return details && !message.fault ? `${block}  ${fit(details, 2, view)}\n` : block;
}

function junkLines({ bytes, damage }: Stray, view: View): string {
  const { style, width } = view;
  if (damage) {
    const { message, hint } = damage.error;
    const { lines } = formatFields(damage.bytes, damage.spans, view, 'not read');
    return `${lines}  ${style.bad(escapeText(message))}\n${hint ? `  ${style.dim(escapeText(hint))}\n` : ''}`;
  }
  const text = textOf(bytes);
  if (text !== undefined) {
    const lines = text.replace(/\r?\n$/, '').split(/\r?\n/);
    return lines.map((line) => `  ${style.dim('│')} ${escapeText(line)}\n`).join('');
  }
  const perLine = width < 74 ? 8 : 16;
  let lines = '';
  for (let at = 0; at < bytes.length; at += perLine) {
    const part = bytes.subarray(at, at + perLine);
    const characters = String.fromCharCode(...part).replace(/[^ -~]/g, '.');
    const offset = style.dim(at.toString(16).padStart(4, '0'));
    lines += `  ${offset}  ${toSpacedHex(part).padEnd(perLine * 3 - 1)}   ${style.dim(characters)}\n`;
  }
  return lines;
}

/** A frame with each field beside its bytes. */
export function formatFrame(frame: Finding, view: View): string {
  if (frame.message) return annotateMessage(frame, view);
  const { style } = view;
  const { damage, place } = frame;
  const heading = {
    title: `${junkArrow(frame)} ${junkTitle(frame)}`,
    paint: (text: string): string => style.bold(damage ? style.bad(text) : style.warn(text)),
    facts: [...(damage ? [damageWord(damage)] : []), ...placeFacts(place)],
  };
  const notes = (damage?.notes ?? []).map((note) => style.dim(escapeText(note)));
  return formatBlock(heading, notes, { lines: junkLines(frame, view) }, view);
}

function inlineValues(type: Type, value: Value): string {
  if (type.kind !== 'struct') return formatScalar(type, value);
  const pairs = presentFields(type.fields, value);
  return pairs.map(([field, item]) => `${escapeText(field.name)}: ${formatScalar(field.type, item)}`).join(', ');
}

function detailsOf(message: Message, view: View): string {
  const { fault, log, values } = message;
  if (fault) return describeFault(fault);
  if (log !== undefined) return escapeText(log);
  const type = payloadType(message);
  return type && values !== undefined ? inlineValues(type, filterValue(type, values, view)) : '';
}

function junkDetails({ bytes, damage }: Stray): string {
  if (damage) return escapeText(damage.error.message);
  const text = textOf(bytes);
  return text === undefined ? toSpacedHex(bytes) : `"${escapeText(text)}"`;
}

function fit(text: string, used: number, { width, full }: View): string {
  return full ? text : cutTo(text, Math.max(LEAST_DETAIL_WIDTH, width - used));
}

/** A frame on one line. `titleWidth` is the room for the function's words. */
export function formatFrameLine(frame: Finding, view: View, titleWidth: number): string {
  const { style } = view;
  const { place, message } = frame;
  const time = place.time === undefined ? '' : `${formatTime(place.time)}  `;
  const where = `${time}${hexOffset(place).padStart(6, '0')}${place.connection ? ` #${place.connection}` : ''}`;
  const title = message ? `${arrowOf(message.from)} ${titleOf(message)}` : `${junkArrow(frame)} ${junkTitle(frame)}`;
  const paint = !message ? style.warn : message.kind === 'error' ? style.bad : style.name;
  const kind = message ? kindOf(message) + (frame.alternative ? '?' : '') : junkKind(frame);
  const latency = message && latencyOf(frame);
  const after = latency === undefined ? '' : `  ${style.dim(`(${formatDuration(latency * 1000)})`)}`;
  const start = `${style.dim(where)}  ${padEnd(paint(title), titleWidth + 2)}  ${padEnd(style.dim(kind), 9)}`;
  const details = fit(message ? detailsOf(message, view) : junkDetails(frame), widthOf(start + after) + 2, view);
  return `${`${start}  ${details}`.trimEnd()}${after}\n`;
}
