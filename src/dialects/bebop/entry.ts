import type { Dialect, DialectEntry } from '../../model/dialect.ts';
import { bebopOptions } from './options.ts';

// What no other language here has: `1 -> name`, a struct's modifier, a decorator, or a type of its own.
const MARKS =
  /[{;}]\s*\d+\s*->\s*\w|\b(mut|readonly)\s+struct\s|^[ \t]*[@[](opcode\(|flags\b)|\b(guid|date|byte\[\])\s+\w+;|^import\s+"[^"\n]+\.bop"/m;

/** Specified by its compiler and the manual beside it: https://github.com/6over3/bebop */
export const bebopEntry: DialectEntry = {
  name: 'bebop',
  title: 'Bebop',
  extensions: ['.bop'],
  recognises: (text: string): boolean => MARKS.test(text),
  protocols: ['datagram', 'tempo'],
  readsUrl: true,
  options: bebopOptions,
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).bebop,
};
