import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import {
  type EnumDeclaration,
  type FieldDeclaration,
  LARGEST_FIELD_NUMBER,
  type MessageDeclaration,
  type Numbered,
  type Ranges,
} from './declarations.ts';

const KEPT_BY_PROTOBUF: Ranges = [[19_000, 19_999]];

function covers(ranges: Ranges, number: number): boolean {
  return ranges.some((range) => typeof range !== 'string' && range[0] <= number && number <= range[1]);
}

function checkMembers(members: readonly Numbered[], reserved: Ranges, diagnostics: Diagnostics): void {
  diagnostics.refuseRepeats(
    members,
    ({ name }) => name,
    ({ name }) => `${name} is declared twice`,
  );
  for (const { name, number, location, numberLocation } of members) {
    if (reserved.includes(name)) diagnostics.error(location, `the name ${name} is reserved`);
    if (covers(reserved, number)) diagnostics.error(numberLocation, `the number ${number} is reserved`);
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

export function checkExtension(field: FieldDeclaration, target: MessageDeclaration, diagnostics: Diagnostics): void {
  if (covers(target.extensions, field.number)) return;
  diagnostics.error(field.numberLocation, `${target.name} does not allow an extension with the number ${field.number}`);
}

export function checkEnum(declaration: EnumDeclaration, diagnostics: Diagnostics): void {
  const { name, values, reserved, location } = declaration;
  checkMembers(values, reserved, diagnostics);
  const [first] = values;
  if (!first) diagnostics.error(location, `${name} has no values`);
  else if (declaration.isOpen && first.number !== 0) {
    diagnostics.error(first.numberLocation, `expected 0 as the first value of an open enum, got ${first.number}`);
  }
  for (const { number, numberLocation } of values) {
    if (number !== (number | 0)) diagnostics.error(numberLocation, `expected a value of 32 bits, got ${number}`);
  }
  if (declaration.allowsAliases) return;
  diagnostics.refuseRepeats(
    values,
    ({ number }) => number,
    (value, earlier) => `${value.name} has the same value as ${earlier.name}, and allow_alias is not set`,
  );
}
