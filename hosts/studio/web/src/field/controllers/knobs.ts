import { knob } from "../parts";
import type { Controller } from "../widget";

export default {
  rank: 100,
  make: (device, free) =>
    free.filter((port) => port.type === "control").map((port) => knob(device, port)),
} satisfies Controller;
