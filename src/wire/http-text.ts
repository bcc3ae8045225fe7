import type { HttpHead, HttpHeaders, HttpRequest } from '../model/http.ts';

const FRAMING_HEADERS: ReadonlySet<string> = new Set(['content-length', 'transfer-encoding', 'content-encoding']);

function headBytes(firstLine: string, headers: HttpHeaders, framing: string): Buffer {
  const lines = headers.filter(([name]) => !FRAMING_HEADERS.has(name)).map(([name, value]) => `${name}: ${value}`);
  return Buffer.from([firstLine, ...lines, framing, '', ''].join('\r\n'));
}

/** A whole request as HTTP/1.1. */
export function formatHttpRequest({ method, url, headers, body }: HttpRequest): Uint8Array {
  const withHost: HttpHeaders = [['host', url.host], ...headers.filter(([name]) => name !== 'host')];
  const firstLine = `${method} ${url.pathname}${url.search} HTTP/1.1`;
  return Buffer.concat([headBytes(firstLine, withHost, `content-length: ${body.length}`), body]);
}

/** The head of a response as HTTP/1.1. Its body follows through `formatHttpChunk`. */
export function formatHttpHead({ status, headers }: HttpHead): Uint8Array {
  return headBytes(`HTTP/1.1 ${status} `, headers, 'transfer-encoding: chunked');
}

/** A piece of a body; an empty one ends it. */
export function formatHttpChunk(bytes: Uint8Array): Uint8Array {
  return Buffer.concat([Buffer.from(`${bytes.length.toString(16)}\r\n`), bytes, Buffer.from('\r\n')]);
}
