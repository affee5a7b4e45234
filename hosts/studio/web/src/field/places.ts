// Where things stand. The room's centre is on the floor at the origin, and its front is at -z.
import type { Command, Patch } from "../client";

/** A panel's centre in metres, then in degrees its turn to the left and its lean backwards. */
export type Place = [x: number, y: number, z: number, turn: number, tilt: number];

/** Width and height in metres. */
export type Size = [number, number];

/** How far from the centre anything can be, in metres. */
export const reach = 30;

const radians = Math.PI / 180;
const rows = [1.4, 0.88, 1.95];
const gap = 0.09;
/** Half of the arcs in front and behind, in degrees. The walls show between them. */
const arc = 50;

/** A place from a file, or undefined if it is not one. */
export function readPlace(value: unknown): Place | undefined {
  if (!Array.isArray(value) || value.length < 3 || !value.every(Number.isFinite)) return undefined;
  const [x = 0, y = 0, z = 0, turn = 0, tilt = 0] = value as number[];
  return [x, y, z].every((it) => Math.abs(it) <= reach) ? [x, y, z, turn, tilt] : undefined;
}

/** A node keeps its place in its own options. The edges and speakers keep theirs in the patch's. */
export function savedPlace(patch: Patch, name: string): Place | undefined {
  const isNode = Object.hasOwn(patch.nodes, name);
  const others = patch.places as Record<string, unknown> | null | undefined;
  return readPlace(isNode ? patch.nodes[name]?.place : others?.[name]);
}

export function placeCommand(patch: Patch, name: string, place: Place): Command {
  return Object.hasOwn(patch.nodes, name)
    ? { op: "configure", node: name, options: { place } }
    : { op: "configure", merge: true, options: { places: { [name]: place } } };
}

/** Facing the centre, from `azimuth` degrees to the left of the front. */
export function around(azimuth: number, radius: number, y: number): Place {
  const angle = azimuth * radians;
  return [-radius * Math.sin(angle), y, -radius * Math.cos(angle), azimuth, 0];
}

/** As the decoder's layout with that many channels, or else in an even ring. */
export function speakerPlace(channel: number, channels: number): Place {
  const layouts: Record<number, number[]> = { 1: [0], 2: [30, -30], 5: [30, -30, 0, 110, -110] };
  return around(layouts[channels]?.[channel] ?? ((channel + 0.5) * 360) / channels, 2.6, 1.7);
}

/** Sources first, so that the sound runs from left to right. */
function inSignalOrder(patch: Patch, names: string[]): string[] {
  const sources = new Map<string, string[]>(names.map((name) => [name, []]));
  const node = (address: string) => address.split(".")[0] ?? "";
  for (const [from, to] of patch.connections) sources.get(node(to))?.push(node(from));
  const seen = new Set<string>();
  const order: string[] = [];
  const visit = (name: string) => {
    if (seen.has(name) || !sources.has(name)) return;
    seen.add(name);
    sources.get(name)?.forEach(visit);
    order.push(name);
  };
  sources.get("output")?.forEach(visit);
  const hasSource = order.length > 0;
  if (hasSource) visit("output");
  names.filter((name) => name !== "output").forEach(visit);
  visit("output");
  return order;
}

export function overlap([a, sizeA]: [Place, Size], [b, sizeB]: [Place, Size]): boolean {
  return (
    Math.hypot(a[0] - b[0], a[2] - b[2]) < (sizeA[0] + sizeB[0]) / 2 + gap &&
    Math.abs(a[1] - b[1]) < (sizeA[1] + sizeB[1]) / 2
  );
}

/** Gives each panel its saved place, or else a free one. All pages come to the same answer. */
export function arrange(patch: Patch, sizes: Map<string, Size>): Map<string, Place> {
  const places = new Map<string, Place>();
  const taken: [Place, Size][] = [];
  const take = (name: string, place: Place, size: Size) => {
    places.set(name, place);
    taken.push([place, size]);
  };
  for (const [name, size] of sizes) {
    const place = savedPlace(patch, name);
    if (place) take(name, place, size);
  }
  let step = 0;
  for (const name of inSignalOrder(patch, [...sizes.keys()])) {
    const size = sizes.get(name) ?? [0, 0];
    for (; !places.has(name); step++) {
      const row = Math.floor(step / (2 * arc));
      const side = Math.floor(row / rows.length);
      const radius = 1.25 + 0.9 * Math.floor(side / 2);
      // Each row starts where the one before it ended, which keeps the wires short.
      const azimuth = (arc - (step % (2 * arc))) * (row % 2 ? -1 : 1);
      const place = around(azimuth + 180 * (side % 2), radius, rows[row % rows.length] ?? 0);
      const fits = Math.abs(azimuth) + Math.atan(size[0] / 2 / radius) / radians <= arc;
      if (fits && !taken.some((other) => overlap(other, [place, size]))) take(name, place, size);
    }
  }
  return places;
}
