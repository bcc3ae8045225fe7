import type { Finding } from '../conversation/finding.ts';
import { asListed } from '../model/message.ts';
import { functionLabel } from '../model/schema.ts';
import { textOf } from '../text/device-text.ts';
import type { Frame, LiveFrame } from './types.ts';

export function frameOf({ place: { offset, length }, message }: Finding): Frame {
  const { kind = 'junk', fn, values } = message ? asListed(message) : {};
  return { offset, length, kind, ...(fn && { function: functionLabel(fn) }), ...(values !== undefined && { values }) };
}

export function liveFrameOf(finding: Finding): LiveFrame {
  const { message, place, request } = finding;
  const { kind = 'junk', fn, values, fault, from = place.from } = message ?? {};
  const members = {
    function: fn && functionLabel(fn),
    values,
    error: fault?.name,
    text: message ? (message.log ?? fault?.text) : textOf(finding.bytes),
    bytes: message ? undefined : Uint8Array.from(finding.bytes),
    from,
    connection: place.connection,
    request: request?.offset,
  };
  const given = Object.entries(members).filter(([, value]) => value !== undefined);
  return { offset: place.offset, length: place.length, kind, time: place.time as number, ...Object.fromEntries(given) };
}
