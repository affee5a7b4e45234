/** A value that is replaced whole, and tells its listeners. */
export class Store<T> {
  private readonly listeners = new Set<(value: T) => void>();

  constructor(private value: T) {}

  readonly get = (): T => this.value;

  /** Returns a function that ends the subscription. */
  readonly subscribe = (listener: (value: T) => void): (() => void) => {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  };

  set(value: T): void {
    if (Object.is(value, this.value)) return;
    this.value = value;
    for (const listener of [...this.listeners]) listener(value);
  }
}

/** `next`, with each part that equals the same part of `old` replaced by it, so views can skip it. */
export function share<T>(old: unknown, next: T): T {
  if (typeof old !== "object" || typeof next !== "object" || !old || !next) return next;
  if (Array.isArray(old) !== Array.isArray(next)) return next;
  const before = new Map<string, unknown>(Object.entries(old));
  const parts = Object.entries(next).map(
    ([key, part]) => [key, share<unknown>(before.get(key), part)] as const,
  );
  if (parts.length === before.size && parts.every(([key, part]) => before.get(key) === part)) {
    return old as T;
  }
  return (Array.isArray(next) ? parts.map(([, part]) => part) : Object.fromEntries(parts)) as T;
}
