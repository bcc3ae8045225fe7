import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import type { EnumDeclaration, FieldDeclaration, MessageDeclaration } from './declarations.ts';
import { findFlag } from './options.ts';
import type { Numbered, NumberRange, Reserved } from './tree.ts';

const LARGEST_FIELD_NUMBER = 2 ** 29 - 1;
const KEPT_BY_PROTOBUF: readonly NumberRange[] = [{ first: 19_000, last: 19_999 }];

function covers(ranges: readonly NumberRange[], number: number): boolean {
  return ranges.some(({ first, last }) => first <= number && number <= last);
}

function checkMembers(members: readonly Numbered[], reserved: Reserved, diagnostics: Diagnostics): void {
  diagnostics.refuseRepeats(
    members,
    ({ name }) => name,
    ({ name }) => `${name} is declared twice`,
  );
  for (const { name, number, location, numberLocation } of members) {
    if (reserved.names.includes(name)) diagnostics.error(location, `the name ${name} is reserved`);
    if (covers(reserved.ranges, number)) diagnostics.error(numberLocation, `the number ${number} is reserved`);
  }
}

export function checkFieldNumbers(fields: readonly FieldDeclaration[], diagnostics: Diagnostics): void {
  diagnostics.refuseRepeats(
    fields,
    ({ number }) => number,
    ({ name, number }, earlier) => `${name} has the number ${number}, as ${earlier.name} does`,
  );
  for (const { number, numberLocation } of fields) {
    if (!(number >= 1 && number <= LARGEST_FIELD_NUMBER)) {
      diagnostics.error(numberLocation, `expected a field number from 1 to ${LARGEST_FIELD_NUMBER}, got ${number}`);
    } else if (covers(KEPT_BY_PROTOBUF, number)) {
      diagnostics.error(numberLocation, 'the numbers 19000 to 19999 are kept for protobuf itself');
    }
  }
}

export function checkMessage({ fields, reserved, extensions }: MessageDeclaration, diagnostics: Diagnostics): void {
  checkMembers(fields, reserved, diagnostics);
  for (const { number, numberLocation } of fields) {
    if (covers(extensions, number)) diagnostics.error(numberLocation, `the number ${number} is kept for extensions`);
  }
}

/** Returns false for an extension that protoc takes, but that cannot join the `members` that its target has so far. */
export function checkExtension(
  { name, number, numberLocation, location }: FieldDeclaration,
  target: MessageDeclaration,
  members: readonly FieldDeclaration[],
  diagnostics: Diagnostics,
): boolean {
  if (!covers(target.extensions, number)) {
    diagnostics.error(numberLocation, `${target.name} does not allow an extension with the number ${number}`);
    return true;
  }
  const rival = members.find((member) => member.number === number && member.location.source !== location.source);
  const fitsNoTag = number > LARGEST_FIELD_NUMBER && findFlag(target.options, 'message_set_wire_format');
  if (!rival && !fitsNoTag) return true;
  const reason = rival ? `${rival.name} has the number ${number} too` : `no tag holds the number ${number}`;
  diagnostics.warning(numberLocation, `${name} is left out of ${target.name}, as ${reason}`);
  return false;
}

export function checkEnum(declaration: EnumDeclaration, diagnostics: Diagnostics): void {
  const { name, values, reserved, location, features, options, isPartial } = declaration;
  checkMembers(values, reserved, diagnostics);
  const [first] = values;
  if (!first && !isPartial) diagnostics.error(location, `${name} has no values`);
  if (first && !isPartial && features.enum_type === 'OPEN' && first.number !== 0) {
    diagnostics.error(first.numberLocation, `expected 0 as the first value of an open enum, got ${first.number}`);
  }
  for (const { number, numberLocation } of values) {
    if (number !== (number | 0)) diagnostics.error(numberLocation, `expected a value of 32 bits, got ${number}`);
  }
  if (findFlag(options, 'allow_alias')) return;
  diagnostics.refuseRepeats(
    values,
    ({ number }) => number,
    (value, earlier) => `${value.name} has the same value as ${earlier.name}, and allow_alias is not set`,
  );
}
