import type { Codec } from '../model/codec.ts';
import type { Limits } from '../model/limits.ts';
import { type IntType, type Type, typeName } from '../model/type.ts';
import { compileLayout } from './compile.ts';
import type { IntForm } from './int-forms.ts';
import type { Layout, MapLayout } from './layout.ts';

/** The layout of a part. In a recursive type it is still being built, so keep it and do not look inside. */
export type Lower = (type: Type) => Layout;

/** The few choices in which byte-oriented formats differ. */
export interface WireRules {
  int(type: IntType): IntForm;
  /** In front of strings, bytes, lists and maps; also the form of a union's tag. */
  readonly length: IntForm;
  /** Whether a bool or a presence byte above 1 is an error. */
  readonly strictBools: boolean;
  /** Whether a string may hold bytes that are not UTF-8. */
  readonly anyBytes: boolean;
  readonly repeatedKey: MapLayout['repeatedKey'];
  /** The layout of a type that the rules above do not cover; undefined for the rest. */
  special?(type: Type, lower: Lower): Layout | undefined;
}

/** Parts below this depth are built afterwards, so that no chain of types overflows the stack. */
const DEEPEST = 400;

/** A `Contract.codec` for a format that is described by rules. */
export function createCodecs(rules: WireRules, limits: Limits): (type: Type) => Codec {
  const layouts = new Map<Type, Layout>();
  const codecs = new Map<Type, Codec>();
  const postponed = new Set<Type>();
  let depth = 0;

  function build(type: Type): void {
    depth++;
    Object.assign(layouts.get(type) as Layout, rules.special?.(type, lower) ?? lowerByRules(type, rules, lower));
    depth--;
  }

  function lower(type: Type): Layout {
    if (!layouts.has(type)) {
      layouts.set(type, {} as Layout);
      if (depth < DEEPEST) build(type);
      else postponed.add(type);
    }
    return layouts.get(type) as Layout;
  }

  function lowerWhole(type: Type): Layout {
    try {
      const layout = lower(type);
      for (const part of postponed) build(part);
      return layout;
    } catch (error) {
      // Finished parts may point back to one that never will be.
      layouts.clear();
      depth = 0;
      throw error;
    } finally {
      postponed.clear();
    }
  }

  return (type: Type): Codec => {
    if (!codecs.has(type)) codecs.set(type, compileLayout(lowerWhole(type), limits));
    return codecs.get(type) as Codec;
  };
}

function lowerByRules(type: Type, rules: WireRules, lower: Lower): Layout {
  const { length, strictBools: strict } = rules;
  switch (type.kind) {
    case 'int':
      return { kind: 'int', type, form: rules.int(type) };
    case 'enum':
      return { kind: 'enum', type, form: rules.int(type.base) };
    case 'flags':
      return { kind: 'flags', type, form: rules.int(type.base) };
    case 'float':
      return { kind: 'float', type, size: type.bits === 64 ? 8 : 4 };
    case 'bool':
      return { kind: 'bool', type, strict };
    case 'void':
      return { kind: 'void', type };
    case 'string':
      return { kind: 'string', type, length, anyBytes: rules.anyBytes };
    case 'bytes':
      return { kind: 'bytes', type, length: type.length ?? length };
    case 'optional':
      return { kind: 'optional', type, item: lower(type.item), strict };
    case 'array':
      return { kind: 'array', type, item: lower(type.item), length: type.length ?? length };
    case 'tuple':
      return { kind: 'tuple', type, items: type.items.map(lower) };
    case 'map':
      return {
        kind: 'map',
        type,
        key: lower(type.key),
        value: lower(type.value),
        length,
        repeatedKey: rules.repeatedKey,
      };
    case 'struct':
      return {
        kind: 'struct',
        type,
        fields: type.fields.map(({ name, type: part }) => ({ name, layout: lower(part) })),
      };
    case 'union': {
      const branches = type.branches.map(({ name, id, type: part }, index) => ({
        name,
        id: id ?? index,
        layout: lower(part),
      }));
      return { kind: 'union', type, tag: length, branches };
    }
    default:
      throw new TypeError(`the wire rules give no layout for ${typeName(type)}`);
  }
}
