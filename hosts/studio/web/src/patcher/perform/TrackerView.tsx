import { useState } from "react";
import { useStore } from "../../client/react";
import { Choice, NumberField } from "../controls/Field";
import { useSpec } from "../controls/ports";
import { addNode, newName } from "../graph/edits";
import type { Point } from "../graph/model";
import { action, inside, patchAt, pathOf, useStudio } from "../session";
import { ProblemText } from "../shell/Notices";
import { clamp } from "../util";
import { configure } from "./configure";
import { Grid } from "./Grid";
import { Order } from "./Order";
import { orderOf, type Song } from "./song";
import { newTrack, Tracks } from "./Tracks";
import { PlayButton, PortControl, trigger, useLive } from "./Transport";

export function addTracker(at?: Point): Promise<void> {
  const name = newName("song");
  return addNode(
    name,
    {
      type: "tracker",
      autoplay: false,
      set: { loop: 1 },
      tracks: [newTrack(pathOf(inside.get(), name))],
      sequences: { part: { rows: 16 } },
      order: ["part"],
    },
    at,
  );
}

function Tracker({ path, chooser }: { path: string; chooser: JSX.Element }) {
  const song = (useSpec(path) ?? {}) as Song;
  const error = useStudio((state) => state.nodes[path]?.error);
  const isPlaying = useLive(path, "playing") > 0;
  const position = useLive(path, "position");
  const row = useLive(path, "row");
  const [chosen, setChosen] = useState("");
  const [follows, setFollows] = useState(false);
  const [isPiano, setPiano] = useState(false);
  const [step, setStep] = useState(1);

  const order = orderOf(song);
  const names = Object.keys(song.sequences ?? {});
  const heard = isPlaying ? order[position]?.sequence : undefined;
  const wanted = [follows && heard, chosen, order[0]?.sequence, names[0]];
  const name = wanted.find((it) => it && names.includes(it)) || "";
  const sequence = song.sequences?.[name];
  const option = (label: string, key: "tempo" | "rows-per-beat", usual: number) => (
    <label className="small">
      {label}
      <NumberField
        label={label}
        step={1}
        value={song[key] ?? usual}
        onCommit={(value) => void configure(path, () => ({ [key]: value }))}
      />
    </label>
  );

  return (
    <>
      <Order
        path={path}
        song={song}
        shown={name}
        playing={isPlaying ? position : -1}
        onShow={setChosen}
      />
      <section className="stage" aria-label="Tracker">
        <div className="toolbar">
          {chooser}
          <PlayButton path={path} />
          <PortControl path={path} name="loop" />
          {option("Tempo", "tempo", 120)}
          {option("Rows a beat", "rows-per-beat", 4)}
          <label className="small grow" title="Rows to go down after an entry">
            Step
            <NumberField
              label="Step"
              step={1}
              value={step}
              onCommit={(to) => setStep(clamp(Math.round(to), 0, 64))}
            />
          </label>
          <button
            aria-pressed={isPiano}
            title="The letters A to L write notes"
            onClick={() => setPiano(!isPiano)}
          >
            Piano keys
          </button>
          <button
            aria-pressed={follows}
            title="Show the sequence that is playing"
            onClick={() => setFollows(!follows)}
          >
            Follow
          </button>
        </div>
        {error && <ProblemText problem={error} className="banner is-error" />}
        {sequence && (
          <Grid
            {...{ path, song, name, sequence, step, isPiano }}
            playing={heard === name ? row : -1}
            onSpace={() => trigger(path, isPlaying ? "stop" : "play")}
          />
        )}
        <p className="hint padded">
          Type a number, or a note such as C4 or F#3, then Enter. Space plays and stops. A tempo of
          &gt;140 ramps there.
        </p>
      </section>
      <Tracks path={path} song={song} />
    </>
  );
}

export function TrackerView() {
  const parent = useStore(inside);
  const nodes = useStudio((state) => patchAt(state, parent).nodes);
  const [chosen, setChosen] = useState("");
  const names = Object.keys(nodes).filter((name) => nodes[name]?.type === "tracker");
  const name = names.includes(chosen) ? chosen : names[0];
  if (!name) {
    return (
      <div className="empty">
        <h2>Sequence it</h2>
        <p>A tracker is a node. Each row is a note, and each column one of its fields.</p>
        <button className="primary" onClick={action(() => addTracker())}>
          Add a tracker
        </button>
      </div>
    );
  }
  const chooser = <Choice label="Tracker node" value={name} options={names} onChange={setChosen} />;
  return <Tracker path={pathOf(parent, name)} chooser={chooser} />;
}
