const ISO_8601 = /^(\d{4}|[-+]\d{6})-(\d\d)-(\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?(?:\.(\d{1,9}))?(Z|[-+]\d\d:\d\d))?$/i;
const NANOSECONDS = 1_000_000_000n;

/** Nanoseconds since 1970, from a date, or from a date and time with its zone. */
export function parseInstant(text: string): bigint | undefined {
  const [, year, month, day, time = '00:00', seconds = ':00', fraction = '', zone = 'Z'] = ISO_8601.exec(text) ?? [];
  // Date.parse would take 30 February for a day in March.
  if (new Date(`${year}-${month}-${day}T00:00:00Z`).getUTCDate() !== Number(day)) return undefined;
  const milliseconds = Date.parse(`${year}-${month}-${day}T${time}${seconds}${zone.toUpperCase()}`);
  return Number.isNaN(milliseconds) ? undefined : BigInt(milliseconds) * 1_000_000n + BigInt(fraction.padEnd(9, '0'));
}

/** ISO 8601 in UTC, with three digits of the second and as many more as it has. */
export function formatInstant(nanoseconds: bigint): string {
  const fraction = ((nanoseconds % NANOSECONDS) + NANOSECONDS) % NANOSECONDS;
  const whole = new Date(Number((nanoseconds - fraction) / 1_000_000n)).toISOString();
  return whole.replace(
    /000Z$/,
    `${String(fraction)
      .padStart(9, '0')
      .replace(/0{1,6}$/, '')}Z`,
  );
}
