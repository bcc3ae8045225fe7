import { ValueError } from '../model/errors.ts';
import { quote } from '../text/escape.ts';
import { messageOf } from '../text/wording.ts';

/** Throws a ValueError. */
export function parseRegExp(text: string, hint?: string): RegExp {
  try {
    return new RegExp(text);
  } catch (cause) {
    const reason = messageOf(cause).replace(/^.*: /s, '').toLowerCase();
    throw new ValueError(`expected a regular expression, got ${quote(text)}: ${reason}`, { hint });
  }
}
