import { limitHint } from '../model/limits.ts';
import type { NamedType } from '../model/schema.ts';
import type { Type } from '../model/type.ts';
import type { Diagnostics } from './diagnostics.ts';

/** What a value of the type cannot do without: all of these, or for a union any one. */
function neededParts(type: Type): readonly Type[] {
  switch (type.kind) {
    case 'array':
      return type.length ? [type.item] : [];
    case 'tuple':
      return type.items;
    case 'struct':
      return type.fields.filter((field) => !field.omissible).map((field) => field.type);
    case 'union':
      return type.mayBeEmpty ? [] : type.branches.map((branch) => branch.type);
    default:
      return [];
  }
}

/** How deep the shallowest value of each type is, found from the leaves up. Types that never end are left out. */
function leastDepths(roots: readonly Type[]): Map<Type, number> {
  const holders = new Map<Type, Type[]>(roots.map((type) => [type, []]));
  const awaited = new Map<Type, number>();
  const depths = new Map<Type, number>();
  for (const type of holders.keys()) {
    const parts = neededParts(type);
    if (parts.length === 0) depths.set(type, 0);
    awaited.set(type, type.kind === 'union' ? 1 : parts.length);
    for (const part of parts) {
      if (!holders.has(part)) holders.set(part, []);
      holders.get(part)?.push(type);
    }
  }
  for (const [type, depth] of depths) {
    for (const holder of holders.get(type) ?? []) {
      const left = (awaited.get(holder) as number) - 1;
      awaited.set(holder, left);
      if (left === 0) depths.set(holder, depth + 1);
    }
  }
  return depths;
}

/** Reports the types that have no value of finite size, or none within `maxDepth`. `cure` is the hint. */
export function refuseEndless(
  types: readonly NamedType[],
  diagnostics: Diagnostics,
  maxDepth: number,
  cure: string,
): void {
  const depths = leastDepths(types.map(({ type }) => type));
  for (const { name, type, location } of types) {
    if (!depths.has(type)) diagnostics.error(location, `${name} can never end: a type in it holds itself`, cure);
  }
  const deep = types.find(({ type }) => (depths.get(type) ?? 0) > maxDepth);
  if (deep)
    diagnostics.error(deep.location, `${deep.name} is nested more than ${maxDepth} deep`, limitHint('max-depth'));
}
