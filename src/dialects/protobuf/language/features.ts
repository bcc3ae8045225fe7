import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import { listOf } from '../../../text/wording.ts';
import { findFlag, findOption } from './options.ts';
import type { FieldNode, OptionNode, Syntax } from './tree.ts';

/** The features that bear on the bytes, with the names and numbers of their values. */
const VALUES = {
  field_presence: { EXPLICIT: 1, IMPLICIT: 2, LEGACY_REQUIRED: 3 },
  enum_type: { OPEN: 1, CLOSED: 2 },
  repeated_field_encoding: { PACKED: 1, EXPANDED: 2 },
  utf8_validation: { VERIFY: 2, NONE: 3 },
  message_encoding: { LENGTH_PREFIXED: 1, DELIMITED: 2 },
} as const;

/** The settings of editions, in which proto2 and proto3 can be told too. */
export type Features = { readonly [Name in keyof typeof VALUES]: keyof (typeof VALUES)[Name] };

const EDITIONS: Features = {
  field_presence: 'EXPLICIT',
  enum_type: 'OPEN',
  repeated_field_encoding: 'PACKED',
  utf8_validation: 'VERIFY',
  message_encoding: 'LENGTH_PREFIXED',
};

export const DEFAULT_FEATURES: Readonly<Record<Syntax, Features>> = {
  proto2: { ...EDITIONS, enum_type: 'CLOSED', repeated_field_encoding: 'EXPANDED', utf8_validation: 'NONE' },
  proto3: { ...EDITIONS, field_presence: 'IMPLICIT' },
  editions: EDITIONS,
};

/** The features of the outer scope, with those that these options set. */
export function inherit(outer: Features, options: readonly OptionNode[], diagnostics: Diagnostics): Features {
  if (!options.some(({ path }) => path[0] === 'features')) return outer;
  let features = outer;
  for (const [name, values] of Object.entries(VALUES)) {
    const given = findOption(options, 'features', name);
    if (!given) continue;
    const text = 'text' in given ? given.text : undefined;
    const [value] = Object.entries(values).find(([word, number]) => word === text || number === Number(text)) ?? [];
    if (value) features = { ...features, [name]: value };
    else {
      const got = text ?? `a ${given.kind}`;
      diagnostics.error(given.location, `expected ${listOf(Object.keys(values))} as the ${name}, got ${got}`);
    }
  }
  return features;
}

/** Labels, groups and `packed` are how proto2 and proto3 spell a field's features. */
export function featuresOfField(field: FieldNode, outer: Features, diagnostics: Diagnostics): Features {
  const { label, oneof, options } = field;
  const features = { ...inherit(inherit(outer, oneof?.options ?? [], diagnostics), options, diagnostics) };
  if (label === 'required') features.field_presence = 'LEGACY_REQUIRED';
  else if (label === 'optional' || oneof || 'extends' in field) features.field_presence = 'EXPLICIT';
  const isPacked = findFlag(options, 'packed');
  if (isPacked !== undefined) features.repeated_field_encoding = isPacked ? 'PACKED' : 'EXPANDED';
  if (field.isGroup) features.message_encoding = 'DELIMITED';
  return features;
}
