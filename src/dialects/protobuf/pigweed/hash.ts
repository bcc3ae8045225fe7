const FACTOR = 65_599;

/** How pw_rpc turns the name of a service or a method into its id. */
export function hashName(name: string): number {
  let hash = name.length;
  let coefficient = FACTOR;
  for (let at = 0; at < name.length; at++) {
    hash = (hash + Math.imul(coefficient, name.charCodeAt(at))) >>> 0;
    coefficient = Math.imul(coefficient, FACTOR);
  }
  return hash;
}
