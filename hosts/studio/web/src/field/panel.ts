// A device's panel, laid out from its ports: inputs on the left, outputs on the right, and
// between them whatever the controllers make.
import { formatValue, type Port } from "../client";
import type { Board, Item } from "./board";
import { colours, line, plate, write } from "./paint";
import { at, button, label, whole } from "./parts";
import type { Controller, Device, Spot, Widget } from "./widget";
import { type End, endName, type Wires } from "./wires";

type Control = Widget & { ports: Port[] };

const controllers = Object.values(
  import.meta.glob<Controller>("./controllers/*.ts", { eager: true, import: "default" }),
).sort((a, b) => a.rank - b.rank);

const titleHeight = 50;
const orbWidth = 64;
const orbHeight = 66;
const orbsInColumn = 7;
const stripHeight = 28;
const mostWidth = 560;
const mostHeight = 480;
/** How far an orb's centre is in front of its panel. */
export const orbDepth = 8;

/** These have a small orb beside their controller, not a large one at the edge. */
const isSmall = (port: Port) => port.type === "control" || port.type === "trigger";

function makeControls(device: Device): Control[] {
  let free = device.ports.filter((port) => port.direction !== "out" && !port.hidden);
  return controllers.flatMap((controller) => {
    const made = controller.make(device, free);
    const taken = new Set(made.flatMap((it) => it.ports.map((port) => port.name)));
    free = free.filter((port) => !taken.has(port.name));
    return made;
  });
}

function orb(wires: Wires, end: End, x: number, y: number, radius: number): Widget {
  const name = endName(end);
  const size = 2 * radius + 8;
  const spot: Spot = { name, x, y, width: size, height: size, slack: 8 };
  return {
    width: 0,
    height: 0,
    spots: [{ ...spot, touch: () => wires.touch(end) }],
    shape(add) {
      wires.glow(name).forEach((colour, i) => {
        const out = i === 0 ? 0 : 1.2 * radius;
        const [right, up] = [out * Math.sin(i - 1), out * Math.cos(i - 1)];
        add.ball([x + right, y - up, orbDepth], i === 0 ? radius : radius / 2, colour);
      });
    },
  };
}

function edge(device: Device, wires: Wires, ports: Port[], side: End["side"], left: number) {
  return ports.flatMap((port, i) => {
    const x = left + Math.floor(i / orbsInColumn) * orbWidth;
    const y = titleHeight + (i % orbsInColumn) * orbHeight;
    const hasValue = port.type === "control";
    const text: Widget = {
      width: orbWidth,
      height: orbHeight,
      look: () => [hasValue && formatValue(port, device.value(port))],
      draw(pen) {
        write(pen, port.label || port.name, orbWidth / 2, hasValue ? 42 : 50, orbWidth - 4);
        if (!hasValue) return;
        const style = { size: 14, colour: colours.accent };
        write(pen, formatValue(port, device.value(port)), orbWidth / 2, 58, orbWidth - 4, style);
      },
    };
    const end = { side, address: `${device.name}.${port.name}` };
    return [at(x, y, text), at(x, y, orb(wires, end, orbWidth / 2, 20, hasValue ? 11 : 16))];
  });
}

/** A control with the orbs of its ports: one goes at its left, and several in a strip below. */
function withOrbs(device: Device, wires: Wires, control: Control) {
  const ports = control.ports.filter(isSmall);
  const { width, height } = control;
  const share = width / ports.length;
  const items = ports.flatMap((port, i) => {
    const end: End = { side: "in", address: `${device.name}.${port.name}` };
    if (ports.length === 1) return [at(0, 0, orb(wires, end, 13, height / 2, 6))];
    const name = port.label || port.name;
    const draw: Widget["draw"] = (pen) =>
      write(pen, name, 24, 12, share - 25, { size: 15, align: "left" });
    return [
      at(i * share, height, { width: share, height: stripHeight, draw }),
      at(i * share, height, orb(wires, end, 13, 12, 6)),
    ];
  });
  const strip = ports.length > 1 ? stripHeight : 0;
  return { width, height: height + strip, items: [at(0, 0, control), ...items] };
}

/** Fills rows, each block going in the first that has room, and splits the rows into pages. */
function flow(blocks: { width: number; height: number; items: Item[] }[]) {
  const area = blocks.reduce((sum, it) => sum + it.width * it.height, 0);
  const widest = Math.max(0, ...blocks.map((it) => it.width));
  const limit = Math.max(widest, Math.min(mostWidth, 2.05 * Math.sqrt(area)));
  const rows: { width: number; height: number; items: Item[] }[] = [];
  for (const block of blocks) {
    let row = rows.find((it) => it.width + block.width <= limit);
    if (!row) rows.push((row = { width: 0, height: 0, items: [] }));
    for (const item of block.items) row.items.push({ ...item, x: item.x + row.width });
    row.width += block.width;
    row.height = Math.max(row.height, block.height);
  }
  const pages: Item[][] = [];
  let [y, height] = [Infinity, 0];
  for (const row of rows) {
    if (y + row.height > mostHeight) {
      pages.push([]);
      y = 0;
    }
    for (const item of row.items) pages.at(-1)?.push({ ...item, y: item.y + y });
    y += row.height;
    height = Math.max(height, y);
  }
  return { pages, height, width: Math.max(0, ...rows.map((row) => row.width)) };
}

function title({ name, type }: Device, width: number): Widget {
  const draw: Widget["draw"] = (pen) => {
    plate(pen, width, titleHeight, colours.raised);
    const kind = name.replace(/\d+$/, "") === type ? "" : type;
    const room = kind ? 0.6 * width : width;
    write(pen, name, 14, titleHeight / 2, room - 24, { size: 24, align: "left" });
    const style = { colour: colours.faint, align: "right" } as const;
    if (kind) write(pen, kind, width - 12, titleHeight / 2, width - room - 12, style);
  };
  return { width, height: titleHeight, draw };
}

function cross(press: () => void): Widget {
  const size = titleHeight;
  const draw: Widget["draw"] = (pen) => {
    plate(pen, size, size, 0xc73434);
    for (const x of [16, size - 16]) {
      const stroke: [number, number][] = [
        [x, 16],
        [size - x, size - 16],
      ];
      line(pen, stroke, colours.text, 4);
    }
  };
  return { width: size, height: size, draw, spots: [{ ...whole("delete", [size, size]), press }] };
}

export function fillPanel(board: Board, device: Device, wires: Wires, fault?: string): void {
  const blocks = makeControls(device).map((control) => withOrbs(device, wires, control));
  if (fault) {
    const items = [at(0, 0, label(fault, [336, 112], 16, 0xff9d9d))];
    blocks.unshift({ width: 336, height: 112, items });
  }
  const middle = flow(blocks);
  const ports = device.ports.filter((port) => !port.hidden);
  const inputs = ports.filter((port) => port.direction !== "out" && !isSmall(port));
  const outputs = ports.filter((port) => port.direction !== "in");
  const breadth = (side: Port[]) => Math.ceil(side.length / orbsInColumn) * orbWidth || 8;
  const width = Math.max(200, breadth(inputs) + middle.width + breadth(outputs));
  const orbs = Math.min(orbsInColumn, Math.max(inputs.length, outputs.length));
  const height = titleHeight + Math.max(middle.height, orbs * orbHeight) + 6;

  const { pages } = middle;
  const corner = width - (board.onDelete ? titleHeight : 0);
  const pagerWidth = pages.length > 1 ? 90 : 0;
  const fixed = [
    at(0, 0, title(device, corner - pagerWidth)),
    ...(board.onDelete ? [at(corner, 0, cross(board.onDelete))] : []),
    ...edge(device, wires, inputs, "in", 0),
    ...edge(device, wires, outputs, "out", width - breadth(outputs)),
  ];
  const show = (page: number) => {
    const items = (pages[page] ?? []).map((it) =>
      at(it.x + breadth(inputs), it.y + titleHeight, it.widget),
    );
    if (pagerWidth > 0) {
      const text = `${page + 1}/${pages.length} >`;
      const press = () => show((page + 1) % pages.length);
      const pager = button("next page", [pagerWidth, titleHeight], { text, press });
      items.push(at(corner - pagerWidth, 0, pager));
    }
    board.fill(width, height, [...fixed, ...items]);
  };
  show(0);
}
