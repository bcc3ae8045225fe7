const MILLISECONDS: Readonly<Record<string, number>> = { us: 0.001, ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

/** Node's timers fire at once beyond this, a little under 25 days. */
export const LONGEST_DURATION = 2 ** 31 - 1;

/** Reads `500ms`, `2s`, `1m` or a bare number of seconds, into milliseconds. */
export function parseDuration(text: string): number | undefined {
  const match = /^(\d+\.?\d*|\.\d+) ?(us|ms|s|m|h)?$/.exec(text.trim());
  if (!match) return undefined;
  return Math.min(Number(match[1]) * (MILLISECONDS[match[2] ?? 's'] as number), LONGEST_DURATION);
}

/** `250us`, `12.5ms`, `2s`: three significant digits, in a form that `parseDuration` reads. */
export function formatDuration(milliseconds: number): string {
  const rounded = (value: number): number => (value < 1000 ? Number(value.toPrecision(3)) : Math.round(value));
  if (milliseconds >= 1000) return `${rounded(milliseconds / 1000)}s`;
  return milliseconds >= 1 || milliseconds === 0 ? `${rounded(milliseconds)}ms` : `${rounded(milliseconds * 1000)}us`;
}
