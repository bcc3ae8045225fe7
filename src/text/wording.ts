/** `1 byte`, `2 bytes` */
export function count(amount: number | bigint, noun: string, plural = `${noun}s`): string {
  return `${amount} ${Number(amount) === 1 ? noun : plural}`;
}

/** `a, b or c`; a long list ends in `… (40 in all)`. */
export function listOf(names: readonly string[], conjunction: 'or' | 'and' = 'or', longest = 12): string {
  if (names.length > longest) return `${names.slice(0, longest).join(', ')}, … (${names.length} in all)`;
  if (names.length < 2) return names.join('');
  return `${names.slice(0, -1).join(', ')} ${conjunction} ${names.at(-1)}`;
}

/** The text of anything thrown. */
export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}

/** The code of a failure of the system or of a library, such as `ENOENT`; empty if it has none. */
export function codeOf(cause: unknown): string {
  return String((cause as NodeJS.ErrnoException | undefined)?.code ?? '');
}
