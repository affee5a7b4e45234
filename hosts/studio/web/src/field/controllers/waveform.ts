import { colours, line, plate } from "../paint";
import type { Controller, Widget } from "../widget";

const [width, height, margin] = [224, 112, 12];

/** Each wave at a phase from 0 to 1. */
const waves = new Map<string, (phase: number) => number>([
  ["sine", (phase) => Math.sin(2 * Math.PI * phase)],
  ["saw", (phase) => 2 * phase - 1],
  ["square", (phase) => (phase < 0.5 ? 1 : -1)],
  ["triangle", (phase) => 1 - 4 * Math.abs(((phase + 0.25) % 1) - 0.5)],
]);

/** A window on two cycles of the chosen wave, with a trace for each detuned voice. */
export default {
  rank: 30,
  make(device) {
    const named = (name: string) => device.ports.find((port) => port.name === name);
    const [wave, unison, detune] = [named("wave"), named("unison"), named("detune")];
    if (!wave?.choices?.every((choice) => waves.has(choice))) return [];
    const look = (): [string, number, number] => [
      wave.choices?.[Math.round(device.value(wave) - (wave.min ?? 0))] ?? "",
      unison ? Math.min(device.value(unison), 16) : 1,
      detune ? device.value(detune) : 0,
    ];
    const draw: Widget["draw"] = (pen) => {
      const [name, voices, cents] = look();
      const trace = (cents: number) =>
        Array.from({ length: width - 2 * margin }, (_, i): [number, number] => {
          const phase = ((2 * i) / (width - 2 * margin)) * 2 ** (cents / 1200);
          return [margin + i, height / 2 - 38 * (waves.get(name)?.(phase % 1) ?? 0)];
        });
      plate(pen, width, height, colours.well);
      for (let voice = 0; voices > 1 && voice < voices; voice++) {
        line(pen, trace(cents * ((2 * voice) / (voices - 1) - 1)), colours.idle, 1);
      }
      line(pen, trace(0), colours.accent);
    };
    return [{ width, height, ports: [], look, draw }];
  },
} satisfies Controller;
