import { colours, write } from "../paint";
import type { Port } from "../../client";
import type { Controller, Device, Spot, Widget } from "../widget";

function drum(device: Device, port: Port): Widget & { ports: Port[] } {
  let touches = 0;
  const touch: Spot["touch"] = () => {
    touches++;
    device.send(port, { op: "trigger" });
    return { end: () => touches-- };
  };
  return {
    width: 112,
    height: 112,
    ports: [port],
    spots: [{ name: port.name, x: 56, y: 56, width: 52, height: 52, slack: 6, touch }],
    draw: (pen) => write(pen, port.label || port.name, 56, 15, 106),
    shape: (add) =>
      add.box([56, 56, 0], [48, 48, touches ? 8 : 24], touches ? colours.lit : colours.idle),
  };
}

export default {
  rank: 90,
  make: (device, free) =>
    free.filter((port) => port.type === "trigger").map((port) => drum(device, port)),
} satisfies Controller;
