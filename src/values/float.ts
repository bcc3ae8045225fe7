const HALF_PRECISION = 10;
const HALF_MIN_EXPONENT = -14;

function isNearestHalf(candidate: number, half: number): boolean {
  // Below a power of two the halves lie twice as close, so take the spacing at the smaller of the two.
  const smaller = Math.min(Math.abs(candidate), Math.abs(half));
  const exponent = Math.max(Math.floor(Math.log2(smaller)), HALF_MIN_EXPONENT);
  return Math.abs(candidate - half) < 2 ** (exponent - HALF_PRECISION - 1);
}

/** The number with the fewest digits that is the same float at this width: 0.1 for the float32 0.100000001. */
export function shortestFloat(value: number, bits: 16 | 32 | 64): number {
  if (bits === 64 || value === 0 || !Number.isFinite(value)) return value;
  for (let digits = 1; digits <= 9; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (bits === 32 ? Math.fround(candidate) === value : isNearestHalf(candidate, value)) return candidate;
  }
  return value;
}
