import { type KeyboardEvent, type PointerEvent, useEffect, useState } from "react";
import { useStore } from "../../client/react";
import { action, client, selection } from "../session";
import { Icon, IconButton } from "../shell/Icon";
import { arrows, clamp, hasCommandKey, isTyping, upTo } from "../util";
import { Dial } from "./Dial";
import { listenToDevices, noteName, noteOff, noteOn, octave, playChord } from "./notes";
import { keyOfCode, letters, sendMidi, sounding, target, velocity } from "./notes";

const shiftOctave = (by: number) => octave.set(clamp(octave.get() + by, 1, 7));

function useComputerKeys(): void {
  useEffect(() => {
    const held = new Map<string, number>();
    const lift = (code: string) => {
      noteOff(held.get(code) ?? -1);
      held.delete(code);
    };
    const press = (event: globalThis.KeyboardEvent) => {
      // A menu keeps the focus after a choice, which is just when one wants to listen.
      const isMenu = event.target instanceof HTMLSelectElement && !event.target.closest("dialog");
      if (hasCommandKey(event) || event.altKey || (isTyping(event) && !isMenu)) return;
      const key = keyOfCode(event.code);
      if (key === undefined && event.code !== "KeyZ" && event.code !== "KeyX") return;
      event.preventDefault();
      if (event.repeat) return;
      if (key === undefined) return shiftOctave(event.code === "KeyZ" ? -1 : 1);
      held.set(event.code, key);
      noteOn(key);
    };
    const stop = new AbortController();
    const options = { signal: stop.signal };
    addEventListener("keydown", press, options);
    addEventListener("keyup", (event) => lift(event.code), options);
    addEventListener("blur", () => [...held.keys()].forEach(lift), options);
    return () => stop.abort();
  }, []);
}

function Keys() {
  const first = 12 * useStore(octave);
  const down = useStore(sounding);
  const [stop, setStop] = useState(12);
  const onKeyDown = (event: KeyboardEvent, i: number) => {
    if (event.key === " " || event.key === "Enter") noteOn(first + i);
    const next = event.currentTarget.parentElement?.children[i + (arrows[event.key]?.[0] ?? 0)];
    if (next instanceof HTMLElement) next.focus();
  };
  const onPointer = (event: PointerEvent, key: number) => {
    // A touch is captured by the key that it starts on, and could not slide.
    event.currentTarget.releasePointerCapture(event.pointerId);
    if (event.buttons === 1) noteOn(key);
  };
  return (
    <div className="piano" role="group" aria-label="Keyboard">
      {upTo(37).map((i) => {
        const key = first + i;
        const name = noteName(key);
        return (
          <button
            key={i}
            className={name.includes("#") ? "black" : "white"}
            aria-label={name}
            aria-pressed={down.has(key)}
            tabIndex={i === stop ? 0 : -1}
            onFocus={() => setStop(i)}
            onBlur={() => noteOff(key)}
            onKeyDown={(event) => onKeyDown(event, i)}
            onKeyUp={(event) => [" ", "Enter"].includes(event.key) && noteOff(key)}
            onPointerDown={(event) => onPointer(event, key)}
            onPointerEnter={(event) => onPointer(event, key)}
            onPointerUp={() => noteOff(key)}
            onPointerLeave={(event) => event.buttons === 1 && noteOff(key)}
            onPointerCancel={() => noteOff(key)}
          >
            {letters[i - 12] ?? (i % 12 === 0 && name)}
          </button>
        );
      })}
    </div>
  );
}

function MidiKnob(props: { name: string; min: number; value: number; set: (to: number) => void }) {
  const { name, min, value } = props;
  const set = (to: number) => props.set(clamp(Math.round(to), min, 127));
  const port = { name, type: "control", direction: "in", min, max: 127, curve: "integer" } as const;
  const setting = { port, value, preview: set, commit: set };
  return (
    <div className="control as-bar">
      <Dial setting={setting} look="bar" label={name} caption={name} />
    </div>
  );
}

export function Keyboard() {
  useComputerKeys();
  useStore(selection);
  const port = useStore(client.state, () => target().port);
  const [wheel, setWheel] = useState(0);
  const turnWheel = (to: number) => {
    setWheel(to);
    sendMidi([0xb0, 1, to]);
  };
  return (
    <>
      <div className="stack dock-side">
        <button className="primary" onClick={playChord}>
          <Icon name="play" /> Play a chord
        </button>
        <span className="hint">Keys play {port ?? "the patch"}</span>
      </div>
      <div className="stack dock-side">
        <MidiKnob
          name="Velocity"
          min={1}
          value={useStore(velocity)}
          set={(to) => velocity.set(to)}
        />
        <MidiKnob name="Mod wheel" min={0} value={wheel} set={turnWheel} />
      </div>
      <IconButton name="minus" label="Octave down" onClick={() => shiftOctave(-1)} />
      <Keys />
      <IconButton name="plus" label="Octave up" onClick={() => shiftOctave(1)} />
      <button title="Play from MIDI devices, through the browser" onClick={action(listenToDevices)}>
        MIDI devices
      </button>
    </>
  );
}
