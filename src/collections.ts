/** Small helpers on lists and caches that every layer uses. */

export function tabulate<T>(length: number, entry: (index: number) => T): T[] {
  return Array.from({ length }, (_, index) => entry(index));
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function product(values: readonly number[]): number {
  return values.reduce((total, value) => total * value, 1);
}

/** Builds a value on first use. */
export function lazy<T>(build: () => T): () => T {
  let built: { value: T } | undefined;
  return () => (built ??= { value: build() }).value;
}

/** Gives the first `count` of a list that grows as needed. */
export function pool<T>(create: () => T): (count: number) => T[] {
  const items: T[] = [];
  return (count) => {
    while (items.length < count) items.push(create());
    return items.slice(0, count);
  };
}

/** The numbers from `first` to below `end`, in runs of at most `size`. */
export function batches(first: number, end: number, size: number): number[][] {
  return tabulate(Math.ceil(Math.max(0, end - first) / size), (k) =>
    tabulate(Math.min(size, end - first - k * size), (j) => first + k * size + j),
  );
}

/** Caches `build` for as long as its first argument lives. The other arguments are compared as JSON. */
export function memoize<Owner extends object, Rest extends unknown[], T>(
  build: (owner: Owner, ...rest: Rest) => T,
): (owner: Owner, ...rest: Rest) => T {
  const caches = new WeakMap<Owner, Map<string, T>>();
  return (owner, ...rest) => {
    let cache = caches.get(owner);
    if (!cache) caches.set(owner, (cache = new Map<string, T>()));
    const key = rest.length === 0 ? '' : JSON.stringify(rest);
    let value = cache.get(key);
    if (value === undefined) cache.set(key, (value = build(owner, ...rest)));
    return value;
  };
}
