import { knob } from "../parts";
import type { Controller } from "../widget";

/** A transposition, shown in cents. It clicks at each semitone, since a wrist is not so steady. */
export default {
  rank: 20,
  make: (device, free) =>
    free
      .filter((port) => port.name === "transpose" && port.unit === "semitones")
      .map((port) =>
        knob(device, { ...port, label: "Pitch", step: 1 }, (it) => `${Math.round(100 * it)} cents`),
      ),
} satisfies Controller;
