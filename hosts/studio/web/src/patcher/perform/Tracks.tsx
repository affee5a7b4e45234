import type { Port, State } from "../../client";
import { Choice, Field, NumberField } from "../controls/Field";
import { current, patchAt, pathOf, splitPath, useStudio } from "../session";
import { IconButton } from "../shell/Icon";
import { freeName, textOf, without } from "../util";
import { configure } from "./configure";
import { usualColumns, moveCells, parseCell, type Song, type Track } from "./song";

/** The ports that a track can play, by address: MIDI inputs first. */
function destinations(state: State, parent: string, tracker: string): Map<string, Port["type"]> {
  const names = Object.keys(patchAt(state, parent).nodes).filter((name) => name !== tracker);
  const found = (["midi", "score", "trigger", "control"] as const).flatMap((type) =>
    names.flatMap((name) =>
      (state.nodes[pathOf(parent, name)]?.ports ?? [])
        .filter((port) => port.type === type && port.direction !== "out" && !port.hidden)
        .map((port) => [`${name}.${port.name}`, type] as const),
    ),
  );
  return new Map(found);
}

/** A track that plays the first node that takes MIDI, so that its first note is heard. */
export function newTrack(path: string, tracks: Track[] = []): Track {
  const [to, type] = [...destinations(current(), ...splitPath(path))][0] ?? [];
  const name = freeName(
    "track",
    tracks.map((track) => track.name),
  );
  return { name, ...(type === "midi" && { to }) };
}

function TrackForm({
  path,
  track,
  ports,
}: {
  path: string;
  track: Track;
  ports: Map<string, string>;
}) {
  const { name } = track;
  const change = (keys: Partial<Track>) =>
    void configure<Song>(path, (song) => ({
      tracks: song.tracks?.map((it) => (it.name === name ? { ...it, ...keys } : it)),
      ...(keys.name && { sequences: moveCells(song, name, keys.name) }),
    }));
  const remove = () =>
    void configure<Song>(path, (song) => ({
      tracks: song.tracks?.filter((it) => it.name !== name),
      sequences: moveCells(song, name),
    }));
  const direct = (to: string) =>
    change({
      to: to || undefined,
      instr: ports.get(to) === "score" ? (track.instr ?? 1) : undefined,
    });
  const type = ports.get(track.to ?? "");
  return (
    <div className="stack boxed" role="group" aria-label={`Track ${name}`}>
      <div className="line">
        <Field label="Track name" value={name} onCommit={(to) => to && change({ name: to })} />
        <button
          aria-pressed={track.mute ?? false}
          onClick={() => change({ mute: !track.mute || undefined })}
        >
          Mute
        </button>
        <IconButton name="close" label={`Remove ${name}`} onClick={remove} />
      </div>
      <label className="pair">
        plays
        <Choice
          label="Plays"
          prompt="the tracker's wires"
          value={track.to ?? ""}
          options={[...ports.keys()]}
          onChange={direct}
        />
      </label>
      {(!type || type === "score") && (
        <label className="pair">
          instrument
          <Field
            label="Instrument"
            placeholder="none, for MIDI"
            value={textOf(track.instr)}
            onCommit={(text) => change({ instr: Number(text) || text.trim() || undefined })}
          />
        </label>
      )}
      {!track.instr && (!type || type === "midi") && (
        <label className="pair">
          channel
          <NumberField
            label="Channel"
            step={1}
            value={track.channel ?? 1}
            onCommit={(channel) => change({ channel })}
          />
        </label>
      )}
      <label className="pair">
        columns
        <Field
          label="Columns"
          placeholder={usualColumns(track).join(" ")}
          title="The names of the fields from p3, as many as you like"
          value={track.columns?.join(" ") ?? ""}
          onCommit={(text) => change({ columns: text.match(/[^\s,]+/g) ?? undefined })}
        />
      </label>
    </div>
  );
}

function Macros({ path, macros }: { path: string; macros: NonNullable<Song["macros"]> }) {
  const set = (name: string, text: string) =>
    void configure<Song>(path, (song) => ({
      macros: text ? { ...song.macros, [name]: parseCell(text) } : without(song.macros ?? {}, name),
    }));
  return (
    <section aria-label="Macros">
      <h2>Macros</h2>
      {Object.entries(macros).map(([name, value]) => (
        <label className="pair" key={name}>
          ${name}
          <Field
            label={`Macro ${name}`}
            value={textOf(value)}
            onCommit={(text) => set(name, text)}
          />
        </label>
      ))}
      <label className="pair">
        another
        <Field
          label="Add a macro"
          placeholder="NAME"
          value=""
          onCommit={(name) => name in macros || set(name.replace("$", "").trim(), "0")}
        />
      </label>
    </section>
  );
}

export function Tracks({ path, song }: { path: string; song: Song }) {
  const ports = destinations(
    useStudio((state) => state),
    ...splitPath(path),
  );
  const add = () =>
    void configure<Song>(path, ({ tracks = [] }) => ({
      tracks: [...tracks, newTrack(path, tracks)],
    }));
  return (
    <aside className="inspector" aria-label="Tracks">
      <h2 className="title">Tracks</h2>
      <div className="scroll">
        {song.tracks?.map((track) => (
          <TrackForm key={track.name} {...{ path, track, ports }} />
        ))}
        <button className="wide" onClick={add}>
          Add a track
        </button>
        <Macros path={path} macros={song.macros ?? {}} />
      </div>
    </aside>
  );
}
