import { formatValue, fromSlider, type Port, toSlider } from "../../client";
import { colours, line, plate, write } from "../paint";
import type { Controller, Device, Spot, Widget } from "../widget";

const [width, height, left, top, bottom] = [336, 112, 14, 18, 78];
/** A stage is as wide as `least`, and up to `span` more. */
const [least, span, plateau] = [16, 76, 30];

function envelope(device: Device, ports: [Port, Port, Port, Port]): Widget & { ports: Port[] } {
  const [attack, decay, sustain, release] = ports;
  const place = (port: Port) => toSlider(port, device.value(port));
  const stage = (port: Port) => least + span * place(port);
  const level = () => bottom - (bottom - top) * place(sustain);
  const point = (time: Port, x: () => number, y: () => number, height?: Port): Spot => ({
    name: time.name,
    get x() {
      return x();
    },
    get y() {
      return y();
    },
    width: 30,
    height: 30,
    grab(start) {
      const edit = device.edit();
      const [across, up] = [place(time), place(sustain)];
      return {
        move({ x, y }) {
          if (x !== start.x) edit.set(time, fromSlider(time, across + (x - start.x) / span));
          if (!height || y === start.y) return;
          edit.set(height, fromSlider(height, up + (start.y - y) / (bottom - top)));
        },
        end: () => edit.end(),
      };
    },
  });
  const peak = point(
    attack,
    () => left + stage(attack),
    () => top,
  );
  const knee = point(decay, () => peak.x + stage(decay), level, sustain);
  const end = point(
    release,
    () => knee.x + plateau + stage(release),
    () => bottom,
  );
  return {
    width,
    height,
    ports,
    spots: [peak, knee, end],
    look: () => ports.map((port) => device.value(port)),
    draw(pen) {
      plate(pen, width, height, colours.well);
      const corners: [number, number][] = [
        [left, bottom],
        [peak.x, peak.y],
        [knee.x, knee.y],
        [knee.x + plateau, knee.y],
        [end.x, end.y],
      ];
      line(pen, corners, colours.accent);
      ports.forEach((port, i) => {
        const text = formatValue(port, device.value(port));
        write(pen, text, ((i + 0.5) * width) / 4, 97, width / 4 - 8, { colour: colours.accent });
      });
    },
    shape(add) {
      for (const { x, y } of [peak, knee, end]) add.ball([x, y, 5], 8, colours.text);
    },
  };
}

export default {
  rank: 40,
  make(device, free) {
    const [a, d, s, r] = ["attack", "decay", "sustain", "release"].map((name) =>
      free.find((port) => port.name === name && port.max !== undefined),
    );
    return a && d && s && r ? [envelope(device, [a, d, s, r])] : [];
  },
} satisfies Controller;
