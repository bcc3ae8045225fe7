import type { Protocol } from '../model/protocol.ts';
import type { RpcFunction } from '../model/schema.ts';
import type { Value } from '../model/value.ts';

/**
 * The bytes of a connection's first request, or over HTTP its body. Nothing is sent.
 * Throws a ValueError for what fits its type but not the wire, such as a frame that is too long.
 */
export function encodeRequest(protocol: Protocol, fn: RpcFunction, values: Value): Uint8Array {
  if (protocol.kind === 'http')
    return protocol.writeRequest({ fn, values: [values], base: new URL('http://localhost/') }).body;
  const kind = fn.clientStreams ? 'stream' : 'request';
  return protocol.encode({ kind, from: 'client', fn, values, id: protocol.callId?.(0) }) ?? new Uint8Array();
}
