export interface Findable {
  name: string;
  about: string;
}

/** The items with every word of the query: exact names first, then beginnings, then the rest. */
export function search<T extends Findable>(items: readonly T[], query: string): T[] {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const first = words[0] ?? "";
  const rank = (item: T) => {
    const name = item.name.toLowerCase();
    return [name === first, name.startsWith(first), name.includes(first), true].indexOf(true);
  };
  return items
    .filter((item) => words.every((it) => `${item.name} ${item.about}`.toLowerCase().includes(it)))
    .sort((a, b) => rank(a) - rank(b));
}
