import type { LoadContext } from '../../model/dialect.ts';
import type { Source } from '../../model/source.ts';
import type { Diagnostics } from '../../syntax/diagnostics.ts';
import { parseYaml, parseYamlDocument } from '../../syntax/yaml.ts';
import {
  type Data,
  type DataMap,
  describeData,
  fromYaml,
  get,
  isNothing,
  itemsOf,
  mapChildren,
  nameOf,
  scalar,
  stringOf,
  withEntry,
  withoutNulls,
} from './data.ts';
import { dumpYaml } from './dump.ts';
import { holdsMeta, isMetaName, META_SERVICE_DATA, withMeta } from './meta.ts';
import { lotusOptions } from './options.ts';
import { applyOverlay } from './overlay.ts';
import { isOldForm } from './settings.ts';
import { WIRE_0_9, WIRE_0_10, WIRE_1_0, type Wire, wireNamed } from './wires.ts';

export const ORDER_KEY = 'functions_before_streams';

/** A definition as the generator sees it: with its own additions, and with the overlays merged. */
interface Document {
  readonly root: DataMap;
  readonly wire: Wire;
  /** The text that the generator hashes and embeds. */
  text(): string;
  /** The texts of the file and its overlays. */
  readonly inputs: readonly string[];
}

export function readDocument(source: Source, context: LoadContext, diagnostics: Diagnostics): Document {
  const options = { limits: context.limits, allowRepeatedKeys: true };
  const file = fromYaml(parseYamlDocument(source, diagnostics, options), diagnostics, context.limits);
  if (file.kind !== 'map') {
    diagnostics.error(file.location, `expected a mapping with name and services, got ${describeData(file)}`);
    diagnostics.throwIfErrors();
  }
  const wire = wireNamed(context.protocol) ?? likelyWire(file);
  let root = complete(file as DataMap, wire, diagnostics);
  const inputs = [source.text];
  for (const path of context.settings.read(lotusOptions).overlay) {
    const overlays = context.read(path);
    inputs.push(overlays.text);
    for (const node of parseYaml(overlays, diagnostics, options)) {
      const overlay = fromYaml(node, diagnostics, context.limits);
      refuseMetaNames(overlay, diagnostics);
      if (overlay.kind === 'map') root = applyOverlay(root, overlay, diagnostics);
      else if (!isNothing(overlay)) {
        diagnostics.error(overlay.location, `expected a mapping as an overlay, got ${describeData(overlay)}`);
      }
    }
  }
  return { root, wire, inputs, text: (): string => dumpYaml(root, { keepAliases: wire !== WIRE_1_0 }) };
}

/** Asking the device would crash an old one, so the form of the file has to tell. */
function likelyWire(file: Data): Wire {
  if (!isOldForm(file)) return WIRE_1_0;
  const lists = (node: Data, ...keys: string[]): Data[] => keys.flatMap((key) => itemsOf(get(node, key)));
  const members = lists(file, 'services').flatMap((service) => lists(service, 'functions', 'streams'));
  const variables = [...members, ...lists(file, 'structs')].flatMap((it) => lists(it, 'params', 'returns', 'fields'));
  const types = [...variables, ...lists(file, 'constants')].map((it) =>
    stringOf(get(it, 'type') ?? get(it, 'cppType')),
  );
  const hasNewSetting = get(file, 'definition_hash_length') ?? get(file, 'embed_definition');
  return hasNewSetting || types.includes('bytearray') || holdsMeta(file) ? WIRE_0_10 : WIRE_0_9;
}

function complete(file: DataMap, wire: Wire, diagnostics: Diagnostics): DataMap {
  if (holdsMeta(file)) return wire === WIRE_1_0 ? withoutNulls(file) : file;
  refuseMetaNames(file, diagnostics);
  for (const list of [get(file, 'services'), get(file, 'enums')]) {
    // Once the generator's own item is in them, these two no longer look empty.
    if (list?.kind === 'list' && list.items.every(isNothing)) diagnostics.error(list.location, 'this list is empty');
  }
  if (wire === WIRE_1_0) return withoutNulls(withMeta(noteOrder(file), META_SERVICE_DATA));
  return withMeta(noteOrder(file), withEntry(META_SERVICE_DATA, ORDER_KEY, scalar(false)));
}

function refuseMetaNames(root: Data, diagnostics: Diagnostics): void {
  for (const item of ['services', 'structs', 'enums', 'constants'].flatMap((key) => itemsOf(get(root, key)))) {
    if (!isMetaName(nameOf(item))) continue;
    diagnostics.error(get(item, 'name')?.location, `the name ${nameOf(item)} is reserved for the meta service`);
  }
}

/** Records which of `functions` and `streams` is written first, in every mapping, as the generator does. */
function noteOrder<T extends Data>(original: T): T {
  const node: Data = mapChildren(original, noteOrder);
  if (node.kind !== 'map') return node as T;
  const { entries } = node;
  if (entries.has(ORDER_KEY) || !(entries.has('functions') || entries.has('streams'))) return node as T;
  // The generator also takes a value with that spelling for the key.
  const words = [...entries.values()].flatMap(({ key, value }) => [key, value]);
  const place = (word: string): number => words.findLast((it) => stringOf(it) === word)?.location?.offset ?? Infinity;
  return withEntry(node, ORDER_KEY, scalar(place('functions') < place('streams'))) as T;
}
