// Widgets that the menus and the controllers share.
import { formatValue, fromSlider, type Port, toSlider } from "../client";
import type { Item } from "./board";
import { clamp, colours, css, paragraph, plate, write } from "./paint";
import type { Device, Spot, Widget } from "./widget";

type Text = string | (() => string);
type Extent = [width: number, height: number];

const read = (text: Text) => (typeof text === "string" ? text : text());

export const at = (x: number, y: number, widget: Widget): Item => ({ x, y, widget });

export function whole(name: string, [width, height]: Extent): Spot {
  return { name, x: width / 2, y: height / 2, width: width - 6, height: height - 6 };
}

export function label(text: Text, extent: Extent, size = 20, colour = colours.text): Widget {
  return {
    width: extent[0],
    height: extent[1],
    look: () => [read(text)],
    draw: (pen) => paragraph(pen, read(text), extent, { size, colour }),
  };
}

interface ButtonOptions extends Pick<Spot, "press" | "touch"> {
  text?: Text;
  size?: number;
  isOn?: () => boolean;
  isDim?: () => boolean;
}

export function button(name: string, extent: Extent, options: ButtonOptions): Widget {
  const [width, height] = extent;
  const { text = name, size = 20, isOn, isDim, ...actions } = options;
  return {
    width,
    height,
    spots: [{ ...whole(name, extent), ...actions }],
    look: () => [read(text), isOn?.(), isDim?.()],
    draw(pen) {
      plate(pen, width, height, isOn?.() ? colours.accent : colours.raised);
      const colour = isOn?.() ? colours.well : isDim?.() ? colours.idle : colours.text;
      write(pen, read(text), width / 2, height / 2, width - 16, { size, colour });
    },
  };
}

/** One page of a grid of widgets, with a row under it that turns the pages. */
export function paged(
  widgets: Widget[],
  [left, top]: [number, number],
  [columns, rows]: [number, number],
  wanted: number,
  turnTo: (page: number) => void,
): Item[] {
  const count = columns * rows;
  const pages = Math.ceil(widgets.length / count);
  const page = clamp(wanted, 0, pages - 1);
  const { width = 0, height = 0 } = widgets[0] ?? {};
  const items = widgets
    .slice(page * count, (page + 1) * count)
    .map((it, i) => at(left + (i % columns) * width, top + Math.floor(i / columns) * height, it));
  if (pages < 2) return items;
  const [middle, y] = [left + (columns * width) / 2, top + rows * height];
  const turn = (by: number) => () => turnTo((page + pages + by) % pages);
  return [
    ...items,
    at(middle - 130, y, button("previous page", [80, 44], { text: "<", press: turn(-1) })),
    at(middle - 50, y, label(`${page + 1} / ${pages}`, [100, 44])),
    at(middle + 50, y, button("next page", [80, 44], { text: ">", press: turn(1) })),
  ];
}

const sweep = 1.5 * Math.PI;
/** A hand that only brushes a knob turns by less than this. */
const play = 0.03;

/** A knob for a control with no range has no stops, and goes ten times as far each quarter turn. */
const endless = {
  place: (value: number) => Math.asinh(value * 10) / (3 * Math.LN10) + 0.5,
  value: (place: number) => Number((Math.sinh((place - 0.5) * 3 * Math.LN10) / 10).toPrecision(3)),
};

export function knob(
  device: Device,
  port: Port,
  format = (value: number) => formatValue(port, value),
): Widget & { ports: Port[] } {
  const [width, height, x, y, radius] = [112, 112, 56, 56, 20];
  const hasStops = port.min !== undefined && port.max !== undefined;
  const place = () =>
    hasStops ? toSlider(port, device.value(port)) : endless.place(device.value(port));
  const angle = () => (place() - 0.5) * sweep;
  const touch: Spot["touch"] = ({ twist: last }) => {
    const edit = device.edit();
    let now = place();
    let isTurning = false;
    return {
      move({ twist }) {
        if (twist === last || (!isTurning && Math.abs(twist - last) < play)) return;
        isTurning = true;
        now += (twist - last) / sweep;
        now = hasStops ? clamp(now, 0, 1) : clamp(now, -3, 4);
        last = twist;
        edit.set(port, hasStops ? fromSlider(port, now) : endless.value(now));
      },
      end: () => edit.end(),
    };
  };
  return {
    width,
    height,
    ports: [port],
    spots: [{ name: port.name, x, y, width: 56, height: 56, slack: 22, touch }],
    look: () => [device.value(port)],
    draw(pen) {
      write(pen, port.label || port.name, x, 15, width - 6);
      write(pen, format(device.value(port)), x, 97, width - 6, { colour: colours.accent });
      if (!hasStops) return;
      const track = (to: number, colour: number) => {
        pen.strokeStyle = css(colour);
        pen.lineWidth = 4;
        pen.beginPath();
        pen.arc(x, y, radius + 6, -sweep / 2 - Math.PI / 2, to - Math.PI / 2);
        pen.stroke();
      };
      track(sweep / 2, colours.well);
      track(angle(), colours.accent);
    },
    shape(add) {
      const [right, down] = [Math.sin(angle()), -Math.cos(angle())];
      add.rod([x, y, 0], [x, y, 14], radius, 0x55697f);
      const tip = radius - 1;
      add.rod(
        [x + 5 * right, y + 5 * down, 14],
        [x + tip * right, y + tip * down, 14],
        2,
        0xffffff,
      );
    },
  };
}
