const SEED = 0x5afe5eed;

const isCapital = (character = ''): boolean => /\p{Lu}/u.test(character);

/** As bebopc spells a service. */
export function pascalCase(name: string): string {
  if (name.length <= 2) return name.toUpperCase();
  const raised = name.charAt(0).toUpperCase() + name.slice(1);
  const text = /^[\p{Lu}_]+$/u.test(raised) ? raised.charAt(0) + raised.slice(1).toLowerCase() : raised;
  const recase = (character: string, index: number): string => {
    if (index === 0) return character;
    // Even a word of one letter: get_x_pos is GetxPos.
    if (text.charAt(index + 1) === '_') return character.toLowerCase();
    return index > 1 && /[\d_]/.test(text.charAt(index - 1)) ? character.toUpperCase() : character;
  };
  return text.split('').map(recase).join('').replaceAll('_', '');
}

/** As bebopc spells a method. */
export function camelCase(name: string): string {
  if (name.length === 1) return name;
  const pascal = pascalCase(name);
  return isCapital(pascal[0]) && isCapital(pascal[1]) ? name : pascal.charAt(0).toLowerCase() + pascal.slice(1);
}

const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));
const scramble = (block: number): number => Math.imul(rotate(Math.imul(block, 0xcc9e2d51), 15), 0x1b873593);

/** Tempo's id of a method: MurmurHash3 with a finish of its own. The dollar signs are part of the hashed text. */
export function methodId(service: string, method: string): number {
  const bytes = Buffer.from(`/$${pascalCase(service)}/$${camelCase(method)}`, 'latin1');
  const tail = bytes.length % 4;
  let hash = SEED;
  for (let at = 0; at < bytes.length - tail; at += 4) {
    hash = (Math.imul(rotate(hash ^ scramble(bytes.readInt32LE(at)), 13), 5) + 0xe6546b64) | 0;
  }
  if (tail > 0) hash ^= scramble(bytes.readUIntLE(bytes.length - tail, tail));
  hash = Math.imul(hash ^ (hash >>> 16), 0x7feb352d);
  hash = Math.imul(hash ^ (hash >>> 15), 0x846ca68b);
  return (hash ^ (hash >>> 16)) >>> 0;
}
