import { type Fault, ValueError } from '../model/errors.ts';
import type { Protocol } from '../model/protocol.ts';
import { allFunctions, functionLabel, type RpcFunction, type Schema } from '../model/schema.ts';
import { quote } from '../text/escape.ts';
import { suggest } from '../text/suggest.ts';

const dotted = (text: string): string => `.${text.trim().replace(/\s+/g, '.')}`;

/** The functions that a name means: dots and spaces are alike, and a package may be left out. */
export function functionsNamed(name: string, schema: Schema): RpcFunction[] {
  const wanted = dotted(name);
  const named = (fits: (label: string) => boolean): RpcFunction[] =>
    allFunctions(schema).filter((fn) => fits(dotted(functionLabel(fn))));
  const exact = named((label) => label === wanted);
  return exact.length > 0 || wanted.lastIndexOf('.') === 0 ? exact : named((label) => label.endsWith(wanted));
}

export function unknownFunction(name: string, schema: Schema): ValueError {
  const hint = suggest(name, new Set(allFunctions(schema).map(functionLabel)));
  return new ValueError(`the schema has no function ${quote(name)}`, { hint });
}

/** The error with this name or number. Throws a ValueError for a name that the protocol lacks. */
export function faultNamed(word: string, { faults, name: protocol }: Protocol): Fault {
  const code = /^-?\d{1,10}$/.test(word) ? Number(word) : undefined;
  const known = faults.find((fault) => (code === undefined ? fault.name === word : fault.code === code));
  if (known) return known;
  if (code !== undefined) return { name: 'Error', code };
  const names = faults.map(({ name }) => name);
  throw new ValueError(`the ${protocol} protocol has no error ${quote(word)}`, {
    hint: `${suggest(word, names) ?? ''} An error without a name goes by its number.`.trimStart(),
  });
}
