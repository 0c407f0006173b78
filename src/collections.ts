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

interface Cache<T> {
  value?: T;
  readonly byNextArgument: Map<unknown, Cache<T>>;
}

/** Caches `build` for as long as its first argument lives. Of the other arguments, objects are compared as JSON. */
export function memoize<Owner extends object, Rest extends unknown[], T>(
  build: (owner: Owner, ...rest: Rest) => T,
): (owner: Owner, ...rest: Rest) => T {
  const caches = new WeakMap<Owner, Cache<T>>();
  return (owner, ...rest) => {
    let cache: Cache<T> | undefined = caches.get(owner);
    if (!cache) caches.set(owner, (cache = { byNextArgument: new Map() }));
    for (const argument of rest) {
      const key = typeof argument === 'object' ? JSON.stringify(argument) : argument;
      const { byNextArgument }: Cache<T> = cache;
      cache = byNextArgument.get(key);
      if (!cache) byNextArgument.set(key, (cache = { byNextArgument: new Map() }));
    }
    return (cache.value ??= build(owner, ...rest));
  };
}
