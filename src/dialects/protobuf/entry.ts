import type { Dialect, DialectEntry } from '../../model/dialect.ts';
import { pigweedOptions } from './pigweed/options.ts';

const HEADER = /^[ \t]*(syntax|edition)\s*=\s*["'](proto[23]|20\d\d)["']/m;
const LABELLED_FIELD = /\b(required|optional|repeated) +[\w.]+ +\w+ *= *\d+ *[;[]/;

/**
 * The language: https://protobuf.dev/reference/protobuf/proto3-spec/, with proto2 and the editions beside it.
 * The bytes: https://protobuf.dev/programming-guides/encoding/
 */
export const protobufEntry: DialectEntry = {
  name: 'protobuf',
  title: 'Protocol Buffers',
  extensions: ['.proto'],
  recognises: (text: string): boolean => HEADER.test(text) || (/\bmessage\b/.test(text) && LABELLED_FIELD.test(text)),
  protocols: ['pigweed'],
  plainOverHttp: true,
  options: pigweedOptions,
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).protobuf,
};
