import { Deadline, timeoutError } from '../client/deadline.ts';
import { clientOptions } from '../client/options.ts';
import { DecodeError, RpccError } from '../model/errors.ts';
import type { HttpRequest, HttpResponse } from '../model/http.ts';
import { limitOptions } from '../model/limits.ts';
import type { Settings } from '../model/options.ts';
import { dialHttp } from '../transports/http/dial.ts';
import { redactUrl } from '../transports/url.ts';
import { collectBody } from '../wire/http-reply.ts';
import { each } from '../wire/iterables.ts';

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
    const whole = await collectBody(body, limits).catch((error: unknown) => {
      throw error instanceof DecodeError ? new RpccError('usage', `${name} is too large`, { hint: error.hint }) : error;
    });
    return { status, headers, body: each([whole]) };
  }

  try {
    const late = (): RpccError => timeoutError(`${name} did not arrive ${deadline.span}`, 'Raise --timeout.');
    return await deadline.bound(fetchWhole, late, outer);
  } finally {
    transport.close();
  }
}
