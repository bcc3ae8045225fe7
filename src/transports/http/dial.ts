import type { Agent, IncomingMessage, request as nodeRequest } from 'node:http';
import { RpccError } from '../../model/errors.ts';
import {
  type HttpHandler,
  type HttpHeaders,
  type HttpRequest,
  type HttpResponse,
  headerValue,
} from '../../model/http.ts';
import { codeOf } from '../../text/wording.ts';
import { nameOf } from '../address.ts';
import type { TransportContext } from '../context.ts';
import { dialError } from '../network-error.ts';
import { reasonOf } from '../reasons.ts';
import { isHttpUrl } from '../url.ts';
import { contentOf } from './body.ts';
import {
  configuredHeaders,
  groupHeaders,
  HOP_HEADERS,
  pairHeaders,
  withBasicAuth,
  without,
  withoutUser,
} from './headers.ts';
import type { Detour } from './proxy.ts';
import { redirectOf } from './redirect.ts';

const MOST_REDIRECTS = 10;
/** A request on a socket that the server is just closing is lost and may not be resent, so none is kept for long. */
const AGENT_OPTIONS = { keepAlive: true, timeout: 500, noDelay: true };

interface Stack {
  readonly agent: Agent;
  readonly request: typeof nodeRequest;
}

async function loadStack(protocol: string, { settings }: TransportContext): Promise<Stack> {
  if (protocol === 'http:') {
    const { Agent, request } = await import('node:http');
    return { agent: new Agent(AGENT_OPTIONS), request };
  }
  const [{ Agent, request }, { clientTls }] = await Promise.all([import('node:https'), import('../tls.ts')]);
  return { agent: new Agent({ ...AGENT_OPTIONS, ...clientTls(settings) }), request };
}

/** `--header` replaces a header of the same name, but adds to the cookies. All that it gives counts as secret. */
function prepare(request: HttpRequest, configured: HttpHeaders): HttpRequest {
  const names = configured.map(([name]) => name);
  const own = without(request.headers, [...HOP_HEADERS, 'host', ...names.filter((name) => name !== 'cookie')]);
  return {
    ...request,
    url: withoutUser(request.url),
    headers: withBasicAuth([...own, ...without(configured, ['content-length'])], request.url),
    secrets: [...(request.secrets ?? []), ...names],
  };
}

function lostError(name: string, cause: unknown, when: string): RpccError {
  return new RpccError('connection', `lost the connection to ${name} ${when}: ${reasonOf(cause)}`, {
    hint: 'The request was not sent again, since the server may have acted on it.',
    cause,
  });
}

function exchange(
  { agent, request }: Stack,
  sent: HttpRequest,
  signal: AbortSignal,
  detour?: Detour,
): Promise<IncomingMessage> {
  const { method, url, headers, body, secrets } = sent;
  const length: HttpHeaders = body.length > 0 ? [['content-length', String(body.length)]] : [];
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const added = (detour?.headers ?? []).filter(([name]) => headerValue(headers, name) === undefined);
    const all = groupHeaders([...added, ...headers, ...length]);
    const outgoing = request(url, { agent, method, headers: all, ...detour?.options });
    let hasResponse = false;
    const abort = (): void => {
      reject(signal.reason);
      outgoing.destroy();
    };
    const fail = (cause: unknown): void => {
      const isLost = ['ECONNRESET', 'EPIPE'].includes(codeOf(cause));
      const name = nameOf(url, secrets);
      reject(isLost ? lostError(name, cause, 'before its response') : dialError(detour?.name ?? name, cause));
    };
    signal.addEventListener('abort', abort);
    outgoing.on('error', fail);
    outgoing.on('close', () => {
      signal.removeEventListener('abort', abort);
      // Node closes without an error when a server switches protocols unasked.
      if (!hasResponse) fail({ code: 'ECONNRESET' });
    });
    outgoing.on('response', (response) => {
      // Small servers hang up after a response without saying so. Only one that offers to stay is believed.
      const { connection = '', 'keep-alive': offer } = response.headers;
      if (offer === undefined && !/keep-alive/i.test(connection)) outgoing.shouldKeepAlive = false;
      hasResponse = true;
      resolve(response);
    });
    outgoing.end(body.length > 0 ? body : undefined);
  });
}

/**
 * Nothing is opened before the first request, and no request is sent twice unless a redirect asks for that.
 * With `home`, `--header` goes to that origin alone, and not to others that a schema names, such as a token server.
 */
export function dialHttp(context: TransportContext, home?: URL): { send: HttpHandler; close(): void } {
  const stacks = new Map<string, Promise<Stack>>();

  function stackFor({ protocol }: URL): Promise<Stack> {
    const stack = stacks.get(protocol) ?? loadStack(protocol, context);
    stacks.set(protocol, stack);
    return stack;
  }

  async function send(first: HttpRequest, signal: AbortSignal): Promise<HttpResponse> {
    const firstName = nameOf(first.url, first.secrets);
    if (!isHttpUrl(first.url.href)) {
      throw new RpccError('usage', `${firstName} is no HTTP URL`, { hint: 'This protocol needs http:// or https://.' });
    }
    const isHome = home === undefined || home.origin === first.url.origin;
    let request = prepare(first, isHome ? configuredHeaders(context.settings) : []);
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const { proxy } = request;
      const stack = await stackFor(request.url);
      const detour =
        proxy && (await (await import('./proxy.ts')).detourFor(proxy, request.url, context.settings, signal));
      const response = await exchange(stack, request, signal, detour);
      const status = response.statusCode ?? 0;
      const next = redirectOf(request, { status, headers: pairHeaders(response.rawHeaders) });
      if (!next) {
        const { url, secrets } = request;
        const explain = (cause: unknown): unknown =>
          signal.aborted ? signal.reason : lostError(nameOf(url, secrets), cause, 'during its response');
        return { status, ...contentOf(response, context.limits, explain) };
      }
      response.destroy();
      request = next;
    }
    throw new RpccError('connection', `${firstName} redirects more than ${MOST_REDIRECTS} times`);
  }

  function close(): void {
    for (const stack of stacks.values()) {
      // A stack that failed to load has told its request so.
      stack.then(({ agent }) => agent.destroy()).catch(() => {});
    }
    stacks.clear();
  }

  return { send, close };
}
