// For protocols whose errors are plain HTTP statuses, and whose replies are one whole body.
import { DecodeError, type Fault } from '../model/errors.ts';
import type { BodyReader, HttpHead } from '../model/http.ts';
import { type Limits, limitHint } from '../model/limits.ts';
import type { Message } from '../model/message.ts';
import { ByteQueue } from './byte-queue.ts';

const SHOWN_TEXT = 300;
const SERVER_ERROR = 500;

export const BAD_REQUEST: Fault = { name: 'BadRequest', code: 400 };
export const NOT_FOUND: Fault = { name: 'NotFound', code: 404 };
export const STATUS_FAULTS: readonly Fault[] = [
  { name: 'InternalServerError', code: SERVER_ERROR },
  BAD_REQUEST,
  { name: 'Unauthorized', code: 401 },
  { name: 'Forbidden', code: 403 },
  NOT_FOUND,
  { name: 'MethodNotAllowed', code: 405 },
  { name: 'TooManyRequests', code: 429 },
  { name: 'BadGateway', code: 502 },
  { name: 'ServiceUnavailable', code: 503 },
];

export function statusFault(status: number): Fault {
  return STATUS_FAULTS.find(({ code }) => code === status) ?? { name: 'HttpError', code: status };
}

/** What an error's body says, on one line. Of a web page, that is its title. */
export function errorText(body: Buffer): string {
  const text = body.toString('utf8', 0, 4 * SHOWN_TEXT);
  const gist = /^\s*</.test(text) ? (/<title>([^<]*)/i.exec(text)?.[1] ?? '') : text;
  return gist.replace(/\s+/g, ' ').trim().slice(0, SHOWN_TEXT);
}

export function errorHead({ fault }: Message): HttpHead {
  const code = fault?.code ?? STATUS_FAULTS.find(({ name }) => name === fault?.name)?.code ?? SERVER_ERROR;
  const status = code >= 400 && code <= 599 ? code : SERVER_ERROR;
  return { status, headers: [['content-type', 'text/plain; charset=utf-8']] };
}

export function errorBody({ fault }: Message): Uint8Array {
  return Buffer.from(fault?.text ?? '');
}

export function refuseOversize(length: number, limits: Limits, position = 0): void {
  const most = limits['max-message-size'];
  if (length <= most) return;
  const hint = limitHint('max-message-size');
  throw new DecodeError(`the message passes the limit of ${most} bytes`, (position + most) * 8, { hint });
}

/** Gathers a body, and reads it at its end. */
export function wholeBody(limits: Limits, read: (body: Buffer) => Message): BodyReader {
  const body = new ByteQueue();
  return {
    push(chunk: Uint8Array): Message[] {
      refuseOversize(body.length + chunk.length, limits);
      body.push(chunk);
      return [];
    },
    end: (): Message[] => [read(body.takeAll())],
  };
}

/** The body of an exchange that a protocol makes on the side. Throws DecodeError if it is too large. */
export async function collectBody(chunks: AsyncIterable<Uint8Array>, limits: Limits): Promise<Buffer> {
  const body = new ByteQueue();
  for await (const chunk of chunks) {
    refuseOversize(body.length + chunk.length, limits);
    body.push(chunk);
  }
  return body.takeAll();
}
