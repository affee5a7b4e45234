import { type ClipboardEvent, type KeyboardEvent, memo, useEffect } from "react";
import { useMemo, useRef, useState } from "react";
import { keyOfCode, noteName, noteOff, noteOn } from "../controls/notes";
import { arrows, clamp, hasCommandKey, upTo } from "../util";
import { configure } from "./configure";
import { cellText, changeFor, type Column, columnsOf, type Entry, rowsOf } from "./song";
import type { Sequence, Song } from "./song";

interface RowProps {
  row: number;
  sequence: Sequence;
  columns: Column[];
  className: string;
  /** The columns that are selected, and the one with the cursor. Each is -1 if there is none. */
  from: number;
  to: number;
  cursor: number;
  typed: string | null;
}

const isKey = ({ title }: Column) => title === "key";

const Row = memo(function Row({ row, sequence, columns, className, ...marks }: RowProps) {
  return (
    <tr className={className}>
      <th scope="row">{row}</th>
      {columns.map((column, i) => {
        const isTyped = i === marks.cursor && marks.typed !== null;
        const text = isTyped ? marks.typed : cellText(sequence, row, column);
        const showsName = !isTyped && isKey(column) && /^\d{2,3}$/.test(text ?? "");
        const classes = [column.field === 0 && "is-first", !column.track && "is-tempo"];
        classes.push(i === marks.cursor && "is-cursor", isTyped && "is-typed");
        classes.push(column.track?.mute === true && "is-muted");
        return (
          <td
            key={i}
            role="gridcell"
            id={`cell-${row}-${i}`}
            aria-selected={i >= marks.from && i <= marks.to}
            className={classes.filter(Boolean).join(" ")}
          >
            {showsName ? <b title={text ?? ""}>{noteName(Number(text))}</b> : text}
          </td>
        );
      })}
    </tr>
  );
});

interface Props {
  path: string;
  song: Song;
  name: string;
  sequence: Sequence;
  /** The playhead's row, or -1. */
  playing: number;
  /** Rows to go down after an entry. */
  step: number;
  /** Whether letters play and write notes, as on the keyboard below. */
  isPiano: boolean;
  onSpace: () => void;
}

export function Grid({ path, song, name, sequence, playing, step, isPiano, onSpace }: Props) {
  const columns = useMemo(() => columnsOf(song, sequence), [song, sequence]);
  const rows = rowsOf(sequence);
  const [place, setPlace] = useState({ x: 2, y: 0, anchorX: 2, anchorY: 0 });
  const [typed, setTyped] = useState<string | null>(null);
  const held = useRef(new Map<string, number>());
  const fit = (x: number, y: number) =>
    [clamp(x, 0, columns.length - 1), clamp(y, 0, rows - 1)] as const;
  const [x, y] = fit(place.x, place.y);
  const [anchorX, anchorY] = fit(place.anchorX, place.anchorY);
  const [left, right] = [Math.min(x, anchorX), Math.max(x, anchorX)];
  const [top, bottom] = [Math.min(y, anchorY), Math.max(y, anchorY)];

  useEffect(() => {
    document
      .getElementById(`cell-${y}-${x}`)
      ?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }, [x, y]);

  /** Writes a block of texts, from this corner, as far as the grid goes. */
  const write = (block: string[][], atX = x, atY = y) => {
    const entries = block.slice(0, rows - atY).flatMap((line, down) =>
      line.flatMap((text, across): Entry[] => {
        const column = columns[atX + across];
        return column ? [{ row: atY + down, column, text }] : [];
      }),
    );
    const change = (now: Song) => changeFor(now.sequences?.[name] ?? {}, entries);
    void configure<Song>(path, (now) => ({ sequences: { [name]: change(now) } }), true);
  };
  const block = () =>
    upTo(bottom - top + 1).map((down) =>
      columns.slice(left, right + 1).map((column) => cellText(sequence, top + down, column)),
    );
  const clear = () =>
    write(
      block().map((line) => line.map(() => "")),
      left,
      top,
    );
  const finish = () => {
    if (typed !== null) write([[typed]]);
    setTyped(null);
  };
  const go = (toX: number, toY: number, stretches = false) => {
    finish();
    const [x, y] = fit(toX, toY);
    setPlace(stretches ? { x, y, anchorX, anchorY } : { x, y, anchorX: x, anchorY: y });
  };

  const enterNote = (code: string, note: number) => {
    const track = columns[x]?.track;
    const keyColumn = columns.findIndex((it) => it.track === track && it.field === 1);
    if (held.current.has(code) || keyColumn < 0) return;
    held.current.set(code, note);
    noteOn(note);
    write([[String(note)]], keyColumn);
    go(x, y + step);
  };
  const lift = (code: string) => {
    noteOff(held.current.get(code) ?? -1);
    held.current.delete(code);
  };

  const onKeyDown = (event: KeyboardEvent) => {
    const { key, shiftKey } = event;
    if (hasCommandKey(event) || event.altKey) return;
    const arrow = arrows[key];
    const note = isPiano && typed === null ? keyOfCode(event.code) : undefined;
    const jump = { PageUp: -16, PageDown: 16, Home: -rows, End: rows }[key];
    if (arrow) go(x + arrow[0], y + arrow[1], shiftKey);
    else if (jump) go(x, y + jump, shiftKey);
    else if (key === "Enter" && typed !== null) go(x, y + step);
    else if (key === "Enter" || key === "F2") setTyped(cellText(sequence, y, columns[x]!));
    else if (key === "Escape") setTyped(null);
    else if (key === "Backspace" && typed !== null) setTyped(typed.slice(0, -1));
    else if (key === "Backspace" || key === "Delete") clear();
    else if (key === " " && typed === null) onSpace();
    else if (note !== undefined) enterNote(event.code, note);
    else if (key.length === 1) setTyped((typed ?? "") + key);
    else return;
    event.preventDefault();
  };
  const onCopy = (event: ClipboardEvent) => {
    event.preventDefault();
    event.clipboardData.setData(
      "text/plain",
      block()
        .map((line) => line.join("\t"))
        .join("\n") + "\n",
    );
    if (event.type === "cut") clear();
  };
  const onPaste = ({ clipboardData }: ClipboardEvent) => {
    const lines = clipboardData
      .getData("text/plain")
      .replace(/\r?\n$/, "")
      .split(/\r?\n/);
    write(
      lines.map((line) => line.split("\t")),
      left,
      top,
    );
  };

  const beat = song["rows-per-beat"] ?? 4;
  const bar = beat * (song["beats-per-bar"] ?? 4);
  return (
    <div className="grid scroll">
      <table
        role="grid"
        tabIndex={0}
        aria-label={`Rows of ${name}`}
        aria-multiselectable
        aria-activedescendant={`cell-${y}-${x}`}
        onKeyDown={onKeyDown}
        onKeyUp={(event) => lift(event.code)}
        onBlur={() => {
          finish();
          [...held.current.keys()].forEach(lift);
        }}
        onCopy={onCopy}
        onCut={onCopy}
        onPaste={onPaste}
        onPointerDown={({ target, shiftKey }) => {
          const [, row, column] = (target as Element).closest("td")?.id.split("-") ?? [];
          if (row) go(Number(column), Number(row), shiftKey);
        }}
      >
        <thead>
          <tr>
            <td colSpan={2} />
            {song.tracks?.map((track) => (
              <th
                key={track.name}
                scope="colgroup"
                colSpan={columns.filter((it) => it.track === track).length}
              >
                {track.name}
              </th>
            ))}
          </tr>
          <tr>
            <th scope="col">row</th>
            {columns.map(({ title, field }, i) => (
              <th key={i} scope="col" className={field === 0 ? "is-first" : ""}>
                {title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {upTo(rows).map((row) => {
            const isSelected = row >= top && row <= bottom;
            const rhythm = row % bar === 0 ? "is-bar" : row % beat === 0 ? "is-beat" : "";
            return (
              <Row
                key={row}
                {...{ row, sequence, columns }}
                className={row === playing ? "is-playing" : rhythm}
                from={isSelected ? left : -1}
                to={isSelected ? right : -1}
                cursor={row === y ? x : -1}
                typed={row === y ? typed : null}
              />
            );
          })}
        </tbody>
      </table>
    </div>
  );
}
