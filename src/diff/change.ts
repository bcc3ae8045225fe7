import type { Location } from '../model/source.ts';
import type { Documented } from '../model/type.ts';

export interface Change {
  /** A device and a client that were built from different sides of it misunderstand each other. */
  readonly breaks: boolean;
  readonly message: string;
  /** In the new schema, or in the old one for what was removed. */
  readonly location: Location | undefined;
}

export type Report = (breaks: boolean, where: Documented, message: string) => void;

interface Pairing<T> {
  readonly kept: [old: T, now: T][];
  /** The name is new, but the place on the wire is that of one that went. */
  readonly renamed: [old: T, now: T][];
  readonly removed: T[];
  readonly added: T[];
}

/** Pairs the members of two lists by name, and what is left by their place on the wire. */
export function pairUp<T>(
  olds: readonly T[],
  nows: readonly T[],
  nameOf: (item: T) => string,
  placeOf: (item: T) => unknown,
): Pairing<T> {
  const unpaired = new Set(nows);

  function pairBy(items: readonly T[], keyOf: (item: T) => unknown): [[T, T][], T[]] {
    const byKey = new Map([...unpaired].toReversed().map((item) => [keyOf(item), item]));
    const pairs: [T, T][] = [];
    const rest = items.filter((item) => {
      const partner = byKey.get(keyOf(item));
      if (partner === undefined || !unpaired.delete(partner)) return true;
      pairs.push([item, partner]);
      return false;
    });
    return [pairs, rest];
  }

  const [kept, gone] = pairBy(olds, nameOf);
  const [renamed, removed] = pairBy(gone, placeOf);
  return { kept, renamed, removed, added: [...unpaired] };
}
