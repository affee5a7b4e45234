import { clamp, colours, line, plate } from "../paint";
import type { Controller, Widget } from "../widget";

const [width, height] = [336, 160];

export default {
  rank: 30,
  make(device) {
    if (device.type !== "scope") return [];
    const draw: Widget["draw"] = (pen) => {
      plate(pen, width, height, colours.well);
      const samples = device.scope()?.[0] ?? [0, 0];
      // Starting where it rises through zero holds a steady tone still.
      const count = Math.max(2, samples.length >> 1);
      const rise = samples.findIndex((it, i) => it > 0 && (samples[i - 1] ?? 1) <= 0);
      const start = rise > 0 && rise < count ? rise : 0;
      const points = samples
        .slice(start, start + count)
        .map((it, i): [number, number] => [
          8 + (i * (width - 16)) / (count - 1),
          height / 2 - clamp(it, -1, 1) * (height / 2 - 8),
        ]);
      line(pen, points, colours.accent, 2);
    };
    return [{ width, height, ports: [], look: () => [device.scope()], draw }];
  },
} satisfies Controller;
