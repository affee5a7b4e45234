import type { Port } from "../../client";
import { clamp, colours } from "../paint";
import { button } from "../parts";
import type { Controller, Device, Spot, Widget } from "../widget";

const [width, height, margin, keyWidth] = [560, 112, 50, 34];
/** Each key of an octave, in white keys from C. The black ones lie between. */
const offsets = [0, 0.5, 1, 1.5, 2, 3, 3.5, 4, 4.5, 5, 5.5, 6];

/** Two octaves, from C3 at first. A key's spot is named by its semitones above the lowest. */
function keyboard(device: Device, port: Port): Widget & { ports: Port[] } {
  let lowest = 48;
  const held = new Map<number, number>();
  const hold = (note: number, by: number) => {
    const count = (held.get(note) ?? 0) + by;
    held.set(note, count);
    if (by > 0 && count === 1) device.send(port, { op: "midi", bytes: [144, note, 100] });
    if (count === 0) device.send(port, { op: "midi", bytes: [128, note, 0] });
  };
  const keys = Array.from({ length: 25 }, (_, step) => {
    const offset = 7 * Math.floor(step / 12) + (offsets[step % 12] ?? 0);
    const isBlack = !Number.isInteger(offset);
    const spot: Spot = {
      name: `key ${step}`,
      x: margin + (offset + 0.5) * keyWidth,
      y: isBlack ? 33 : 56,
      width: isBlack ? 24 : keyWidth,
      height: isBlack ? 60 : 104,
      touch() {
        const note = lowest + step;
        hold(note, 1);
        return { end: () => hold(note, -1) };
      },
    };
    return { step, isBlack, spot };
  }).sort((a, b) => Number(a.isBlack) - Number(b.isBlack));
  const shift = (name: string, by: number) =>
    button(name, [margin - 2, height / 2], {
      text: () => (by > 0 ? "+8" : "−8"),
      size: 16,
      isOn: () => (lowest - 48) * by > 0,
      touch: () => void (lowest = clamp(lowest + by, 0, 96)),
    });
  const [higher, lower] = [shift("octave up", 12), shift("octave down", -12)];
  return {
    width,
    height,
    ports: [port],
    spots: [
      ...(higher.spots ?? []),
      ...(lower.spots ?? []).map((spot) => ({ ...spot, y: spot.y + height / 2 })),
      ...keys.map((key) => key.spot),
    ],
    look: () => [lowest],
    draw(pen) {
      higher.draw?.(pen);
      pen.translate(0, height / 2);
      lower.draw?.(pen);
    },
    shape(add) {
      for (const { step, isBlack, spot } of keys) {
        const isDown = Boolean(held.get(lowest + step));
        const depth = (isBlack ? 18 : 10) - (isDown ? 6 : 0);
        const colour = isDown ? colours.lit : isBlack ? colours.well : colours.text;
        add.box([spot.x, spot.y, depth / 2], [spot.width - 2, spot.height, depth], colour);
      }
    },
  };
}

export default {
  rank: 200,
  make(device, free) {
    const port = free.find((it) => it.type === "midi");
    return port ? [keyboard(device, port)] : [];
  },
} satisfies Controller;
