import * as http from 'protobufjs/google/api/http.json' with { type: 'json' };
import * as api from 'protobufjs/google/protobuf/api.json' with { type: 'json' };
import * as descriptor from 'protobufjs/google/protobuf/descriptor.json' with { type: 'json' };
import * as types from 'protobufjs/google/protobuf/type.json' with { type: 'json' };
import type { Source } from '../../../model/source.ts';

// Google's files are read like any other import. The short ones are spelled out here. The long ones are made from
// the JSON descriptions in the protobufjs package, of which no code is used.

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
  /** A namespace, so that the JSON is only loaded if a schema imports it. */
  readonly json?: { readonly default: unknown };
  /** Types that the JSON repeats from the imports. */
  readonly borrowed?: readonly string[];
  readonly text?: string;
  readonly isProto2?: boolean;
  readonly imports?: readonly string[];
}

const WRAPPED = ['Double', 'Float', 'Int64', 'UInt64', 'Int32', 'UInt32', 'Bool', 'String', 'Bytes'];
const WRAPPERS = WRAPPED.map((name) => `message ${name}Value { ${name.toLowerCase()} value = 1; }`).join('\n');
const STRUCT = `message Struct { map<string, Value> fields = 1; }
message Value {
  oneof kind {
    NullValue null_value = 1;
    double number_value = 2;
    string string_value = 3;
    bool bool_value = 4;
    Struct struct_value = 5;
    ListValue list_value = 6;
  }
}
enum NullValue { NULL_VALUE = 0; }
message ListValue { repeated Value values = 1; }`;

const BUNDLED: ReadonlyMap<string, Bundled> = new Map<string, Bundled>([
  ['protobuf/any', { text: 'message Any { string type_url = 1; bytes value = 2; }' }],
  ['protobuf/duration', { text: 'message Duration { int64 seconds = 1; int32 nanos = 2; }' }],
  ['protobuf/empty', { text: 'message Empty {}' }],
  ['protobuf/field_mask', { text: 'message FieldMask { repeated string paths = 1; }' }],
  ['protobuf/source_context', { text: 'message SourceContext { string file_name = 1; }' }],
  ['protobuf/struct', { text: STRUCT }],
  ['protobuf/timestamp', { text: 'message Timestamp { int64 seconds = 1; int32 nanos = 2; }' }],
  ['protobuf/wrappers', { text: WRAPPERS }],
  ['protobuf/descriptor', { json: descriptor, isProto2: true }],
  [
    'protobuf/type',
    { json: types, imports: ['protobuf/any', 'protobuf/source_context'], borrowed: ['Any', 'SourceContext'] },
  ],
  ['protobuf/api', { json: api, imports: ['protobuf/type'], borrowed: ['Any', 'SourceContext', 'Option', 'Syntax'] }],
  ['api/http', { json: http }],
  [
    'api/annotations',
    {
      text: 'extend google.protobuf.MethodOptions { HttpRule http = 72295728; }',
      imports: ['api/http', 'protobuf/descriptor'],
    },
  ],
]);

/** The text of one of Google's own files, if rpcc has it. */
export function wellKnownSource(path: string): Source | undefined {
  const [, key = '', folder = ''] = /^google\/((\w+)\/\w+)\.proto$/.exec(path) ?? [];
  const bundled = BUNDLED.get(key);
  if (!bundled) return undefined;
  const { json, borrowed = [], text = '', isProto2 = false, imports = [] } = bundled;
  const described = json?.default as Described | undefined;
  const members = Object.entries(described?.nested?.google?.nested?.[folder]?.nested ?? {});
  const lines = [
    `syntax = "${isProto2 ? 'proto2' : 'proto3'}";`,
    `package google.${folder};`,
    ...imports.map((name) => `import "google/${name}.proto";`),
    ...members.flatMap(([name, type]) => (borrowed.includes(name) ? [] : typeLines(name, type, isProto2))),
    text,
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
