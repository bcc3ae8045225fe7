import type { Option } from '../model/options.ts';
import type { Shape } from '../syntax/check-shape.ts';
import { expectation } from './option-value.ts';
import { SETTINGS } from './options.ts';

/** YAML reads some choices as numbers. */
const spellings = (choice: string): (string | number)[] =>
  /^[\d.]+$/.test(choice) ? [choice, Number(choice)] : [choice];

export function valueShape(option: Option): Shape {
  const { kind, choices, min, max } = option;
  if (choices) return { enum: choices.flatMap(spellings) };
  const title = expectation(option);
  if (kind === 'flag') return { title, type: 'boolean' };
  if (kind !== 'integer' && kind !== 'number') return { title, type: ['string', 'number'] };
  return { title, type: kind, ...(min !== undefined && { minimum: min }), ...(max !== undefined && { maximum: max }) };
}

function optionShape(option: Option): Shape {
  const one = valueShape(option);
  const several = {
    title: `${expectation(option)}, or a list`,
    anyOf: [one, { type: 'array', items: valueShape(option) }],
  };
  return { description: option.describe, ...(option.many ? (several as Shape) : one) };
}

/** The JSON Schema of a config. With `names`, only those settings are described, which validates faster. */
export function configShape(names: readonly string[] = Object.keys(SETTINGS)): Shape {
  const settings = (): Record<string, Shape> =>
    Object.fromEntries(names.map((name) => [name, optionShape(SETTINGS[name] as Option)]));
  const profile: Shape = { type: 'object', properties: settings(), additionalProperties: false };
  const references = names.map((name) => [name, { $ref: `#/definitions/profile/properties/${name}` }]);
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    description: 'Settings of rpcc. Keys are the names of flags, and paths are relative to this file.',
    type: 'object',
    properties: {
      $schema: { type: 'string' },
      ...Object.fromEntries(references),
      profiles: {
        description: 'named devices, chosen with --profile',
        type: 'object',
        additionalProperties: { $ref: '#/definitions/profile' },
      },
    },
    additionalProperties: false,
    definitions: { profile },
  };
}
