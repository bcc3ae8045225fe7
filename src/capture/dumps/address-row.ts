import { quote } from '../../text/escape.ts';
import type { Output } from './output.ts';
import type { Address, Row } from './row.ts';

/** od counts in octal and hexdump in hex, both in seven digits. */
export const OD_WIDTH = 7;

/** The address is written as od and plain hexdump do, whose words are little-endian. */
export function isOdAddress({ digits, hasColon, isMarked }: Address): boolean {
  return !hasColon && !isMarked && [6, OD_WIDTH].includes(digits.length);
}

/** od and hexdump also print octal, which comes out here as the hex that they would print. */
function fromOctal(digits: readonly string[]): string[] | undefined {
  const width = digits[0]?.length === 3 ? 2 : 4;
  const form = width === 2 ? /^[0-3][0-7]{2}$/ : /^[01][0-7]{5}$/;
  if (!digits.every((run) => form.test(run))) return undefined;
  return digits.map((run) => Number.parseInt(run, 8).toString(16).padStart(width, '0'));
}

/** The groups of a row that has an address, each an even run of hex. Such tools pad every group, so a short one was cut. */
export function hexGroupsOf(row: Row & { address: Address }, output: Output): readonly string[] {
  const isOd = isOdAddress(row.address);
  const digits = (isOd ? fromOctal(row.digits) : undefined) ?? row.digits;
  const isBinary = digits.every((run) => /^[01]{8}$/.test(run)) && row.text?.length === digits.length;
  if (isBinary || digits.slice(0, -1).some((run) => run.length % 2 === 1)) {
    throw output.fault('the columns of this dump are not hex pairs', 'Make it with xxd, hexdump -C or od -v -tx1.');
  }
  const last = digits.at(-1) ?? '';
  if (last.length % 2 === 1 || (isOd && last.length !== digits[0]?.length)) {
    throw output.fault(`the row was cut: it ends in the odd run ${quote(last)}`, 'Copy all of the dump again.');
  }
  return digits;
}
