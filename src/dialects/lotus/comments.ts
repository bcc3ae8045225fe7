import type { Location } from '../../model/source.ts';

/** How far a comment is looked for, which keeps a file of one long line from taking quadratic time. */
const REACH = 600;
const TRAILING_COMMENT = /^(?:[^#'"\n]|"[^"\n]*"|'[^'\n]*')*(?<=\s)#+(.*)/;
const DISABLED_YAML = /^(- |\{|[a-z_]+:( |$))/;

/** The comment on the first line of a list item, or else the one right above it. The language has no other docs. */
export function commentAt(item: Location | undefined): string | undefined {
  if (!item) return undefined;
  const { source, offset } = item;
  const from = Math.max(0, offset - REACH);
  if (!source.text.slice(from, offset + REACH).includes('#')) return undefined;
  const lines = source.text.slice(from, offset).split('\n');
  if (lines.pop()?.trim() !== '-') return undefined;
  const trailing = TRAILING_COMMENT.exec(source.text.slice(offset, offset + REACH))?.[1]?.trim();
  if (trailing) return trailing;
  const above = lines
    .slice(lines.findLastIndex((line) => !line.trimStart().startsWith('#')) + 1)
    .map((line) => line.replace(/^\s*#+/, '').trim());
  return above.some((line) => DISABLED_YAML.test(line)) ? undefined : above.join(' ').trim() || undefined;
}
