import { createHmac } from 'node:crypto';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { portOf } from './listen.ts';

/** A server on loopback for one test. `answer` gives `{status, headers, body}`; `seen` holds the requests so far. */
export async function httpServer(answer) {
  const seen = [];
  const server = createServer(async (incoming, response) => {
    const { method, url, headers } = incoming;
    const request = { method, url, headers, body: (await buffer(incoming)).toString('latin1') };
    seen.push(request);
    const reply = await answer(request);
    response.writeHead(reply.status ?? 200, reply.headers).end(reply.body);
  });
  return { url: `http://127.0.0.1:${await portOf(server)}`, seen };
}

/** Whether a form was signed with this secret, as RFC 5849 says. */
export function isSignedWith(secret, { url, headers, body }) {
  const fields = [...headers.authorization.matchAll(/(\w+)="([^"]*)"/g)].map(([, name, value]) => `${name}=${value}`);
  const pairs = [...fields.filter((field) => !field.startsWith('oauth_signature=')), ...body.split('&')].sort();
  const text = ['POST', `http://${headers.host}${url}`, pairs.join('&')].map(encodeURIComponent).join('&');
  const signature = createHmac('sha256', `${secret}&`).update(text).digest('base64');
  return fields.includes(`oauth_signature=${encodeURIComponent(signature)}`);
}
