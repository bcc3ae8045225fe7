import type { Fault } from '../../model/errors.ts';
import type { Message } from '../../model/message.ts';
import { functionLabel, type RpcFunction } from '../../model/schema.ts';
import type { Fields } from '../../model/value.ts';
import { escapeText } from '../../text/escape.ts';
import { META_ERROR, META_ID } from './meta.ts';

const UNKNOWN_SERVICE: Fault = { name: 'UnknownService', code: 0 };
const UNKNOWN_MEMBER: Fault = { name: 'UnknownFunctionOrStream', code: 1 };
const OTHER_FIRMWARE = 'The firmware was probably built from another definition.';
/** Even at four bytes each, this many characters fit an error frame. */
const LONGEST_TEXT = 60;

export const META_FAULTS: readonly Fault[] = [UNKNOWN_MEMBER, UNKNOWN_SERVICE];

/** All that a 0.9 device says about any call that it does not know. */
export const OLD_ERROR_FRAME = Uint8Array.of(20, META_ID, ...new Uint8Array(18));
export const OLD_FAULT: Fault = {
  name: 'UnknownServiceOrFunction',
  text: 'it has no such service, function or stream',
  hint: OTHER_FIRMWARE,
};

export const WRONG_WIRE_FAULT: Fault = {
  name: OLD_FAULT.name,
  text: 'it answers as LotusRPC 0.9 does, which counts frame sizes differently',
  hint: 'Use --protocol lotus-0.9. The device is now out of step: reset it, or add --resync once.',
};

/** The fields of `LrpcMeta error`. */
export interface MetaError extends Fields {
  type: string | number;
  p1: number;
  p2: number;
  p3: number;
  message: string;
}

/** Whether `p1` and `p2` are the ids of a call. Firmware may send errors of its own, with any numbers. */
export function namesCall({ type, p3, message }: MetaError): boolean {
  return typeof type === 'string' && p3 === 0 && message === '';
}

export function faultOf(error: MetaError, fn: RpcFunction | undefined): Fault {
  const { type, p1, p2, p3, message } = error;
  const fault = META_FAULTS.find(({ name }) => name === type) ?? { name: META_ERROR, code: Number(type) };
  if (!namesCall(error)) return { ...fault, text: `${escapeText(message)} (p1 ${p1}, p2 ${p2}, p3 ${p3})`.trimStart() };
  if (fault === UNKNOWN_MEMBER) {
    const text = `service ${p1} has no function or stream with id ${p2}${fn ? ` (${functionLabel(fn)})` : ''}`;
    return { ...fault, text, hint: OTHER_FIRMWARE };
  }
  const text = `it has no service with id ${p1}${fn ? ` (${fn.service.name})` : ''}`;
  return { ...fault, text, hint: 'The firmware does not register this service, or was built from another definition.' };
}

export function unknownCall(hasService: boolean, serviceId: number, memberId: number): MetaError {
  return {
    type: (hasService ? UNKNOWN_MEMBER : UNKNOWN_SERVICE).name,
    p1: serviceId,
    p2: memberId,
    p3: 0,
    message: '',
  };
}

/** The inverse of `faultOf`, for a mock. */
export function metaErrorOf({ fault = UNKNOWN_MEMBER, fn }: Message): MetaError {
  const { name, code = -1, text = '' } = fault;
  const known = META_FAULTS.find((candidate) => candidate.name === name);
  return {
    type: known?.name ?? (code >= 0 && code <= 0xff ? code : UNKNOWN_MEMBER.name),
    p1: Number(fn?.service.id ?? 0),
    p2: Number(fn?.id ?? 0),
    p3: 0,
    message: [...(text || (known ? '' : name)).replaceAll('\0', '')].slice(0, LONGEST_TEXT).join(''),
  };
}
