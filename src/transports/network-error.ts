import { RpccError } from '../model/errors.ts';
import { codeOf } from '../text/wording.ts';
import { reasonOf } from './reasons.ts';

const CHECK_NETWORK = 'Check the address, and that the device is on and in the same network.';

const DIAL_HINTS: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'Nothing listens on that port. Check the port, and that the server is running.',
  ENOTFOUND: "Check the host's name, or use its IP address.",
  EAI_AGAIN: "Check the host's name, or use its IP address.",
  EHOSTUNREACH: CHECK_NETWORK,
  ENETUNREACH: CHECK_NETWORK,
  ETIMEDOUT: CHECK_NETWORK,
  ERR_TLS_CERT_ALTNAME_INVALID: 'Use a host name that the certificate lists, or skip the check with --insecure.',
  CERT_HAS_EXPIRED: "Renew the certificate or set this machine's clock, or skip the check with --insecure.",
  CERT_NOT_YET_VALID: 'Check the clocks of both machines, or skip the check with --insecure.',
};

const LISTEN_HINTS: Readonly<Record<string, string>> = {
  EADDRINUSE: 'Stop the program that uses it, or give port 0 to get a free one.',
  EACCES: 'Ports below 1024 need special rights. Choose a higher one.',
  EADDRNOTAVAIL: 'Leave the host out to listen on this machine only, or give 0.0.0.0 for all of its addresses.',
};

function explain(cause: unknown): [reason: string, hint: string | undefined] {
  const code = codeOf(cause);
  const reason = reasonOf(cause);
  if (/wrong version number|packet length too long/.test(reason)) {
    return ['the server does not speak TLS', 'Try http:// or ws://, without the s.'];
  }
  if (/certificate required/.test(reason)) {
    return ['the server wants a client certificate', 'Give one with --tls-cert and --tls-key.'];
  }
  if (code.startsWith('HPE_')) {
    return [`the answer is not HTTP (${reason})`, 'Check the port. If the server takes plain bytes, use tcp://.'];
  }
  if (/SELF_SIGNED|UNABLE_TO_(GET|VERIFY)|CERT_UNTRUSTED|CERT_SIGNATURE/.test(code)) {
    const hint = 'Name the certificate of its issuer with --ca FILE, or skip the check with --insecure.';
    return [`its certificate is not trusted (${reason.replace(/;.*/, '')})`, hint];
  }
  return [reason, DIAL_HINTS[code]];
}

export function dialError(name: string, cause: unknown): RpccError {
  const [reason, hint] = explain(cause);
  return new RpccError('connection', `cannot connect to ${name}: ${reason}`, { hint, cause });
}

export function listenError(name: string, cause: unknown): RpccError {
  const hint = LISTEN_HINTS[codeOf(cause)];
  return new RpccError('connection', `cannot listen on ${name}: ${reasonOf(cause)}`, { hint, cause });
}
