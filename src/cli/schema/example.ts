import type { Contract } from '../../model/dialect.ts';
import type { RpcFunction } from '../../model/schema.ts';
import { exampleCall } from '../../project/example.ts';
import { commandNamed } from '../commands/names.ts';

/** `call ` where the first word would be taken for a command. */
export const prefixFor = (words: string): string => (commandNamed(words.split(' ')[0]) ? 'call ' : '');

export function exampleOf(fn: RpcFunction, contract: Contract): string {
  const example = exampleCall(fn, contract);
  return prefixFor(example) + example;
}
