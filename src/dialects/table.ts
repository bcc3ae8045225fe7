import type { DialectEntry } from '../model/dialect.ts';
import { bareEntry } from './bare/entry.ts';
import { bebopEntry } from './bebop/entry.ts';
import { cEntry } from './c/entry.ts';
import { chakritEntry } from './chakrit/entry.ts';
import { lotusEntry } from './lotus/entry.ts';
import { mapgetEntry } from './mapget/entry.ts';
import { protobufEntry } from './protobuf/entry.ts';
import { simpleRpcEntry } from './simple-rpc/entry.ts';
import { simpleRpcCppEntry } from './simple-rpc-cpp/entry.ts';
import { zserioEntry } from './zserio/entry.ts';

/** Where several fit a file, the first that recognises it wins. Without a schema, a device is asked by the first. */
export const DIALECTS: readonly DialectEntry[] = [
  lotusEntry,
  bebopEntry,
  bareEntry,
  protobufEntry,
  zserioEntry,
  simpleRpcEntry,
  chakritEntry,
  simpleRpcCppEntry,
  cEntry,
  mapgetEntry,
];
