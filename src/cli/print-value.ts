import type { Type } from '../model/type.ts';
import type { Value } from '../model/value.ts';
import { formatJson } from '../values/format-json.ts';
import type { Invocation } from './command.ts';

/** Prints a reply, or with its index a message of a stream. Resolves once the reader has room for more. */
export type Printer = (value: Value, index?: number) => Promise<void>;

export async function createPrinter(type: Type, { out, json }: Pick<Invocation, 'out' | 'json'>): Promise<Printer> {
  const forPeople = json ? undefined : await import('../render/value.ts');

  function format(value: Value, index: number | undefined): string {
    if (!forPeople) return `${type.kind === 'void' ? '{}' : formatJson(type, value)}\n`;
    const counter = index === undefined ? '' : `${out.style.dim(`[#${index}]`)}\n`;
    return counter + forPeople.formatValue(type, value, out.style, out.width);
  }

  return async (value: Value, index?: number): Promise<void> => {
    if (!out.write(format(value, index))) await out.drained();
  };
}
