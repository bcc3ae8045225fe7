import { RpccError } from '../model/errors.ts';
import type { Limits } from '../model/limits.ts';
import type { Source } from '../model/source.ts';
import { Diagnostics } from '../syntax/diagnostics.ts';
import { HeapWatch } from '../syntax/heap.ts';
import { isNull, parseYamlDocument, type YamlNode } from '../syntax/yaml.ts';
import { Bare } from './input.ts';
import { JsonError, parseJson } from './parse-json.ts';

/** What is JSON for this many characters is meant as JSON, and a second try as YAML might run out of memory. */
const SURELY_JSON = 100_000;

/** A YAML node as input for `checkValue`. */
export function inputFromYaml(node: YamlNode, octal = false): unknown {
  return inputOf(node, octal, new HeapWatch(node.location.source.path));
}

function inputOf(node: YamlNode, octal: boolean, heap: HeapWatch): unknown {
  heap.addItem();
  if (node.kind === 'list') return node.items.map((item) => inputOf(item, octal, heap));
  if (node.kind === 'map')
    return new Map(node.entries.map(({ key, value }) => [key.text, inputOf(value, octal, heap)]));
  if (node.tag === 'binary') return new Uint8Array(Buffer.from(node.text, 'base64'));
  if (isNull(node)) return null;
  return node.plain && node.tag !== 'str' ? new Bare(node.text, octal) : node.text;
}

/** Reads JSON or YAML as input for `checkValue`. Throws a SourceError. For `octal`, see `Bare`. */
export function parseData(source: Source, limits: Limits, octal = false): unknown {
  try {
    return parseJson(source, limits);
  } catch (error) {
    if (error instanceof RpccError) throw error;
    // YAML reads JSON too, and locates what is wrong with it; but it takes many times as long.
    const diagnostics = new Diagnostics();
    if (error instanceof JsonError && error.offset > SURELY_JSON) {
      diagnostics.error({ source, offset: error.offset }, `this is not JSON: expected ${error.expected}`);
      diagnostics.throwIfErrors();
    }
    const node = parseYamlDocument(source, diagnostics, { limits });
    diagnostics.throwIfErrors();
    return inputFromYaml(node, octal);
  }
}
