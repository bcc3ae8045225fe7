import { FieldError, RpccError, SourceError } from '../model/errors.ts';
import type { Location } from '../model/source.ts';
import type { Diagnostics } from '../syntax/diagnostics.ts';
import { nodeAt, type YamlNode } from '../syntax/yaml.ts';
import { parseDuration } from '../text/duration.ts';
import { quote } from '../text/escape.ts';

export const textIn = (node: YamlNode | undefined): string | undefined =>
  node?.kind === 'scalar' ? node.text : undefined;

/** The part of a node that an error about its value means; undefined if it means none in particular. */
export function placeOf(error: RpccError, root: YamlNode): Location | undefined {
  if (!(error instanceof FieldError)) return undefined;
  const node = nodeAt(root, error.path);
  const keys = node.kind === 'map' ? node.entries.map(({ key }) => key) : [];
  const place = keys.find(({ text }) => error.reason.endsWith(quote(text))) ?? node;
  return place === root ? undefined : place.location;
}

/** Reads a node's value with `read`. What that refuses is reported at its place, and gives undefined. */
export function located<T>(node: YamlNode, diagnostics: Diagnostics, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof RpccError)) throw error;
    const isOurs = error instanceof SourceError && error.diagnostics[0]?.location?.source === node.location.source;
    const own = { location: placeOf(error, node) ?? node.location, message: error.message, hint: error.hint };
    for (const { location, message, hint } of isOurs ? error.diagnostics : [own]) {
      diagnostics.error(location, message, hint);
    }
    return undefined;
  }
}

export const DURATION = 'a time such as 500ms or 2s';

/** In milliseconds. */
export function durationIn(node: YamlNode | undefined, diagnostics: Diagnostics): number | undefined {
  if (!node) return undefined;
  const duration = parseDuration(textIn(node) ?? '');
  if (duration === undefined)
    diagnostics.error(node.location, `expected ${DURATION}, got ${quote(textIn(node) ?? '')}`);
  return duration;
}
