import { useSyncExternalStore } from "react";
import type { Store } from "./store";

/** A store's value, or a part of it. `select` must return a part that exists, not a new object. */
export function useStore<T>(store: Store<T>): T;
export function useStore<T, Part>(store: Store<T>, select: (value: T) => Part): Part;
export function useStore<T>(store: Store<T>, select = (value: T): unknown => value): unknown {
  return useSyncExternalStore(store.subscribe, () => select(store.get()));
}
