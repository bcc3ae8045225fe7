import protobufjs from 'protobufjs';
import http from 'protobufjs/google/api/http.json' with { type: 'json' };
import api from 'protobufjs/google/protobuf/api.json' with { type: 'json' };
import descriptor from 'protobufjs/google/protobuf/descriptor.json' with { type: 'json' };
import sourceContext from 'protobufjs/google/protobuf/source_context.json' with { type: 'json' };
import types from 'protobufjs/google/protobuf/type.json' with { type: 'json' };
import type { Source } from '../../../model/source.ts';

// protobufjs carries Google's files as JSON. Written out as text, they are read like any other import.

interface Described {
  readonly nested?: Readonly<Record<string, Described>>;
  readonly fields?: Readonly<Record<string, DescribedField>>;
  readonly oneofs?: Readonly<Record<string, { readonly oneof: readonly string[] }>>;
  readonly values?: Readonly<Record<string, number>>;
  readonly extensions?: readonly (readonly number[])[];
}

interface DescribedField {
  readonly id: number;
  readonly type: string;
  readonly keyType?: string;
  readonly rule?: string;
  readonly protoName?: string;
  readonly options?: { readonly packed?: boolean };
}

interface Bundled {
  readonly json: unknown;
  readonly isProto2?: boolean;
  readonly imports?: readonly string[];
  /** Types that the JSON repeats from the imports. */
  readonly borrowed?: readonly string[];
  readonly extra?: string;
}

const BUNDLED: ReadonlyMap<string, Bundled> = new Map<string, Bundled>([
  ['google/protobuf/descriptor.proto', { json: descriptor, isProto2: true }],
  ['google/protobuf/source_context.proto', { json: sourceContext }],
  [
    'google/protobuf/type.proto',
    { json: types, imports: ['protobuf/any', 'protobuf/source_context'], borrowed: ['Any', 'SourceContext'] },
  ],
  [
    'google/protobuf/api.proto',
    { json: api, imports: ['protobuf/type'], borrowed: ['Any', 'SourceContext', 'Option', 'Syntax'] },
  ],
  ['google/api/http.proto', { json: http }],
  [
    'google/api/annotations.proto',
    {
      json: {},
      imports: ['api/http', 'protobuf/descriptor'],
      extra: 'extend google.protobuf.MethodOptions { HttpRule http = 72295728; }',
    },
  ],
]);

/** The text of one of Google's own files, if rpcc has it. */
export function wellKnownSource(path: string): Source | undefined {
  const folder = /^google\/(protobuf|api)\/\w+\.proto$/.exec(path)?.[1];
  if (folder === undefined) return undefined;
  const {
    json,
    isProto2,
    imports = [],
    borrowed = [],
    extra = '',
  } = BUNDLED.get(path) ?? {
    json: protobufjs.common.get(path),
  };
  if (!json) return undefined;
  const members = Object.entries((json as Described).nested?.google?.nested?.[folder]?.nested ?? {});
  const lines = [
    `syntax = "${isProto2 ? 'proto2' : 'proto3'}";`,
    `package google.${folder};`,
    ...imports.map((name) => `import "google/${name}.proto";`),
    ...members.flatMap(([name, type]) => (borrowed.includes(name) ? [] : typeLines(name, type, isProto2 === true))),
    extra,
  ];
  return { path, text: lines.join('\n') };
}

function typeLines(name: string, type: Described, isProto2: boolean): string[] {
  const { values, fields = {}, oneofs = {}, nested = {}, extensions = [] } = type;
  if (values) return [`enum ${name} {`, ...Object.entries(values).map((value) => `${value.join(' = ')};`), '}'];
  const line = (key: string): string => {
    const {
      id,
      type: item,
      keyType,
      rule = isProto2 ? 'optional' : '',
      protoName,
      options,
    } = fields[key] as DescribedField;
    const head = keyType ? `map<${keyType}, ${item}>` : `${rule} ${item}`;
    return `${head} ${protoName ?? key} = ${id}${options?.packed ? ' [packed = true]' : ''};`;
  };
  const chosen = Object.values(oneofs).flatMap(({ oneof }) => oneof);
  return [
    `message ${name} {`,
    ...Object.keys(fields).flatMap((key) => (chosen.includes(key) ? [] : [line(key)])),
    ...Object.entries(oneofs).flatMap(([key, { oneof }]) => [`oneof ${key} {`, ...oneof.map(line), '}']),
    ...extensions.map((range) => `extensions ${range.join(' to ')};`),
    ...Object.entries(nested).flatMap(([key, inner]) => typeLines(key, inner, isProto2)),
    '}',
  ];
}
