// The engine measures only the nodes that something on the page is showing.
import { useEffect } from "react";
import { client } from "./session";

const wishes = new Set<{ path: string; hasScope: boolean }>();
let isDue = false;

function askSoon(): void {
  if (isDue) return;
  isDue = true;
  setTimeout(() => {
    isDue = false;
    const paths = (list: { path: string }[]) => [...new Set(list.map(({ path }) => path))];
    client.watch(paths([...wishes]), paths([...wishes].filter(({ hasScope }) => hasScope)));
  }, 30);
}

export function useWatch(path: string, hasScope = false): void {
  useEffect(() => {
    const wish = { path, hasScope };
    wishes.add(wish);
    askSoon();
    return () => {
      wishes.delete(wish);
      askSoon();
    };
  }, [path, hasScope]);
}
