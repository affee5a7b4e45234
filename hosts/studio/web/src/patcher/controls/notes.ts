// Notes from the page: its keyboard, the computer's, and MIDI devices that the browser can see.
import { Store } from "../../client";
import { client, current, inside, pathOf, selection, tell, within } from "../session";

export const octave = new Store(4);
export const velocity = new Store(100);
/** Each key that is down, with where its note went. */
export const sounding = new Store<ReadonlyMap<number, Target>>(new Map());

/** By place on the computer's keyboard, whatever its layout. */
export const letters = "AWSEDFTGYHUJKOL";

export function keyOfCode(code: string): number | undefined {
  const step = [...letters].findIndex((letter) => code === `Key${letter}`);
  return step < 0 ? undefined : 12 * (octave.get() + 1) + step;
}

interface Target {
  parent: string;
  port?: string;
}

/** The selected node if it takes MIDI. Otherwise there is no port, and the engine chooses. */
export function target(): Target {
  const [name, other] = selection.get();
  const ports = name && !other ? current().nodes[pathOf(inside.get(), name)]?.ports : [];
  const port = ports?.find((it) => it.type === "midi" && it.direction !== "out");
  return port ? { parent: inside.get(), port: `${name}.${port.name}` } : { parent: "" };
}

export function sendMidi(bytes: number[], { parent, port }: Target = { parent: "" }): void {
  client.post(within(parent, { op: "midi", port, bytes }));
}

export function noteOn(key: number): void {
  if (key < 0 || key > 127 || sounding.get().has(key)) return;
  const to = target();
  sendMidi([0x90, key, velocity.get()], to);
  sounding.set(new Map(sounding.get()).set(key, to));
}

export function noteOff(key: number): void {
  const rest = new Map(sounding.get());
  const to = rest.get(key);
  if (!to) return;
  sendMidi([0x80, key, 0], to);
  rest.delete(key);
  sounding.set(rest);
}

/** A rolled ninth chord, to hear a patch by. */
export function playChord(): void {
  [0, 7, 14, 16, 23].forEach((step, i) => {
    const key = 12 * octave.get() + step;
    setTimeout(() => noteOn(key), 110 * i);
    setTimeout(() => noteOff(key), 1600);
  });
}

export async function listenToDevices(): Promise<void> {
  if (!("requestMIDIAccess" in navigator)) throw new Error("this browser has no Web MIDI");
  const access = await navigator.requestMIDIAccess();
  const attach = () =>
    access.inputs.forEach((input) => {
      // From 0xf0 up are clocks and the like.
      input.onmidimessage = ({ data }) => data?.[0] && data[0] < 0xf0 && sendMidi([...data]);
    });
  access.onstatechange = attach;
  attach();
  tell(`listening to ${access.inputs.size} MIDI inputs, and any that are plugged in later`);
}

const names = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
export const noteName = (key: number) => `${names[key % 12]}${Math.floor(key / 12) - 1}`;
