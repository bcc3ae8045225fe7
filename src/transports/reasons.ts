import { escapeText } from '../text/escape.ts';
import { codeOf, messageOf } from '../text/wording.ts';

const REASONS: Readonly<Record<string, string>> = {
  EACCES: 'permission denied',
  EADDRINUSE: 'the port is in use',
  EADDRNOTAVAIL: 'this machine has no such address',
  EAI_AGAIN: 'the name could not be looked up',
  ECONNREFUSED: 'connection refused',
  ECONNRESET: 'the other end hung up',
  EHOSTUNREACH: 'the host cannot be reached',
  EMSGSIZE: 'the message is too long for one datagram',
  ENETUNREACH: 'the network cannot be reached',
  ENOTFOUND: 'no such host',
  EPIPE: 'the other end hung up',
  ETIMEDOUT: 'the host does not answer',
};

/** A failure of the system or of a library, as the end of a message. */
export function reasonOf(cause: unknown): string {
  const text = REASONS[codeOf(cause)] ?? escapeText(messageOf(cause).trim());
  return text.replace(/^[A-Z](?=[a-z])/, (capital) => capital.toLowerCase());
}
