import type { Int } from '../../../model/value.ts';
import type { Compound, EnumShape, Evaluate, Member, Operand, Place, Shape } from '../shape.ts';
import type { Package } from './packages.ts';

/** What type names mean at some place in the schema. */
export interface TypeScope {
  readonly home: Package;
  readonly templateArguments?: ReadonlyMap<string, Shape>;
  /** How many instantiations led here. */
  readonly generation?: number;
}

/** What the names in an expression mean. */
export interface Scope extends TypeScope {
  readonly owner?: Compound;
  /** Whether a member of the owner has been read by then. Without it, all have. */
  readonly sees?: (member: Member) => boolean;
  /** An enum or bitmask whose items need no prefix. */
  readonly itemsOf?: EnumShape | undefined;
  readonly allowsIndex?: boolean;
}

/** An expression whose type is known. */
export interface Term {
  readonly shape: Shape;
  readonly isArray?: boolean;
  readonly evaluate: Evaluate;
  readonly constant?: Operand | undefined;
  /** Set if it names a field or an item of one, as an offset label must. */
  readonly stored?: { readonly member: Member; readonly locate: Evaluate<Place> } | undefined;
}

/** What a whole expression involves, with the functions that it calls written out. */
export class Usage {
  readonly reads = new Set<Member>();
  /** Those of `reads` that belong to the owner itself. */
  readonly ownReads = new Set<Member>();
  readonly numbers = new Set<Int>();
  usesIndex = false;
  nodes = 0;
  height = 0;
}

export interface CheckedFunction {
  readonly term: Term;
  readonly usage: Usage;
}

/** The names inside a compound. A name whose declaration is faulty has no entry of its own kind. */
export interface Interior {
  readonly scope: Scope;
  readonly parameters: ReadonlyMap<string, number>;
  readonly members: ReadonlyMap<string, Member>;
  readonly functions: ReadonlyMap<string, () => CheckedFunction>;
  readonly names: ReadonlySet<string>;
}

export function constantTerm(shape: Shape, constant: Operand): Term {
  return { shape, constant, evaluate: () => constant };
}

type Sort = Exclude<Shape['kind'], 'dynamic'> | 'array';

export function sortOf({ shape, isArray }: Pick<Term, 'shape' | 'isArray'>): Sort {
  return isArray ? 'array' : shape.kind === 'dynamic' ? 'int' : shape.kind;
}

const SORT_NAMES: Partial<Record<Sort, string>> = {
  int: 'an integer',
  float: 'a float',
  bool: 'a bool',
  string: 'a string',
  array: 'an array',
};

/** Completes "expected …" and "got …". */
export function describeSort(term: Pick<Term, 'shape' | 'isArray'>): string {
  return SORT_NAMES[sortOf(term)] ?? (term.shape.type.name as string);
}

export function isAssignable(term: Term, shape: Shape): boolean {
  const [from, to] = [sortOf(term), sortOf({ shape })];
  if (to === 'int' || to === 'float') return from === 'int' || from === to;
  return from === to && term.shape === shape;
}
