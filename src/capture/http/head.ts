import { type HttpHeaders, headerValue } from '../../model/http.ts';

export const METHODS = 'GET|POST|PUT|DELETE|PATCH|HEAD|OPTIONS';

/** Finds the first line of a request or a response, also after other bytes. */
export const START_LINE = new RegExp(`(?:(${METHODS}) (\\S+) HTTP/1\\.[01]|HTTP/1\\.[01] (\\d{3})(?: .*)?)\\r?\\n`);

export interface Head {
  /** Set in a request. */
  readonly method: string | undefined;
  readonly target: string;
  /** 0 in a request. */
  readonly status: number;
  readonly headers: HttpHeaders;
  /** As they were sent. */
  readonly lines: readonly string[];
}

/** Reads text that begins with a start line and ends with an empty one. */
export function parseHead(text: string): Head {
  const [, method, target = '', status = 0] = START_LINE.exec(text) ?? [];
  const lines = text.trimEnd().split(/\r?\n/);
  const headers = lines.slice(1).flatMap((line): [string, string][] => {
    const colon = line.indexOf(':');
    return colon > 0 ? [[line.slice(0, colon).toLowerCase(), line.slice(colon + 1).trim()]] : [];
  });
  return { method, target, status: Number(status), headers, lines };
}

/** How the body after a head shows its end: by a length, in chunks, or by the connection closing. */
export function bodyFormOf(
  { method, status, headers }: Head,
  requestMethod: string | undefined,
): number | 'chunked' | 'close' {
  if (!method && (status < 200 || status === 204 || status === 304 || requestMethod === 'HEAD')) return 0;
  if (/chunked/i.test(headerValue(headers, 'transfer-encoding') ?? '')) return 'chunked';
  const length = headerValue(headers, 'content-length') ?? '';
  if (/^\d{1,15}$/.test(length)) return Number(length);
  return method ? 0 : 'close';
}
