import type { Limits } from '../model/limits.ts';
import { quote } from '../text/escape.ts';
import { checkShape, type Shape } from './check-shape.ts';
import { Diagnostics } from './diagnostics.ts';
import { readSource, type Warn } from './read-source.ts';
import { entriesOf, isNull, parseYamlDocument, type YamlNode } from './yaml.ts';

/** Reads a YAML file that must have this shape. Throws a SourceError with all of its faults. */
export function readShaped(path: string, shape: Shape, limits: Limits, warn: Warn): YamlNode {
  const diagnostics = new Diagnostics(warn);
  const root = parseYamlDocument(readSource(path, warn), diagnostics, { limits });
  checkShape(root, shape, diagnostics);
  diagnostics.throwIfErrors();
  return root;
}

/** A shape takes a key without a value for an absent one. In a test or a rule it is more likely a wrong indent. */
export function refuseEmptyKeys(node: YamlNode | undefined, diagnostics: Diagnostics): void {
  for (const { key, value } of entriesOf(node)) {
    if (!isNull(value)) continue;
    diagnostics.error(key.location, `${quote(key.text)} has no value`, 'Give it one, or take the key out.');
  }
}
