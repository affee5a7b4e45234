import { useEffect, useState } from "react";
import { type Command, liveValue } from "../../client";
import { Choice, Field, NumberField } from "../controls/Field";
import { Inspector } from "../graph/Inspector";
import { wiredPorts } from "../graph/model";
import { client, complain, current, run, useStudio } from "../session";
import { IconButton } from "../shell/Icon";
import { freeName, isObject, isTyping, listOf, parseLoosely, swapped, textOf } from "../util";
import { useWatch } from "../watch";
import { configure } from "./configure";
import { useLearning } from "./learn";
import { useLive } from "./Transport";

interface Cue {
  name?: string;
  fade?: number;
  commands?: Command[];
}

const cuesOf = (options: { cues?: unknown }) => listOf(options.cues).filter(isObject) as Cue[];
const change = (edit: (cues: Cue[]) => Cue[]) =>
  void configure<{ cues?: unknown }>("", (patch) => ({ cues: edit(cuesOf(patch)) }));
const cue = (verb: string, to?: number) => void run({ op: "cue", do: verb, to });

/** Commands that would put these nodes' controls as they are now. */
function capture(names: string[]): Command[] {
  const { patch, nodes } = current();
  const wired = wiredPorts(patch);
  return names.flatMap((name) =>
    (nodes[name]?.ports ?? [])
      .filter((port) => port.type === "control" && port.direction !== "out" && !port.hidden)
      // Setting a transport's `locate` moves it, even to the value that it has.
      .filter((port) => port.name !== "locate" && !wired.get(name)?.includes(">" + port.name))
      .map((port) => ({
        op: "set",
        port: `${name}.${port.name}`,
        value: liveValue(client.meters.get(), name, port),
      })),
  );
}

function Watched({ path }: { path: string }) {
  useWatch(path);
  return null;
}

function Commands({
  number,
  commands,
  onChange,
}: {
  number: number;
  commands: Command[];
  onChange: (commands: Command[]) => void;
}) {
  const text = commands.map((command) => JSON.stringify(command)).join("\n");
  const take = (typed: string) => {
    const lines = typed.split("\n").filter((line) => line.trim() !== "");
    const bad = lines.find((line) => !isObject(parseLoosely(line)));
    if (bad !== undefined) complain(`each line must be a command in JSON, and this is not: ${bad}`);
    else if (typed !== text) onChange(lines.map(parseLoosely) as Command[]);
  };
  return (
    <details>
      <summary>{commands.length === 1 ? "1 command" : `${commands.length} commands`}</summary>
      <textarea
        key={text}
        aria-label={`Commands of cue ${number}`}
        placeholder='{"op": "trigger", "port": "tape.play"}'
        spellCheck={false}
        rows={Math.min(10, commands.length + 2)}
        defaultValue={text}
        onBlur={(event) => take(event.target.value)}
      />
    </details>
  );
}

function CueRow({ entry, index, now }: { entry: Cue; index: number; now: number }) {
  const number = index + 1;
  const set = (keys: Cue) => change((cues) => cues.with(index, { ...cues[index], ...keys }));
  return (
    <li aria-current={number === now} className={index === now ? "is-next" : ""}>
      <div className="line">
        <button
          className="cue-number"
          aria-label={`Jump to cue ${number}`}
          title="Jump here"
          onClick={() => cue("jump", number)}
        >
          {number}
        </button>
        <Field
          label={`Name of cue ${number}`}
          value={textOf(entry.name)}
          onCommit={(name) => set({ name })}
        />
        <label className="small">
          fade, s
          <NumberField
            label={`Fade of cue ${number}`}
            value={entry.fade ?? 0}
            step={0.5}
            onCommit={(fade) => set({ fade })}
          />
        </label>
        <IconButton
          name="up"
          label={`Move cue ${number} up`}
          disabled={index === 0}
          onClick={() => change((cues) => swapped(cues, index, index - 1))}
        />
        <IconButton
          name="close"
          label={`Remove cue ${number}`}
          onClick={() => change((cues) => cues.toSpliced(index, 1))}
        />
      </div>
      <Commands
        number={number}
        commands={entry.commands ?? []}
        onChange={(commands) => set({ commands })}
      />
    </li>
  );
}

function onKey(event: KeyboardEvent): void {
  const verb = { " ": "go", Backspace: "back" }[event.key];
  const isTaken = verb === "go" && (event.target as Element).closest("button, summary, input");
  if (!verb || event.repeat || isTyping(event) || isTaken) return;
  event.preventDefault();
  cue(verb);
}

export function CueView() {
  const patch = useStudio((state) => state.patch);
  const cues = cuesOf({ cues: patch.cues });
  const now = useLive("cues", "current");
  const learning = useLearning("cues.go");
  const [source, setSource] = useState("");
  const sources = source in patch.nodes ? [source] : Object.keys(patch.nodes);
  const nameOf = (number: number) => `${number} ${textOf(cues[number - 1]?.name)}`;
  const add = (commands: Command[]) =>
    change((all) => {
      const name = freeName(
        "cue",
        all.map((it) => textOf(it.name)),
      );
      return [...all, { name, fade: 1, commands }];
    });
  useEffect(() => {
    // Space must mean Go from the start, and not press the tab that led here.
    document.getElementById("cue-stage")?.focus();
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);
  useEffect(() => {
    document.querySelector(".cues .is-next")?.scrollIntoView({ block: "nearest" });
  }, [now]);

  return (
    <>
      <section className="stage" id="cue-stage" tabIndex={-1} aria-label="Cues">
        <div className="toolbar">
          <button className="framed" onClick={() => add(capture(sources))}>
            Capture a cue
          </button>
          from
          <Choice
            label="Nodes to capture"
            prompt="every node"
            value={source}
            options={Object.keys(patch.nodes)}
            onChange={setSource}
          />
          <button onClick={() => add([])}>Add an empty cue</button>
          {sources.map((path) => (
            <Watched key={path} path={path} />
          ))}
        </div>
        <div className="cue-desk">
          <ol className="cues scroll" aria-label="Cue list">
            {cues.map((entry, index) => (
              <CueRow key={index} {...{ entry, index, now }} />
            ))}
            {cues.length === 0 && (
              <li className="hint">Set the controls as you want them, and capture a cue.</li>
            )}
          </ol>
          <div className="stack go-desk">
            <p role="status" aria-label="Present cue">
              <small>Now</small> {now > 0 ? nameOf(now) : "the start"}
            </p>
            <button
              className={`go ${learning.className}`}
              aria-label="Go"
              aria-disabled={now >= cues.length}
              onClick={() => now < cues.length && cue("go")}
              {...learning.handlers}
            >
              GO
              <small>{now < cues.length ? nameOf(now + 1) : "no more cues"}</small>
            </button>
            {/* A click leaves the focus alone, so that Space still means Go. */}
            <button
              className="wide"
              disabled={now === 0}
              onMouseDown={(event) => event.preventDefault()}
              onClick={() => cue("back")}
            >
              Back
            </button>
            <p className="hint">Space is Go, and Backspace is Back.</p>
          </div>
        </div>
      </section>
      <Inspector />
    </>
  );
}
