import type { Style } from '../../render/style.ts';
import { formatTable } from '../../render/table.ts';
import { formatDuration } from '../../text/duration.ts';
import { escapeText } from '../../text/escape.ts';
import { count } from '../../text/wording.ts';
import type { FunctionSummary } from './summary.ts';

interface Report {
  readonly bytes: number;
  readonly junkBytes: number;
  readonly functions: readonly FunctionSummary[];
}

const COUNTS = ['requests', 'replies', 'streamed', 'errors', 'damaged', 'unanswered'] as const;
const ALWAYS_SHOWN: ReadonlySet<string> = new Set(['requests', 'replies', 'errors']);
const LATENCIES = ['min', 'mean', 'max'] as const;

/** Columns that would hold nothing are left out. */
export function formatSummary({ bytes, junkBytes, functions }: Report, style: Style, width: number): string {
  const counts = COUNTS.filter((name) => ALWAYS_SHOWN.has(name) || functions.some((row) => row[name] > 0));
  const latencies = functions.some(({ latency }) => latency) ? LATENCIES : [];
  const rows = functions.map((row) => [
    style.name(escapeText(row.call ?? '(none)')),
    ...counts.map((name) => String(row[name])),
    ...latencies.map((name) => (row.latency ? formatDuration(row.latency[name] * 1000) : '')),
  ]);
  const table = rows.length > 0 ? formatTable(['function', ...counts, ...latencies], rows, style, width) : [];
  const junk = junkBytes > 0 ? style.warn(`${junkBytes} of them junk`) : 'no junk';
  return `\n${[...table, `${count(bytes, 'byte')}, ${junk}`].join('\n')}\n`;
}
