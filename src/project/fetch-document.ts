import { Deadline, timeoutError } from '../client/deadline.ts';
import { clientOptions } from '../client/options.ts';
import { RpccError } from '../model/errors.ts';
import type { HttpRequest, HttpResponse } from '../model/http.ts';
import { limitHint, limitOptions } from '../model/limits.ts';
import type { Settings } from '../model/options.ts';
import { dialHttp } from '../transports/http/dial.ts';
import { redactUrl } from '../transports/url.ts';

async function* once(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  yield bytes;
}

/** Fetches a document that belongs to a schema: whole, within the time-out and the size limit. */
export async function fetchDocument(
  request: HttpRequest,
  outer: AbortSignal,
  settings: Settings,
  home?: URL,
): Promise<HttpResponse> {
  const limits = settings.read(limitOptions);
  const transport = dialHttp({ settings, limits }, home);
  const deadline = new Deadline(settings.read(clientOptions).timeout);
  const name = redactUrl(request.url.href, request.secrets);

  async function fetchWhole(signal: AbortSignal): Promise<HttpResponse> {
    const { status, headers, body } = await transport.send(request, signal);
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of body) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > limits['max-message-size']) {
        throw new RpccError('usage', `${name} is too large`, { hint: limitHint('max-message-size') });
      }
    }
    return { status, headers, body: once(Buffer.concat(chunks)) };
  }

  try {
    const late = (): RpccError => timeoutError(`${name} did not arrive ${deadline.span}`, 'Raise --timeout.');
    return await deadline.bound(fetchWhole, late, outer);
  } finally {
    transport.close();
  }
}
