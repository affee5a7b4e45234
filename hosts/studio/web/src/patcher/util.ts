export const clamp = (value: number, min: number, max: number) =>
  Math.min(max, Math.max(min, value));

export const upTo = (count: number) => Array.from({ length: count }, (_, i) => i);

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

export const textOf = (value: unknown) =>
  typeof value === "string" ? value : (JSON.stringify(value) ?? "");

/** Four digits are as fine as a hand can set. */
export const tidy = (value: number) => Number(value.toPrecision(4));

/** Takes a decimal comma too. */
export function parseNumber(text: string): number | undefined {
  const value = Number(text.replace(",", "."));
  return text.trim() !== "" && Number.isFinite(value) ? value : undefined;
}

/** JSON if it is that, and otherwise the text itself. */
export function parseLoosely(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

export function without<T>(record: Record<string, T>, key: string): Record<string, T> {
  return Object.fromEntries(Object.entries(record).filter(([name]) => name !== key));
}

/** `wanted` if it is free, and otherwise its stem with the first free number. */
export function freeName(wanted: string, taken: Iterable<string>): string {
  const names = new Set(taken);
  if (!names.has(wanted)) return wanted;
  const stem = wanted.replace(/-\d+$/, "");
  let number = 2;
  while (names.has(`${stem}-${number}`)) number++;
  return `${stem}-${number}`;
}

export const baseName = (file: string) => file.replace(/^.*[/:]/, "");
export const stemOf = (file: string) => baseName(file).replace(/\.[^.]*$/, "");

/** Whether a key press belongs to the field or dialog that it came from. */
export function isTyping({ target }: { target: EventTarget | null }): boolean {
  const fields = "input:not([type=checkbox]), textarea, select, [contenteditable], [role=grid]";
  return target instanceof Element && target.closest(`${fields}, dialog`) !== null;
}

export const hasCommandKey = (event: { ctrlKey: boolean; metaKey: boolean }) =>
  event.ctrlKey || event.metaKey;

export const arrows: Record<string, [x: number, y: number] | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export const swapped = <T>(list: readonly T[], a: number, b: number): T[] =>
  list.map((item, i) => (i === a ? list[b] : i === b ? list[a] : item) ?? item);
