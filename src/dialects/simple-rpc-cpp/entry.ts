import type { Dialect, DialectEntry } from '../../model/dialect.ts';
import { simpleRpcCppOptions } from './options.ts';

/** Specified only by its generator: https://github.com/pearu/simple-rpc-cpp */
export const simpleRpcCppEntry: DialectEntry = {
  name: 'simple-rpc-cpp',
  title: 'simple-rpc-cpp',
  extensions: ['.h', '.hpp', '.hh', '.hxx'],
  recognises: (text: string): boolean => /^#[ \t]*(include[ \t]*[<"]|pragma once|ifndef )/m.test(text),
  protocols: [],
  options: simpleRpcCppOptions,
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).simpleRpcCpp,
};
