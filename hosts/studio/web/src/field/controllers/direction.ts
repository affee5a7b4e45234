import { fromSlider, toSlider } from "../../client";
import { colours, plate } from "../paint";
import { whole } from "../parts";
import type { Contact, Controller, Widget } from "../widget";

const [width, height] = [336, 112];

/** A pad that sets an azimuth and an elevation with one touch. */
export default {
  rank: 50,
  make(device, free) {
    const azimuth = free.find((port) => port.name === "azimuth" && port.min === -360);
    const elevation = free.find((port) => port.name === "elevation");
    if (!azimuth || !elevation) return [];
    const touch = () => {
      const edit = device.edit();
      const move = ({ x, y }: Contact) => {
        edit.set(azimuth, Math.round(180 - (360 * x) / width));
        edit.set(elevation, fromSlider(elevation, 1 - y / height));
      };
      return { move, end: () => edit.end() };
    };
    const pad: Widget = {
      width,
      height,
      spots: [{ ...whole("direction", [width, height]), touch }],
      draw: (pen) => plate(pen, width, height, colours.well),
      shape(add) {
        const x = (((540 - device.value(azimuth)) % 360) / 360) * width;
        const y = (1 - toSlider(elevation, device.value(elevation))) * height;
        add.ball([x, y, 4], 9, colours.accent);
      },
    };
    return [{ ...pad, ports: [azimuth, elevation] }];
  },
} satisfies Controller;
