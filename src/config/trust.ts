// A config that was only found is data: it runs no code, and writes nowhere outside its own folder.
import { lstatSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, parse, relative, resolve, sep } from 'node:path';
import { RpccError } from '../model/errors.ts';
import type { Option } from '../model/options.ts';
import { getField } from '../model/value.ts';
import { attempt } from '../syntax/files.ts';
import { quote } from '../text/escape.ts';
import { schemeOf } from '../transports/url.ts';
import type { ConfigFile, Entry } from './layer.ts';
import { SETTINGS } from './options.ts';
import { workingFolder } from './paths.ts';

/** The settings once every source has had its say. */
interface Settled {
  readonly file: ConfigFile | undefined;
  entry(name: string): Entry | undefined;
  isFromFile(name: string): boolean;
}

type Effect = { readonly kind: 'run' } | { readonly kind: 'write'; readonly path: string };

const SEPARATOR = sep === '/' ? '/' : /[\\/]/;

const textsOf = (entry: Entry | undefined): string[] => (entry ? [entry.value].flat().map(String) : []);

function effectsOfUrl(url: string): Effect[] {
  const scheme = schemeOf(url.trimStart());
  if (scheme === 'exec') return [{ kind: 'run' }];
  const link = scheme === 'pty' && url.replace(/^pty:(\/\/)?/i, '');
  return link ? [{ kind: 'write', path: link }] : [];
}

function effectsOf({ kind, access }: Option, text: string): Effect[] {
  if (access === 'run') return [{ kind: 'run' }];
  const ofUrl = access === 'connect' || kind === 'location' ? effectsOfUrl(text) : [];
  return access === 'write' ? [...ofUrl, { kind: 'write', path: text }] : ofUrl;
}

/** Where a write would land. As in the system, a link is followed before the `..` after it. Undefined past a broken link. */
function realPlace(path: string): string | undefined {
  const { root } = parse(path);
  let place: string | undefined = resolve(workingFolder(), root);
  for (const step of path.slice(root.length).split(SEPARATOR)) {
    const next: string = resolve(place, step);
    place = attempt(() => lstatSync(next))?.isSymbolicLink() ? attempt(() => realpathSync.native(next)) : next;
    if (place === undefined) break;
  }
  return place;
}

function isInside(folder: string, path: string): boolean {
  const [outer, inner] = [realPlace(folder), realPlace(path)];
  if (outer === undefined || inner === undefined) return false;
  const way = relative(outer, inner);
  return !isAbsolute(way) && way.split(sep)[0] !== '..';
}

/** Why a setting may not be used, if a config that was only found would run code by it, or write outside its folder. */
export function distrust(name: string, settled: Settled): RpccError | undefined {
  const { file } = settled;
  const option = getField(SETTINGS, name);
  if (!file || file.isNamed || !option || !(option.access || option.writesTo)) return undefined;
  const texts = textsOf(settled.entry(name));
  const targets = texts.flatMap((text) => getField(option.writesTo ?? {}, text) ?? []);
  // One setting may ask for a write and another say where. It is enough that either is the config's.
  const culprit = [...targets, name].find((one) => settled.isFromFile(one));
  if (culprit === undefined) return undefined;
  const effects: Effect[] = [
    ...texts.flatMap((text) => effectsOf(option, text)),
    ...targets.flatMap((target) => textsOf(settled.entry(target))).map((path): Effect => ({ kind: 'write', path })),
  ];
  const barred = effects.find((effect) => effect.kind === 'run' || !isInside(dirname(file.path), effect.path));
  if (!barred) return undefined;
  const deed = barred.kind === 'run' ? 'run code' : `write ${quote(barred.path, 200)} outside the config's folder`;
  const message = `${settled.entry(culprit)?.origin}: ${culprit} would ${deed}, but this config was only found, not named`;
  return new RpccError('usage', message, { hint: `If you trust it, pass --config ${file.path}.` });
}
