import { format, parse } from 'node:path';
import type { LoadContext } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';
import type { Source } from '../../model/source.ts';
import { findImport } from '../../syntax/imports.ts';
import { isMockUrl } from '../../transports/url.ts';
import { simpleRpcOptions } from './options.ts';

export type IdLookup = (service: string, fn: string) => number | undefined;

export const IDS_HINT =
  'The generator draws the ids at random. Name the .h or .py file that was generated with the server: --ids FILE.';

const LOWEST_ID = 0x10000000;
const SERVICE_OR_ID = /^[ \t]*(?:class (\w+)Service\b|(\w+) = (0x[\da-f]{1,8}),?[ \t]*$)/gm;

/** The ids of a generated header or Python module, by `Service.FUNCTION`. */
function parseIds({ text }: Source): Map<string, number> {
  const ids = new Map<string, number>();
  let service: string | undefined;
  for (const [, className, constant, id] of text.matchAll(SERVICE_OR_ID)) {
    service = className ?? service;
    const key = `${service}.${constant}`;
    // The schema's footer is pasted in after the last service, and may have constants of the same names.
    if (service && constant && !ids.has(key)) ids.set(key, Number(id));
  }
  return ids;
}

function generatedBeside(schema: Source): string[] {
  const { dir, name } = parse(schema.path);
  const paths = ['.h', '.py'].map((ext) => format({ dir, name, ext }));
  return paths.filter((path) => findImport({ path, folders: ['.'] }));
}

/** Both ends of the in-process mock read this one schema, so any ids will do. */
function madeUpIds(): IdLookup {
  let next = LOWEST_ID;
  return () => next++;
}

/** Reads the file that `--ids` names, or else the generated one beside the schema. */
export function loadIds(schema: Source, context: LoadContext): IdLookup {
  const named = context.settings.read(simpleRpcOptions).ids;
  const files = (named === undefined ? generatedBeside(schema) : [named])
    .map((path) => ({ path, ids: parseIds(context.read(path)) }))
    .filter(({ ids }) => ids.size > 0);
  const [used, other] = files;
  if (!used) {
    if (named !== undefined) throw new RpccError('usage', `${named} holds no function ids`, { hint: IDS_HINT });
    return isMockUrl(context.url ?? '') ? madeUpIds() : () => undefined;
  }
  const { path, ids } = used;
  if (other && [...other.ids].some(([key, id]) => ids.get(key) !== id)) {
    const message = `${path} and ${other.path} come from different runs of the generator, and the first is used`;
    context.warn({ severity: 'warning', message, hint: 'Choose one with --ids.' });
  }
  return (service, fn) => ids.get(`${service}.${fn.toUpperCase()}`);
}
