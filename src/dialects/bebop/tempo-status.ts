import type { Fault } from '../../model/errors.ts';
import { type HttpHead, headerValue } from '../../model/http.ts';

/** The names of the statuses from 0, each with the HTTP status that goes with it. */
const STATUSES = Object.entries({
  OK: 200,
  CANCELLED: 499,
  UNKNOWN: 500,
  INVALID_ARGUMENT: 400,
  DEADLINE_EXCEEDED: 504,
  NOT_FOUND: 404,
  ALREADY_EXISTS: 409,
  PERMISSION_DENIED: 403,
  RESOURCE_EXHAUSTED: 429,
  FAILED_PRECONDITION: 412,
  ABORTED: 409,
  OUT_OF_RANGE: 400,
  UNIMPLEMENTED: 501,
  INTERNAL: 500,
  UNAVAILABLE: 503,
  DATA_LOSS: 500,
  UNAUTHENTICATED: 401,
  UNKNOWN_CONTENT_TYPE: 415,
}).map(([name, http], code) => ({ name, code, http }));

const ERRORS = STATUSES.slice(1);
const UNKNOWN = 2;
const LONGEST_MESSAGE = 1000;

const HINTS: Readonly<Record<number, string>> = { 16: "Send credentials with --header 'authorization: ...'." };

export const NOT_FOUND: Fault = { name: 'NOT_FOUND', code: 5 };

/** With UNKNOWN first, which is what a server makes of a plain exception. */
export const TEMPO_FAULTS: readonly Fault[] = ERRORS.map(({ name, code }) => ({ name, code })).sort(
  (a, b) => Number(b.code === UNKNOWN) - Number(a.code === UNKNOWN),
);

/** The error that a response reports, if any. The HTTP status counts only where Tempo's own is missing. */
export function readStatus({ status, headers }: HttpHead): Fault | undefined {
  const stated = headerValue(headers, 'tempo-status') ?? '';
  if (!/^\d{1,9}$/.test(stated)) {
    const hint = 'Check that --url names a Tempo server, and that no proxy answered in its place.';
    return { name: `HTTP ${status}`, text: 'the response has no valid tempo-status header', hint };
  }
  const code = Number(stated);
  if (code === 0) return undefined;
  const name = STATUSES[code]?.name ?? 'an unknown status';
  return { name, code, text: headerValue(headers, 'tempo-message'), hint: HINTS[code] };
}

/** A fault that Tempo has no status for goes as UNKNOWN. */
export function writeStatus(fault: Fault | undefined): HttpHead {
  const stated = ERRORS.find(({ name }) => name === fault?.name) ?? ERRORS.find(({ code }) => code === fault?.code);
  const { name, code, http } = (stated ?? STATUSES[UNKNOWN]) as (typeof STATUSES)[number];
  const text = (fault?.text ?? fault?.name ?? name).slice(0, LONGEST_MESSAGE);
  return {
    status: http,
    headers: [
      ['tempo-status', String(code)],
      ['tempo-message', headerText(text)],
    ],
  };
}

/** Percent-encodes what a header cannot hold. */
export function headerText(text: string): string {
  return text.replace(/[^ -~]+/g, (run) => Buffer.from(run).toString('hex').replace(/../g, '%$&'));
}
