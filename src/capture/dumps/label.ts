// A log has numbers of many kinds. These rules tell the lines that dump bytes from those that only look so.
import type { Groups } from './plain-hex.ts';

const DATA_WORDS =
  'tx|rx|in|out|sen[dt]|sending|recv|received?|got|read|write|wrote|data|hex|dump|hexdump|raw|payload|frame|packet|pkt' +
  '|buf|buffer|bytes|msg|message|req|request|rsp|resp|response|reply';
const DATA_WORD = new RegExp(
  String.raw`(?:^|[^a-z])(?:${DATA_WORDS})(?: ?[[(][\w =]*[\])])?\W*$|^[-=]*[<>→←]+[-=]*$|^[0-9a-f]{1,2}0:$`,
  'i',
);
const OTHER_WORD =
  /(?:^|[^a-z])(?:mac|bssid|sha\d*|md5|hash|uuid|addr|address|id|version|backtrace|date|time|key|crc|checksum|serial ?number)\W*$/i;
const CLOSED = /[:=>\])|<→←-]$/;
const LAST_WORD = /(?:^|\s)(?:[a-z_][\w.]{2,},?|[rt]x|in|[io]|\S+[=:]\S+)$/i;
const PAIR = '(?:0x)?[0-9a-f]{2}';
const TWO_PAIRS = new RegExp(String.raw`(?:^|\s)${PAIR},?\s+${PAIR},?(?:\s|$)`, 'i');
const FOUR_PAIRS = new RegExp(String.raw`(?:^|\s)(?:${PAIR},? +){3}${PAIR}(?![0-9a-z:])`, 'i');

/** Bytes never end up in a label, where a mistyped one would otherwise put all before it. */
export function isLabel(text: string): boolean {
  if (TWO_PAIRS.test(text)) return false;
  if (CLOSED.test(text)) return true;
  return LAST_WORD.test(text) && !/(?:^|\s)(?=\S*\d)[0-9a-f]+$/i.test(text);
}

export function endsInDataWord(label: string): boolean {
  return DATA_WORD.test(label);
}

/** The label names something that is written in hex but is no traffic. */
export function endsInOtherWord(label: string): boolean {
  return OTHER_WORD.test(label);
}

/** Whether the groups after a label are bytes. `isKnown`: that label has had bytes before. */
export function carriesBytes(label: string, { digits, isMarked }: Groups, isKnown: boolean): boolean {
  const isNamed = endsInDataWord(label);
  const arePairs = digits.every((run) => run.length === 2);
  const areShort = digits.every((run) => run.length <= 2);
  const { length } = digits;
  if (!isMarked && digits.every((run) => /^(?:0|[1-9]\d*)$/.test(run))) {
    if (arePairs) return isKnown || length >= (isNamed ? 2 : 4);
    return (isNamed || isKnown) && (areShort ? length >= 3 : length === 1 && (digits[0] as string).length >= 12);
  }
  // Words such as "bad" and "added".
  if (!areShort && !isKnown && digits.every((run) => run.length < 8 && !/\d/.test(run))) return false;
  const isClosed = CLOSED.test(label);
  const isEven = digits.every((run) => run.length === digits[0]?.length);
  if (isKnown || (isNamed && (isClosed || (length > 1 ? areShort || isEven : (digits[0] as string).length >= 6)))) {
    return true;
  }
  if (arePairs) return length >= (isClosed ? 2 : 3);
  if (length === 1) return !isMarked && isClosed && (digits[0] as string).length >= 12;
  return length >= 4 && digits.filter((run) => run.length <= 2).length * 2 > length;
}

/** A line that is no row, but so near to one that skipping it would lose bytes. */
export function isSpoiltRow(line: string): boolean {
  if (FOUR_PAIRS.test(line)) return true;
  const body = line.replace(/^.*[:>\]]\s/, '').trim();
  const words = body.split(/[\s,]+/);
  const isHex = (word: string): boolean => /^(?:0x)?[0-9a-f]+$/i.test(word);
  const isLabelled = body.length < line.trim().length;
  if (endsInOtherWord(line.slice(0, line.lastIndexOf(body)))) return false;
  if (words.length === 1) {
    const strays = body.replace(/^0x|[0-9a-f]/gi, '').length;
    if (isLabelled && body.length < 12) return false;
    return /^[0-9a-f]\w+(?:\.\.\.|…)?$/i.test(body) && /\d.*\d|^0/.test(body) && strays * 2 <= body.length;
  }
  if (words.some((word) => /^[a-z]{3,}\W*$/i.test(word) && !isHex(word))) return false;
  const bytes = words.filter((word) => isHex(word) && /^(?:0x)?(?:..|....)$/.test(word));
  return bytes.length * 2 >= words.length && bytes.some((word) => /^0|[a-f]/i.test(word)) && !/[=/]|\d\.\d/.test(body);
}
