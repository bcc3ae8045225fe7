import { listOf } from './wording.ts';

/** Edits between two words, where swapping neighbours counts as one. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const replaced = (above[j - 1] as number) + (a[i - 1] === b[j - 1] ? 0 : 1);
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const swapped = isSwap ? (older[j - 2] as number) + 1 : replaced;
      row.push(Math.min((above[j] as number) + 1, (row[j - 1] as number) + 1, replaced, swapped));
    }
    [older, above] = [above, row];
  }
  return above[b.length] as number;
}

/** The candidate that `word` is most likely a slip for, if any is near. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  const plain = (text: string): string => text.toLowerCase().replace(/[-_]/g, '');
  const typed = plain(word);
  const allowed = Math.min(4, Math.max(1, Math.floor((typed.length + 1) / 3)));
  let best: { name: string; distance: number } | undefined;
  for (const name of candidates) {
    const known = plain(name);
    const edits = Math.abs(known.length - typed.length) > allowed ? Infinity : editDistance(typed, known);
    const distance = typed.length > 2 && known.startsWith(typed) ? Math.min(edits, allowed) : edits;
    if (distance <= allowed && distance < (best?.distance ?? Infinity)) best = { name, distance };
  }
  return best?.name;
}

/** The hint for an unknown name: the nearest candidate, or else all of them. */
export function suggest(word: string, candidates: Iterable<string>): string | undefined {
  const names = [...candidates];
  const nearest = closest(word, names);
  if (nearest !== undefined) return `Did you mean ${nearest}?`;
  return names.length > 0 ? `Use ${listOf(names)}.` : undefined;
}
