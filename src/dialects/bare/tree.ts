import type { Location } from '../../model/source.ts';
import type { Documented, EnumMember } from '../../model/type.ts';
import type { Int } from '../../model/value.ts';
import type { Token } from '../../syntax/scanner.ts';

/** A type as written, in either syntax. */
export type TypeNode = { readonly location: Location } & (
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'data'; readonly length: number | undefined }
  | { readonly kind: 'optional'; readonly item: TypeNode }
  | { readonly kind: 'list'; readonly item: TypeNode; readonly length: number | undefined }
  | { readonly kind: 'map'; readonly key: TypeNode; readonly value: TypeNode }
  | { readonly kind: 'struct'; readonly fields: readonly FieldNode[] }
  | { readonly kind: 'union'; readonly members: readonly MemberNode[] }
  | { readonly kind: 'enum'; readonly members: readonly EnumMember[]; readonly width: Token | undefined }
);

export interface FieldNode extends Documented {
  readonly name: string;
  readonly type: TypeNode;
}

export interface MemberNode extends Documented {
  readonly tag: Int;
  readonly type: TypeNode;
}

export interface Definition extends Documented {
  readonly name: string;
  /** Absent if it did not parse. The name still counts as defined, so that its uses raise no further errors. */
  type?: TypeNode;
}
