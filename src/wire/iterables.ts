export async function* each<T>(items: readonly T[]): AsyncGenerator<T> {
  yield* items;
}

/** Whether `for await` takes it. Text does not count. */
export function isIterable(value: unknown): value is AsyncIterable<unknown> {
  return typeof value === 'object' && value !== null && (Symbol.asyncIterator in value || Symbol.iterator in value);
}
