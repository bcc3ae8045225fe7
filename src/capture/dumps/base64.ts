import { quote } from '../../text/escape.ts';
import type { LineReader, Output } from './output.ts';

const BASE64 = /^(?:[A-Za-z0-9+/]+|[A-Za-z0-9_-]+)={0,2}$/;
const ARMOUR = /^(?:-----(?:BEGIN|END) .*-----|#.*)$/;

/** `Starting`, `setupDone`, `WIFI_READY` and `/dev/ttyACM0` are all in the alphabet of base64. */
function isWords(line: string): boolean {
  const rest = line.replace(/[A-Z]?[a-z]{3,}|(?<![a-z])[A-Z]{2,}\d*(?=[-_])|(?<=[-_]|tty)[A-Z]+\d*$|[-_]/g, '');
  return rest.length * 3 < line.length;
}

/** How much a line speaks for base64, against hex and the words of a log. */
export function base64Likeness(line: string, isFirst: boolean): 'sure' | 'maybe' | 'hex-too' | undefined {
  if (!BASE64.test(line)) return undefined;
  const { length } = line;
  const share = (kind: RegExp): number => (line.match(kind)?.length ?? 0) / length;
  const hasBothCases = /[a-z]/.test(line) && /[A-Z]/.test(line);
  if (/^[0-9a-f]+$/i.test(line)) {
    // Zero bytes are a run of A, and no tool prints hex in both cases.
    return length % 4 === 0 && (hasBothCases || (length >= 64 && share(/A/g) > 0.5)) ? 'hex-too' : undefined;
  }
  if (line.endsWith('=')) return length % 4 === 0 || length >= 16 ? 'sure' : undefined;
  const isHexWithSlips = share(/[0-9]/g) >= 0.4 || (share(/[0-9a-f]/g) > 0.8 && share(/[A-Z]/g) === 0);
  if (isHexWithSlips || /^(?:[0-9a-f]{2}[-_/])+[0-9a-f]{1,2}$|^(?:0x[0-9a-f]+)+$/i.test(line)) return undefined;
  if (/^(.)\1*$/.test(line) && line[0] !== '/') return undefined;
  if (share(/[-_]/g) > 0.25 || isWords(line)) return undefined;
  if (length >= 16 && (hasBothCases || /AAA|\/\/\//.test(line))) return 'sure';
  if (length % 4 !== 0) return undefined;
  return hasBothCases && isFirst ? 'sure' : 'maybe';
}

/** Data with a label or a note beside it, which must not pass for a title. */
function holdsBase64(line: string): boolean {
  return line.split(/[\s:]+/).some((word) => base64Likeness(word, false) === 'sure');
}

/** Each padded line may be a message of its own. Padding may be left out only if the form was named. */
export function base64Reader(output: Output, isGuessed: boolean): LineReader {
  let rest = '';
  let hasBegun = !isGuessed;

  function line(text: string): void {
    if (ARMOUR.test(text.trim())) return;
    // The lines that told nothing of the form are a title or a log.
    hasBegun ||= base64Likeness(text.trim(), true) !== undefined || holdsBase64(text);
    if (!hasBegun) return;
    if ((isGuessed ? /[^\w+/=-]/ : /[^\w+/=\s-]/).test(text.trim())) {
      throw output.fault(
        `expected base64, got ${quote(text.trim())}`,
        'Remove the line, or name the form with --input.',
      );
    }
    const pending = rest + text.replace(/\s/g, '');
    const whole = pending.slice(0, pending.length - (pending.length % 4));
    rest = pending.slice(whole.length);
    for (const run of whole.match(/[^=]+=*|=+/g) ?? []) {
      if (run.length % 4 !== 0 || /^=|===/.test(run)) throw cut();
      output.give(Buffer.from(run, 'base64'));
    }
  }

  function cut(): Error {
    const unpadded = isGuessed ? ' If it is written without padding, pass --input base64.' : '';
    return output.fault('the base64 was cut: its length is no multiple of four', `Copy all of it again.${unpadded}`);
  }

  function end(): void {
    if (rest === '') return;
    if (isGuessed || rest.length === 1 || rest.includes('=')) throw cut();
    output.give(Buffer.from(rest, 'base64'));
  }

  return { line, part: line, end };
}
