// A tracker node's options, as docs/sequencing.md gives them, and the grid's view of them.
import { parseNumber, upTo } from "../util";

export type Cell = number | string | null;
type Tempo = number | { ramp: number };

export interface Track {
  name: string;
  to?: string;
  instr?: number | string;
  channel?: number;
  mute?: boolean;
  columns?: string[];
}

export interface Sequence {
  rows?: number;
  cells?: Record<string, Record<string, Cell[] | undefined> | undefined>;
  tempo?: Record<string, Tempo | undefined>;
}

export interface Song {
  tempo?: number;
  "rows-per-beat"?: number;
  "beats-per-bar"?: number;
  tracks?: Track[];
  sequences?: Record<string, Sequence>;
  order?: (string | { sequence: string; repeats?: number })[];
  macros?: Record<string, Cell>;
}

/** With no track, it is the tempo's. */
export interface Column {
  title: string;
  track?: Track;
  /** Counted from p3. */
  field: number;
}

export const rowsOf = (sequence: Sequence) => sequence.rows ?? 16;

export function orderOf(song: Song): { sequence: string; repeats: number }[] {
  return (song.order ?? Object.keys(song.sequences ?? {}).sort()).map((entry) =>
    typeof entry === "string" ? { sequence: entry, repeats: 1 } : { repeats: 1, ...entry },
  );
}

export const packOrder = (order: ReturnType<typeof orderOf>) =>
  order.map((entry) => (entry.repeats === 1 ? entry.sequence : entry));

/** A column for each field that is named or used. */
export function columnsOf(song: Song, sequence: Sequence): Column[] {
  const columns = (song.tracks ?? []).flatMap((track) => {
    const names = track.columns ?? usualColumns(track);
    const used = Object.values(sequence.cells?.[track.name] ?? {}).map((row) => row?.length ?? 0);
    const fields = upTo(Math.max(1, names.length, ...used));
    return fields.map((field) => ({ title: names[field] ?? `p${field + 3}`, track, field }));
  });
  return [{ title: "tempo", field: 0 }, ...columns];
}

export const usualColumns = (track: Track) =>
  track.instr ? ["length", "p4", "p5"] : ["length", "key", "velocity"];

export function cellText(sequence: Sequence, row: number, { track, field }: Column): string {
  if (track) return String(sequence.cells?.[track.name]?.[row]?.[field] ?? "");
  const tempo = sequence.tempo?.[row];
  return typeof tempo === "object" ? `>${tempo.ramp}` : String(tempo ?? "");
}

/** A number, a fraction, a note's name for its MIDI key, or else text. */
export function parseCell(typed: string): Cell {
  const text = typed.trim();
  const [, letter, sign, octave] = /^([a-g])([#b]?)(\d)$/i.exec(text) ?? [];
  if (letter) {
    const step = "c d ef g a b".indexOf(letter.toLowerCase());
    return 12 * (Number(octave) + 1) + step + (sign === "#" ? 1 : sign ? -1 : 0);
  }
  const [, over, under] = /^(-?\d+)\/([1-9]\d*)$/.exec(text) ?? [];
  if (over) return Number(over) / Number(under);
  return text === "" ? null : (parseNumber(text) ?? text);
}

function parseTempo(text: string): Tempo | null {
  if (text.trim() === "") return null;
  const bpm = parseNumber(text.replace(">", ""));
  if (bpm === undefined) throw new Error("a tempo is a number, or > and a number for a ramp");
  return text.includes(">") ? { ramp: bpm } : bpm;
}

export interface Entry {
  row: number;
  column: Column;
  text: string;
}

/** What to merge into the sequence to write these cells. A row left with nothing is removed. */
export function changeFor(sequence: Sequence, entries: Entry[]) {
  const cells = new Map<string, Record<number, Cell[] | null>>();
  const tempo: Record<number, Tempo | null> = {};
  for (const { row, column, text } of entries) {
    if (!column.track) {
      tempo[row] = parseTempo(text);
      continue;
    }
    const { name } = column.track;
    const rows = cells.get(name) ?? {};
    const old = (row in rows ? rows[row] : sequence.cells?.[name]?.[row]) ?? [];
    const fields = upTo(Math.max(old.length, column.field + 1)).map((i) =>
      i === column.field ? parseCell(text) : (old[i] ?? null),
    );
    while (fields.at(-1) === null) fields.pop();
    cells.set(name, { ...rows, [row]: fields.length > 0 ? fields : null });
  }
  return {
    ...(cells.size > 0 && { cells: Object.fromEntries(cells) }),
    ...(Object.keys(tempo).length > 0 && { tempo }),
  };
}

/** The sequences with a track's cells under a new name, or with none, gone. */
export function moveCells(song: Song, from: string, to?: string): Song["sequences"] {
  const move = ({ cells = {}, ...rest }: Sequence): Sequence => {
    const { [from]: moved, ...others } = cells;
    return { ...rest, cells: to && moved ? { ...others, [to]: moved } : others };
  };
  return Object.fromEntries(
    Object.entries(song.sequences ?? {}).map(([key, it]) => [key, move(it)]),
  );
}
