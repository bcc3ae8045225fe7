import { positionOf } from '../../model/source.ts';
import { escapeLines } from '../../text/escape.ts';
import { type StepResult, suiteTitle, tally } from '../result.ts';
import { formatFailure } from './failure.ts';

/** How every report begins, and so how an earlier one is known. */
export const JUNIT_START = '<?xml version="1.0" encoding="UTF-8"?>\n<testsuites name="rpcc"';

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** XML has no form at all for most controls, nor for U+FFFE and U+FFFF, so they are spelt out. */
function escapeXml(text: string): string {
  return escapeLines(text).replace(
    /[&<>"\ufffe\uffff]/g,
    (one) => ENTITIES[one] ?? `\\u${one.charCodeAt(0).toString(16)}`,
  );
}

function attributes(values: Readonly<Record<string, string | number>>): string {
  return Object.entries(values)
    .map(([name, value]) => ` ${name}="${escapeXml(String(value)).replaceAll('\n', '&#10;')}"`)
    .join('');
}

const seconds = (results: readonly StepResult[]): string =>
  (results.reduce((sum, { duration }) => sum + duration, 0) / 1000).toFixed(3);

function totals(results: readonly StepResult[]): Record<string, string | number> {
  return {
    tests: results.length,
    failures: tally(results, 'failed'),
    errors: tally(results, 'error'),
    time: seconds(results),
  };
}

function testCase(result: StepResult): string {
  const { status, title, index, plan, location, findings, reason = '' } = result;
  // Tools tell test cases apart by name, and two steps may make the same call.
  const isAmbiguous = plan.steps.some((other, at) => other.title === title && at !== index);
  const name = isAmbiguous ? `${title} (step ${index + 1})` : title;
  const place = { file: plan.path, line: positionOf(location).line };
  const head = `    <testcase${attributes({ name, classname: suiteTitle(result), ...place, time: seconds([result]) })}`;
  if (status === 'passed') return `${head}/>\n`;
  const tag = status === 'failed' ? 'failure' : status;
  const body =
    status === 'skipped'
      ? `<skipped${attributes({ message: reason })}/>`
      : `<${tag}${attributes({ message: findings[0]?.message ?? '' })}>${escapeXml(formatFailure(result))}</${tag}>`;
  return `${head}>\n      ${body}\n    </testcase>\n`;
}

/** A test suite for each file and profile, and a test case for each step. */
export function formatJunit(results: readonly StepResult[]): string {
  const suites = results.flatMap((first, start) => {
    if (first.index > 0) return [];
    const own = results.slice(start, start + first.plan.steps.length);
    const head = attributes({ name: suiteTitle(first), ...totals(own), skipped: tally(own, 'skipped') });
    return `  <testsuite${head}>\n${own.map(testCase).join('')}  </testsuite>\n`;
  });
  return `${JUNIT_START}${attributes(totals(results))}>\n${suites.join('')}</testsuites>\n`;
}
