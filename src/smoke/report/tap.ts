import { formatLocation } from '../../render/problem.ts';
import { escapeText } from '../../text/escape.ts';
import { type StepResult, suiteTitle } from '../result.ts';

export const formatTapHead = (steps: number): string => `TAP version 13\n1..${steps}\n`;

/** An unescaped `#` would begin a directive, and `# TODO` makes a failure count as a pass. */
const description = (text: string): string => escapeText(text).replace(/[\\#]/g, '\\$&');

/** The one form of text that both YAML and the small YAML of TAP's own parsers read. */
const quoted = (text: string): string =>
  `'${escapeText(text)
    .replace(/[\ufffe\uffff]/g, '\ufffd')
    .replaceAll("'", "''")}'`;

/** `number` counts from 1, through all files and profiles. */
export function formatTapPoint(result: StepResult, number: number): string {
  const { status, title, profile, index, reason = '', findings } = result;
  const heading = index === 0 ? `# ${escapeText(suiteTitle(result))}\n` : '';
  const point = `ok ${number} - ${description(profile === undefined ? title : `[${profile}] ${title}`)}`;
  const [first] = findings;
  if (!first) return `${heading}${point}${status === 'skipped' ? ` # SKIP ${description(reason)}` : ''}\n`;
  const facts = {
    message: first.message,
    at: formatLocation(first.location),
    expected: first.expected,
    actual: first.actual,
  };
  const lines = Object.entries(facts).flatMap(([key, text]) =>
    text === undefined ? [] : `  ${key}: ${quoted(text)}\n`,
  );
  return `${heading}not ${point}\n  ---\n${lines.join('')}  ...\n`;
}
