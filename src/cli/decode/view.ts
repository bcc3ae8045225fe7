import { within } from '../../model/errors.ts';
import type { OptionTable } from '../../model/options.ts';
import type { View } from '../../render/annotated.ts';
import { parseRegExp } from '../../values/regexp.ts';
import type { Invocation } from '../command.ts';
import type { Output } from '../terminal.ts';

export const viewOptions = {
  oneline: { kind: 'flag', default: false, describe: 'show each frame on one line' },
  service: { kind: 'text', many: true, describe: 'show only the frames of this service' },
  function: { kind: 'text', many: true, describe: 'show only the frames of this function' },
  path: { kind: 'text', describe: 'show only the fields whose path, such as items[2].name, matches this expression' },
  depth: { kind: 'integer', min: 1, describe: 'show only this many levels of fields' },
  items: { kind: 'integer', min: 0, describe: 'show only this many items of each array' },
  full: { kind: 'flag', default: false, describe: 'do not fold long values' },
  summary: { kind: 'flag', default: false, describe: 'end with counts, errors and latencies by function' },
  quiet: { kind: 'flag', alias: 'q', default: false, describe: 'show no frames' },
  count: { kind: 'integer', min: 1, describe: 'stop after showing this many frames' },
} as const satisfies OptionTable;

function expressionOf(text: string): RegExp {
  try {
    return parseRegExp(text, "A bracket that stands for itself needs a backslash, as in --path 'items\\[2]'.");
  } catch (error) {
    throw within(error, '--path');
  }
}

export function viewOf({ settings }: Invocation, { style, width }: Output): View {
  const { path, depth, items, full } = settings.read(viewOptions);
  return { style, width, depth, items, full, path: path === undefined ? undefined : expressionOf(path) };
}
