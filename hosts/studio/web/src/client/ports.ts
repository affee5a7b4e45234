import type { Meters, Port, State } from "./protocol";

const clamp = (value: number, min: number, max: number) => Math.min(max, Math.max(min, value));

/** A control with no range of its own gets one that holds its value in the patch. */
export function rangeOf(port: Port): [min: number, max: number] {
  if (port.min !== undefined && port.max !== undefined) return [port.min, port.max];
  const value = port.value ?? 0;
  const reach = Math.abs(value) <= 1 ? 1 : 10 ** Math.ceil(Math.log10(Math.abs(value)));
  return [value < 0 ? -reach : 0, reach];
}

/** The nearest value that the port takes. */
export function constrain(port: Port, value: number): number {
  if (port.curve === "integer") value = Math.round(value);
  if (port.min === undefined || port.max === undefined) return value;
  if (port.step && value < port.max) {
    const stepped = port.min + Math.round((value - port.min) / port.step) * port.step;
    value = Number(stepped.toPrecision(12));
  }
  return clamp(value, port.min, port.max);
}

const isExponential = (port: Port, min: number, max: number) =>
  port.curve === "exponential" && min * max > 0;

/** A value's place on a slider, from 0 to 1. */
export function toSlider(port: Port, value: number): number {
  const [min, max] = rangeOf(port);
  if (min === max) return 0;
  value = clamp(value, min, max);
  if (isExponential(port, min, max)) return Math.log(value / min) / Math.log(max / min);
  return ((value - min) / (max - min)) ** (port.skew ?? 1);
}

/** The value at a place on a slider. */
export function fromSlider(port: Port, place: number): number {
  const [min, max] = rangeOf(port);
  place = clamp(place, 0, 1);
  return constrain(
    port,
    isExponential(port, min, max)
      ? min * (max / min) ** place
      : min + (max - min) * place ** (1 / (port.skew ?? 1)),
  );
}

/** A value for people: its menu name, or a short number with its unit. */
export function formatValue(port: Port, value: number): string {
  const choice = port.choices?.[Math.round(value - (port.min ?? 0))];
  if (choice !== undefined) return choice;
  const number = Math.abs(value) >= 100 ? Math.round(value) : Number(value.toPrecision(3));
  return port.unit ? `${number} ${port.unit}` : `${number}`;
}

/** A control's value now, if its node is watched, and otherwise its value in the patch. */
export function liveValue(meters: Meters, path: string, port: Port): number {
  const value = meters.nodes[path]?.values[port.name];
  return typeof value === "number" ? value : (port.value ?? 0);
}

/** A file of the project, as a node of the top patch or of the sub-patch `inside` must name it. */
export function nodeFile(state: State, file: string, inside = ""): string {
  const patch = (inside ? state.nodes[inside]?.file : state.file) ?? "";
  const from = patch.split("/").slice(0, -1);
  const to = file.split("/");
  while (from.length > 0 && from[0] === to[0]) {
    from.shift();
    to.shift();
  }
  return [...from.map(() => ".."), ...to].join("/");
}
