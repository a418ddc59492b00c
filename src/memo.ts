/** Remembers the last few results of a pure function, so that a sweep over its arguments cannot grow memory. */
export function remember<Args extends (number | string | boolean)[], Result>(
  compute: (...args: Args) => Result,
  capacity = 16,
): (...args: Args) => Result {
  const results = new Map<string, Result>();
  return (...args) => {
    const key = args.join();
    if (!results.has(key)) {
      if (results.size >= capacity) results.delete(results.keys().next().value as string);
      results.set(key, compute(...args));
    }
    return results.get(key) as Result;
  };
}
