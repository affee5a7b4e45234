// Which control suits a port.
import type { Port } from "../../client";

export function kindOf(port: Port): "toggle" | "menu" | "number" | "dial" {
  const { min, max, choices = [] } = port;
  const isWhole = port.curve === "integer" || port.step === 1;
  if (choices.length > 0) return choices.join() === "off,on" ? "toggle" : "menu";
  if (isWhole && min === 0 && max === 1) return "toggle";
  if (min === undefined || max === undefined) return "number";
  // A range such as ±20000 is only a limit, and no dial could find 0.5 in it.
  return min <= -10000 && max >= 10000 ? "number" : "dial";
}

/** Gives most of the travel to the low end of a wide gain or time, where it is used. */
export function withFeel(port: Port): Port {
  const isPlain = (port.curve ?? "linear") === "linear" && (port.skew ?? 1) === 1;
  const isWide = port.min === 0 && (port.max ?? 0) >= 10;
  const isSkewed = isPlain && isWide && (port.unit === "s" || /^gain\d*$/.test(port.name));
  return isSkewed ? { ...port, skew: 1 / 3 } : port;
}

const pairs = [
  ["x", "y"],
  ["azimuth", "elevation"],
  ["cutoff", "q"],
  ["time", "feedback"],
];

/** Two controls that belong together on an x-y pad, if there are such. */
export function padPair(ports: Port[]): string[] | undefined {
  return pairs.find((pair) => pair.every((name) => ports.some((port) => port.name === name)));
}

export const isRouting = (port: Port) => /^\d+-\d+$/.test(port.name);
