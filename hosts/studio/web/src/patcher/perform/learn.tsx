// MIDI learn. The engine does the listening, and keeps the result in the patch's "map".
import type { KeyboardEvent, SyntheticEvent } from "react";
import { type Patch, Store } from "../../client";
import { useStore } from "../../client/react";
import { current, run, useStudio } from "../session";
import { IconButton } from "../shell/Icon";
import { isObject, listOf, textOf } from "../util";

const isLearning = new Store(false);

const mapOf = (patch: Patch) => listOf(patch.map).filter(isObject);

function sourceOf(entry: Record<string, unknown>): string {
  if (entry.learn) return "waiting…";
  const key = ["cc", "note", "program", "osc", "bend", "pressure"].find((it) => it in entry) ?? "";
  const source = entry[key] === true ? key : `${key} ${textOf(entry[key])}`;
  return entry.channel ? `${source}, channel ${textOf(entry.channel)}` : source;
}

/** While learning, a click or Enter on a control chooses it instead of working it. */
export function useLearning(port: string) {
  const isOn = useStore(isLearning);
  const mark = useStudio(({ patch }) => {
    const entries = mapOf(patch).filter((entry) => entry.port === port);
    return entries.some((it) => it.learn) ? "is-waiting" : entries.length > 0 ? "is-mapped" : "";
  });
  const block = (event: SyntheticEvent) => {
    event.preventDefault();
    event.stopPropagation();
  };
  const choose = (event: SyntheticEvent) => {
    block(event);
    void run({ op: "learn", port });
  };
  const handlers = {
    onPointerDownCapture: block,
    onMouseDownCapture: block,
    onClickCapture: choose,
    onKeyDownCapture: (event: KeyboardEvent) => event.key === "Enter" && choose(event),
  };
  return isOn ? { className: `can-learn ${mark}`, handlers } : { className: mark, handlers: {} };
}

export function LearnButton() {
  const isOn = useStore(isLearning);
  const toggle = () => {
    isLearning.set(!isOn);
    if (isOn && mapOf(current().patch).some((entry) => entry.learn)) void run({ op: "learn" });
  };
  return (
    <button aria-pressed={isOn} title="Map a controller to a control" onClick={toggle}>
      MIDI learn
    </button>
  );
}

export function LearnBanner() {
  const isOn = useStore(isLearning);
  const waiting = useStudio(({ patch }) => mapOf(patch).find((entry) => entry.learn)?.port);
  if (!isOn) return null;
  return (
    <div className="banner" role="status">
      {waiting ? `Now move a controller for ${textOf(waiting)}.` : "Choose a control to map."}
    </div>
  );
}

export function MidiMap() {
  const map = mapOf(useStudio((state) => state.patch));
  const forget = (entry: object) =>
    void run({ op: "configure", options: { map: map.filter((it) => it !== entry) } });
  if (map.length === 0) return null;
  return (
    <section aria-label="Controllers">
      <h2>Controllers</h2>
      {map.map((entry, i) => (
        <div className="line" key={i}>
          <span>{`${sourceOf(entry)} → ${textOf(entry.port)}`}</span>
          <IconButton
            name="close"
            label={`Forget the controller of ${textOf(entry.port)}`}
            onClick={() => forget(entry)}
          />
        </div>
      ))}
    </section>
  );
}
