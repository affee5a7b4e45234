import { Choice, Field, NumberField } from "../controls/Field";
import { IconButton } from "../shell/Icon";
import { freeName, swapped, without } from "../util";
import { configure } from "./configure";
import { orderOf, packOrder, rowsOf, type Sequence, type Song } from "./song";

interface Props {
  path: string;
  song: Song;
  /** The sequence in the grid. */
  shown: string;
  /** The playhead's place in the order, or -1. */
  playing: number;
  onShow: (name: string) => void;
}

type Steps = ReturnType<typeof orderOf>;

/** The song's form: which sequences play, in what order, and how often. */
export function Order({ path, song, shown, playing, onShow }: Props) {
  const names = Object.keys(song.sequences ?? {});
  const sequence = song.sequences?.[shown];
  const change = (
    steps: (order: Steps) => Steps,
    sequences = (all: Record<string, Sequence>) => all,
  ) =>
    configure<Song>(path, (now) => ({
      order: packOrder(steps(orderOf(now))),
      sequences: sequences(now.sequences ?? {}),
    }));
  const appended = (name: string) => (order: Steps) => [...order, { sequence: name, repeats: 1 }];
  const create = (contents: Sequence) => {
    const name = freeName("part", names);
    void change(appended(name), (all) => ({ ...all, [name]: contents })).then(() => onShow(name));
  };
  const rename = (to: string) => {
    const name = freeName(to.trim() || shown, names);
    void change(
      (order) => order.map((it) => (it.sequence === shown ? { ...it, sequence: name } : it)),
      (all) => ({ ...without(all, shown), [name]: all[shown] ?? {} }),
    ).then(() => onShow(name));
  };
  const remove = () =>
    void change(
      (order) => order.filter((it) => it.sequence !== shown),
      (all) => without(all, shown),
    );
  const resize = (rows: number) =>
    void configure(path, () => ({ sequences: { [shown]: { rows } } }), true);

  return (
    <aside className="palette" aria-label="Order">
      <h2 className="title">Order</h2>
      <div className="scroll padded">
        <ol className="order">
          {orderOf(song).map(({ sequence: name, repeats }, i) => (
            <li key={i} className={i === playing ? "line is-playing" : "line"}>
              <button className="grow" aria-pressed={name === shown} onClick={() => onShow(name)}>
                {name}
              </button>
              ×
              <NumberField
                label={`Repeats of step ${i + 1}`}
                step={1}
                value={repeats}
                onCommit={(to) => void change((it) => it.with(i, { sequence: name, repeats: to }))}
              />
              <IconButton
                name="up"
                label={`Move step ${i + 1} up`}
                disabled={i === 0}
                onClick={() => void change((it) => swapped(it, i, i - 1))}
              />
              <IconButton
                name="close"
                label={`Remove step ${i + 1}`}
                onClick={() => void change((it) => it.toSpliced(i, 1))}
              />
            </li>
          ))}
        </ol>
        <button className="wide" onClick={() => create({ rows: rowsOf(sequence ?? {}) })}>
          New sequence
        </button>
        {sequence && (
          <section aria-label="Sequence">
            <h2>Sequence</h2>
            <Choice label="Sequence to edit" value={shown} options={names} onChange={onShow} />
            <label className="pair">
              name
              <Field label="Sequence name" value={shown} onCommit={rename} />
            </label>
            <label className="pair">
              rows
              <NumberField label="Rows" step={1} value={rowsOf(sequence)} onCommit={resize} />
            </label>
            <div className="chips">
              <button className="framed" onClick={() => void change(appended(shown))}>
                Add to order
              </button>
              <button className="framed" onClick={() => create(sequence)}>
                Clone
              </button>
              <button className="framed" onClick={remove}>
                Delete
              </button>
            </div>
          </section>
        )}
      </div>
    </aside>
  );
}
