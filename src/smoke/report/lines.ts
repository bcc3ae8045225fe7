import { positionOf } from '../../model/source.ts';
import { definedFields } from '../../model/value.ts';
import type { Style } from '../../render/style.ts';
import { formatDuration } from '../../text/duration.ts';
import { escapeText } from '../../text/escape.ts';
import { formatAnyJson } from '../../values/format-json.ts';
import { type StepResult, suiteTitle } from '../result.ts';

/** A line for people, after a heading if it is the first of its file. */
export function formatStepLine(result: StepResult, style: Style, showsTime: boolean): string {
  const { status, index, attempts, duration } = result;
  const heading = index === 0 ? `${style.bold(escapeText(suiteTitle(result)))}\n` : '';
  const title = escapeText(result.title);
  if (status === 'skipped') return `${heading}  ${style.dim(`- ${title}`)}\n`;
  const facts = [showsTime && formatDuration(duration), attempts > 1 && `${attempts} attempts`].filter(Boolean);
  const mark = status === 'passed' ? style.good('✓') : style.bad('✗');
  return `${heading}  ${mark} ${title}${facts.length > 0 ? style.dim(`  (${facts.join(', ')})`) : ''}\n`;
}

export function formatStepJson(result: StepResult): string {
  const { profile, plan, location, title, status, reason, attempts, duration, findings } = result;
  const failures = findings.map(({ location: place, message, expected, actual }) => {
    const { line, column } = positionOf(place);
    return definedFields({ line, column, message, expected, actual });
  });
  const facts = { profile, file: plan.path, line: positionOf(location).line, name: title, status, reason, attempts };
  const all = { ...facts, ms: Number(duration.toFixed(3)), failures: failures.length > 0 ? failures : undefined };
  return `${formatAnyJson(definedFields(all))}\n`;
}
