import type { Location, Source } from '../../../model/source.ts';
import type { Documented } from '../../../model/type.ts';
import type { Int } from '../../../model/value.ts';

export type Literal =
  | { readonly sort: 'int'; readonly value: Int }
  | { readonly sort: 'float'; readonly value: number }
  | { readonly sort: 'bool'; readonly value: boolean }
  | { readonly sort: 'string'; readonly value: string };

/** `lengthof`, `valueof` and `numbits` count as unary operators, and `isset` as a binary one. */
export type ExprBody =
  | ({ readonly kind: 'literal' } & Literal)
  | { readonly kind: 'name'; readonly name: Named }
  | { readonly kind: '@index' }
  | { readonly kind: 'member'; readonly object: Expr; readonly name: Named }
  | { readonly kind: 'element'; readonly array: Expr; readonly index: Expr }
  | { readonly kind: 'call'; readonly callee: Expr }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: Expr }
  | { readonly kind: 'binary'; readonly operator: string; readonly left: Expr; readonly right: Expr }
  | { readonly kind: 'ternary'; readonly test: Expr; readonly yes: Expr; readonly no: Expr };

export type Expr = ExprBody & { readonly location: Location };

export interface Named extends Documented {
  readonly name: string;
  readonly location: Location;
}

/** A built-in type (`uint8`, `bit:3`, `bit`) or a dotted name. */
export interface TypeRef extends Named {
  readonly templateArguments: readonly TypeRef[];
}

/** A type where it is used: `Item(header, 3)`, `bit<width>`. */
export interface TypeUse {
  readonly ref: TypeRef;
  readonly arguments?: readonly Expr[];
  readonly width?: Expr;
}

export interface FieldNode extends Named {
  readonly use: TypeUse;
  readonly array: { readonly length: Expr | undefined } | undefined;
  readonly packed: boolean;
  readonly implicit: boolean;
  readonly constraint: Expr | undefined;
  readonly alignment?: Expr | undefined;
  readonly offset?: Expr | undefined;
  readonly extended?: boolean;
  readonly optional?: boolean;
  readonly initial?: Expr | undefined;
  readonly condition?: Expr | undefined;
}

export interface Typed extends Named {
  readonly ref: TypeRef;
}

export interface FunctionNode extends Typed {
  readonly body: Expr;
}

export interface CaseNode {
  /** None for `default`. */
  readonly labels: readonly Expr[];
  readonly field: FieldNode | undefined;
  readonly location: Location;
}

export interface CompoundNode extends Named {
  readonly kind: 'struct' | 'choice' | 'union';
  readonly templateParameters: readonly Named[];
  readonly parameters: readonly Typed[];
  readonly selector: Expr | undefined;
  readonly cases: readonly CaseNode[];
  readonly fields: readonly FieldNode[];
  readonly functions: readonly FunctionNode[];
}

export interface ItemNode extends Named {
  readonly value: Expr | undefined;
  readonly status: 'deprecated' | 'removed' | undefined;
}

export interface EnumNode extends Named {
  readonly kind: 'enum' | 'bitmask';
  readonly use: TypeUse;
  readonly items: readonly ItemNode[];
}

export interface ConstNode extends Named {
  readonly kind: 'const';
  readonly use: TypeUse;
  readonly value: Expr;
}

export interface AliasNode extends Typed {
  readonly kind: 'subtype' | 'instantiate';
}

export interface MethodNode extends Named {
  readonly request: TypeRef;
  readonly response: TypeRef;
}

export interface ServiceNode extends Named {
  readonly kind: 'service';
  readonly methods: readonly MethodNode[];
}

export interface TopicNode extends Typed {
  readonly direction: string | undefined;
  readonly topic: Expr;
}

export interface PubsubNode extends Named {
  readonly kind: 'pubsub';
  readonly topics: readonly TopicNode[];
}

/** Has no encoding, so only its name is kept. */
export interface SkippedNode extends Named {
  readonly kind: 'sql_table' | 'sql_database' | 'rule_group';
}

export type Declaration = CompoundNode | EnumNode | ConstNode | AliasNode | ServiceNode | PubsubNode | SkippedNode;

export interface ImportNode {
  readonly packageName: string;
  /** Undefined for `*`. */
  readonly symbol: string | undefined;
  readonly location: Location;
}

export interface FileNode {
  readonly source: Source;
  /** From `zserio_compatibility_version`. */
  readonly version: string | undefined;
  /** Undefined for the default package. */
  readonly package: Named | undefined;
  readonly imports: readonly ImportNode[];
  readonly declarations: readonly Declaration[];
}

/** The schema's own text, on one line. */
export function textAt({ source, offset, length = 0 }: Location): string {
  return source.text.slice(offset, offset + length).replace(/\s+/g, ' ');
}
