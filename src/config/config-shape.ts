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

/** The JSON Schema of a config. */
export function configShape(): Shape {
  const settings = Object.fromEntries(Object.entries(SETTINGS).map(([name, option]) => [name, optionShape(option)]));
  const profile: Shape = { type: 'object', properties: settings, additionalProperties: false };
  const references = Object.keys(SETTINGS).map((name) => [name, { $ref: `#/definitions/profile/properties/${name}` }]);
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
