import { compileLayout } from '../../layout/compile.ts';
import type { Layout } from '../../layout/layout.ts';
import type { Codec, Decoded } from '../../model/codec.ts';
import type { LoadContext } from '../../model/dialect.ts';
import { DecodeError } from '../../model/errors.ts';
import type { Spans } from '../../model/span.ts';
import { type Type, typeName } from '../../model/type.ts';
import type { Value } from '../../model/value.ts';
import type { Declared } from '../../syntax/c/types.ts';
import type { Declarations } from './declared.ts';
import { sizeExplainer, warningsAbout } from './mismatch.ts';

/** Most values that are cut short only wait for more bytes, and nobody reads their hint. */
function hintOnDemand(error: DecodeError, explain: () => string | undefined): void {
  const set = (value: unknown): unknown => Object.defineProperty(error, 'hint', { value, writable: true });
  Object.defineProperty(error, 'hint', { get: explain, set, configurable: true });
}

/** A codec for each type of a schema and for each part of one. */
export class Codecs {
  private readonly layouts = new Map<Type, Layout>();
  private readonly declared = new Map<Type, Declared>();
  private readonly codecs = new Map<Type, Codec>();
  private readonly declarations: Declarations;
  private readonly context: LoadContext;

  constructor(declarations: Declarations, context: LoadContext) {
    this.declarations = declarations;
    this.context = context;
  }

  /** Of several names for one type, messages use the last, which is the typedef's. */
  add(declared: Declared, layout: Layout): void {
    this.declared.set(layout.type, declared);
    this.addParts(layout);
  }

  codec(type: Type): Codec {
    const codec = this.codecs.get(type) ?? this.build(type);
    this.codecs.set(type, codec);
    return codec;
  }

  private addParts(layout: Layout): void {
    if (this.layouts.has(layout.type)) return;
    this.layouts.set(layout.type, layout);
    if (layout.kind === 'array') this.addParts(layout.item);
    if (layout.kind === 'struct' || layout.kind === 'placed')
      for (const field of layout.fields) this.addParts(field.layout);
  }

  /** A protocol may make a struct of its own around the schema's types, such as the empty one. */
  private layoutOf(type: Type): Layout {
    const known = this.layouts.get(type);
    if (known) return known;
    if (type.kind !== 'struct') throw new TypeError(`${typeName(type)} is no type of this schema`);
    return {
      kind: 'struct',
      type,
      fields: type.fields.map(({ name, type: part }) => ({ name, layout: this.layoutOf(part) })),
    };
  }

  private build(type: Type): Codec {
    const { declarations, context } = this;
    const plain = compileLayout(this.layoutOf(type), context.limits);
    const openEnded = plain.size.max === Infinity;
    const declared = this.declared.get(type);
    if (!declared) return { ...plain, openEnded };
    const explainSize = openEnded ? undefined : sizeExplainer(declared, declarations);
    let isUsed = false;
    // `list` makes every codec to show its size, so a type is in use only once it meets a value.
    const use = (): void => {
      isUsed = true;
      for (const warning of warningsAbout(declared, declarations)) context.warn(warning);
    };
    return {
      size: plain.size,
      openEnded,
      explainSize,
      encode(value: Value): Uint8Array {
        if (!isUsed) use();
        return plain.encode(value);
      },
      decode(bytes: Uint8Array, start: number, end: number, spans?: Spans): Decoded {
        if (!isUsed) use();
        try {
          return plain.decode(bytes, start, end, spans);
        } catch (error) {
          if (error instanceof DecodeError && error.incomplete) hintOnDemand(error, () => explainSize?.(end - start));
          throw error;
        }
      },
    };
  }
}
