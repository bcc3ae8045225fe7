// The real BARE compiler for TypeScript, and its runtime.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { nodeWith } from './install.ts';

const PACKAGES = ['@bare-ts/tools@0.16.0', '@bare-ts/lib@0.4.0'];

/** These choose only how values look in JavaScript: numbers for enums and tags. */
const FORMS = { useIntEnum: true, useIntTag: true };

const TYPED_ARRAYS = {
  u8: Uint8Array,
  u16: Uint16Array,
  u32: Uint32Array,
  u64: BigUint64Array,
  i8: Int8Array,
  i16: Int16Array,
  i32: Int32Array,
  i64: BigInt64Array,
  f32: Float32Array,
  f64: Float64Array,
};

/** Loads one of the peer's packages. */
const requireBare = (name) => createRequire(join(nodeWith('bare-ts', PACKAGES), 'package.json'))(name);

/** The exports of the code that bare-ts generates. Only types that no other uses get `encodeX` and `decodeX`. */
export function generateBare(schema, { legacy = false } = {}) {
  const module = { exports: {} };
  const source = requireBare('@bare-ts/tools').transform(schema, { generator: 'js', legacy, ...FORMS });
  const { code } = transformSync(source, { format: 'cjs' });
  // The runtime goes in as it is: behind the getters of a converted import, every call into it would be slower.
  new Function('module', 'require', code.replace(/__toESM\((require\("@bare-ts\/lib"\))(, 1)?\)/, '{ ...$1 }'))(
    module,
    requireBare,
  );
  return module.exports;
}

/** A value of rpcc's in the form that generated code takes and gives. */
export function toBare(type, value) {
  switch (type.kind) {
    case 'int':
      return type.max > 2 ** 32 ? BigInt(value) : value;
    case 'enum':
      return type.members.find(({ name }) => name === value).value;
    case 'bytes':
      return value.slice().buffer;
    case 'optional':
      return value === null ? null : toBare(type.item, value);
    case 'array':
      return (TYPED_ARRAYS[type.item.name] ?? Array).from(value, (item) => toBare(type.item, item));
    case 'map':
      return new Map([...value].map(([key, item]) => [toBare(type.key, key), toBare(type.value, item)]));
    case 'struct':
      return Object.fromEntries(type.fields.map((field) => [field.name, toBare(field.type, value[field.name])]));
    case 'union': {
      const branch = type.branches.find(({ name }) => name in value);
      return { tag: branch.id, val: toBare(branch.type, value[branch.name]) };
    }
    default:
      return value;
  }
}
