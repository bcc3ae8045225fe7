import { formatAnnotated, type View } from '../../render/annotated.ts';
import { formatDiagnostic } from '../../render/problem.ts';
import { PLAIN } from '../../render/style.ts';
import { escapeText } from '../../text/escape.ts';
import { count } from '../../text/wording.ts';
import type { Happening, StepResult } from '../result.ts';

const MOST_FINDINGS = 10;
const MOST_LINES_A_FRAME = 40;
const INDENT = '  ';

function formatHappening(happening: Happening, { style, width }: View): string {
  const text =
    typeof happening === 'string'
      ? escapeText(happening)
      : formatAnnotated(happening, { style, width: width - INDENT.length });
  const lines = text.trimEnd().split('\n');
  const rest = lines.splice(MOST_LINES_A_FRAME).length;
  if (rest > 0) lines.push(style.dim(`${INDENT}… ${count(rest, 'more line')}`));
  return lines.map((line) => `${INDENT}${line}\n`).join('');
}

/** As a compiler reports it, and then the frames that were exchanged. */
export function formatFailure(
  { findings, traffic, attempts }: StepResult,
  view: View = { style: PLAIN, width: Infinity },
): string {
  const { style } = view;
  const notes = [
    findings.length > MOST_FINDINGS && `… ${count(findings.length - MOST_FINDINGS, 'more difference')}`,
    attempts > 1 && `This was the last of ${attempts} attempts.`,
  ];
  return [
    ...findings.slice(0, MOST_FINDINGS).map((finding) => formatDiagnostic({ severity: 'error', ...finding }, style)),
    ...notes.flatMap((note) => (note ? `${INDENT}${note}\n` : [])),
    ...traffic.map((happening) => formatHappening(happening, view)),
  ].join('');
}
