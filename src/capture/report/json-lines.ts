import { type Message, payloadType } from '../../model/message.ts';
import type { RpcFunction } from '../../model/schema.ts';
import type { Type } from '../../model/type.ts';
import { formatPath, type Value } from '../../model/value.ts';
import { type FieldFilter, filterValue, isFiltering } from '../../render/field-filter.ts';
import { toHex } from '../../text/hex.ts';
import { formatJson, jsonString } from '../../values/format-json.ts';
import type { Frame, JunkFrame, MessageFrame, Place } from '../dissect/frame.ts';
import { latencyOf, textOf } from './facts.ts';

function namesOf(fn: RpcFunction | undefined): string {
  if (!fn) return '';
  const service = fn.service.name === '' ? '' : `,"service":${jsonString(fn.service.name)}`;
  return `${service},"function":${jsonString(fn.name)}`;
}

function sourceOf({ time, from, connection }: Place): string {
  return (
    (time === undefined ? '' : `,"time":${time}`) +
    (from === undefined ? '' : `,"from":"${from}"`) +
    (connection ? `,"connection":${connection}` : '')
  );
}

function junkMembers({ bytes, damage }: JunkFrame): string {
  const members = `,"kind":"junk"${namesOf(damage?.fn)},"hex":"${toHex(bytes)}"`;
  if (damage) {
    const { reason, bitOffset, path } = damage.error;
    const place = `"byte":${Math.floor(bitOffset / 8)}${path.length > 0 ? `,"path":${jsonString(formatPath(path))}` : ''}`;
    return `${members},"problem":{${place},"reason":${jsonString(reason)}}`;
  }
  const text = textOf(bytes);
  return text === undefined ? members : `${members},"text":${jsonString(text)}`;
}

function marksOf({ id, signal, final, log, fault }: Message): string {
  let members = '';
  if (id !== undefined) members += `,"id":${typeof id === 'string' ? jsonString(id) : id}`;
  if (signal !== undefined) members += `,"signal":${jsonString(signal)}`;
  if (final) members += ',"final":true';
  if (log !== undefined) members += `,"log":${jsonString(log)}`;
  if (fault) {
    members += `,"error":${jsonString(fault.name)}`;
    if (fault.code !== undefined) members += `,"code":${fault.code}`;
    if (fault.text) members += `,"text":${jsonString(fault.text)}`;
  }
  return members;
}

function pairingOf(frame: MessageFrame): string {
  const latency = latencyOf(frame);
  const paired = latency === undefined ? '' : `,"request":${frame.request?.offset},"latency":${latency}`;
  return frame.alternative ? `${paired},"ambiguous":true` : paired;
}

/** Gives the function that writes a frame as one line of JSON. */
export function createJsonFormat(filter: FieldFilter): (frame: Frame) => string {
  const formatValues = isFiltering(filter)
    ? (type: Type, value: Value): string => formatJson(type, filterValue(type, value, filter))
    : formatJson;
  const heads = new Map<RpcFunction | undefined, Record<Message['kind'], string>>();

  function headOf({ fn, kind }: Message): string {
    let byKind = heads.get(fn);
    if (!byKind) {
      // Joining makes one flat string, which is then cheap to copy into each line.
      const head = (name: string): string => [',"kind":"', name, '"', namesOf(fn)].join('');
      byKind = { request: head('request'), reply: head('reply'), stream: head('stream'), error: head('error') };
      heads.set(fn, byKind);
    }
    return byKind[kind];
  }

  return (frame: Frame): string => {
    const { place, message } = frame;
    const start = `{"offset":${place.offset},"length":${place.length}`;
    if (!message) return `${start}${junkMembers(frame)}${sourceOf(place)}}\n`;
    const type = payloadType(message);
    const values = type && message.values !== undefined ? `,"values":${formatValues(type, message.values)}` : '';
    return `${start}${headOf(message)}${values}${marksOf(message)}${sourceOf(place)}${pairingOf(frame)}}\n`;
  };
}
