import type { Location } from '../../model/source.ts';
import type { Documented } from '../../model/type.ts';
import type { Import } from '../../syntax/imports.ts';
import type { Token } from '../../syntax/scanner.ts';

/** A schema file as written, in the syntax of either version. */
export interface FileNode {
  readonly imports: Import[];
  readonly constants: ConstantNode[];
  /** With the branches of unions among them. */
  readonly definitions: Definition[];
  readonly services: ServiceNode[];
}

export interface Decorator {
  readonly name: string;
  readonly location: Location;
  readonly argument: Token | undefined;
}

/** What every declaration starts with. */
export interface Head extends Documented {
  readonly name: string;
  readonly location: Location;
  readonly decorators: readonly Decorator[];
}

export type TypeNode = { readonly location: Location } & (
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'array'; readonly item: TypeNode }
  | { readonly kind: 'map'; readonly key: TypeNode; readonly value: TypeNode }
);

export interface FieldNode extends Head {
  readonly type: TypeNode;
  /** A message's index, or a union's discriminator. */
  readonly id?: number | undefined;
}

export interface RecordNode extends Head {
  readonly kind: 'struct' | 'message' | 'union';
  /** The union that it is a branch of. */
  readonly parent: RecordNode | undefined;
  fields: readonly FieldNode[];
  /** Some of its fields did not parse. */
  isPartial: boolean;
}

export interface MemberNode extends Head {
  readonly value: bigint;
}

export interface EnumNode extends Head {
  readonly kind: 'enum';
  base?: Token | undefined;
  members: readonly MemberNode[];
}

export type Definition = RecordNode | EnumNode;

export interface ConstantNode extends Head {
  readonly type: Token;
  readonly value: Token;
  readonly isNegative: boolean;
}

/** `1 -> bool put(string key);` */
export interface NumberedFunction extends Head {
  readonly protocol: 'datagram';
  readonly opcode: number;
  readonly params: readonly FieldNode[];
  readonly returns: TypeNode | undefined;
}

/** `watch(Window): stream Sample;` */
export interface Method extends Head {
  readonly protocol: 'tempo';
  readonly request: TypeNode;
  readonly response: TypeNode;
  readonly clientStreams: boolean;
  readonly deviceStreams: boolean;
}

export interface ServiceNode extends Head {
  readonly functions: readonly (NumberedFunction | Method)[];
}
