import type { IncomingMessage } from 'node:http';
import { pipeline, type Transform } from 'node:stream';
import { RpccError } from '../../model/errors.ts';
import { type HttpHeaders, headerValue } from '../../model/http.ts';
import { type Limits, limitHint } from '../../model/limits.ts';
import { quote } from '../../text/escape.ts';
import { reasonOf } from '../reasons.ts';
import { pairHeaders, without } from './headers.ts';

type Chunks = AsyncGenerator<Uint8Array>;

async function* chunksOf(message: IncomingMessage, explain: (cause: unknown) => unknown): Chunks {
  try {
    yield* message;
  } catch (cause) {
    // The iterator gives up on what it had buffered, but those bytes did come.
    for (let chunk = message.read(); chunk !== null; chunk = message.read()) yield chunk;
    throw explain(cause);
  }
}

async function unpackerFor(encoding: string): Promise<Transform> {
  const zlib = await import('node:zlib');
  if (encoding === 'gzip' || encoding === 'x-gzip') return zlib.createGunzip();
  if (encoding === 'deflate') return zlib.createInflate();
  if (encoding === 'br') return zlib.createBrotliDecompress();
  throw new RpccError('decode', `the body is compressed as ${quote(encoding)}, which rpcc cannot unpack`);
}

async function* unpack(packed: Chunks, encoding: string, limits: Limits): Chunks {
  let failure: { error: unknown } | undefined;
  let isEmpty = true;
  // A failure ends the input rather than the pipeline, so that what came before it is still unpacked.
  async function* input(): Chunks {
    try {
      for await (const chunk of packed) {
        isEmpty = false;
        yield chunk;
      }
    } catch (error) {
      failure = { error };
    }
  }
  const limit = limits['max-unpacked-size'];
  let size = 0;
  try {
    for await (const chunk of pipeline(input(), await unpackerFor(encoding), () => {})) {
      size += chunk.length;
      if (size > limit) {
        throw new RpccError('decode', `the body unpacks to more than ${limit} bytes`, {
          hint: limitHint('max-unpacked-size'),
        });
      }
      yield chunk;
    }
  } catch (cause) {
    if (cause instanceof RpccError) throw cause;
    if (!failure && !isEmpty) {
      throw new RpccError('decode', `the body is not valid ${encoding}: ${reasonOf(cause)}`, { cause });
    }
  }
  if (failure) throw failure.error;
}

/** The headers and the body of a request or a response, without compression. `explain` words a lost connection. */
export function contentOf(
  message: IncomingMessage,
  limits: Limits,
  explain: (cause: unknown) => unknown,
): { headers: HttpHeaders; body: Chunks } {
  const headers = pairHeaders(message.rawHeaders);
  const encoding = headerValue(headers, 'content-encoding')?.toLowerCase() || 'identity';
  const body = chunksOf(message, explain);
  if (encoding === 'identity') return { headers, body };
  return { headers: without(headers, ['content-encoding', 'content-length']), body: unpack(body, encoding, limits) };
}
