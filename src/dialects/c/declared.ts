import type { NamedNumber } from '../../syntax/c/scope.ts';
import type { CType, Declared } from '../../syntax/c/types.ts';

/** How a type would lie if the firmware had been built in another way. */
export interface Variant {
  readonly cause: 'target' | 'enums' | 'packing';
  /** The target's name, or else a clause: `enums have 4 bytes`. */
  readonly label: string;
  readonly type: CType;
}

/** What a header or an ELF file declares. */
export interface Declarations {
  readonly types: readonly (Declared & { readonly builtIn?: boolean })[];
  readonly properties: Readonly<Record<string, string>>;
  /** No target was given, so the layouts are x86_64's. */
  readonly isTargetAssumed: boolean;
  /** What to check when a value has a size that nothing explains, as a sentence. */
  readonly sizeAdvice: string;
  constants(): readonly NamedNumber[];
  /** Each takes another reading of the header. */
  variantsOf(name: string, only?: Variant['cause']): readonly Variant[];
}
