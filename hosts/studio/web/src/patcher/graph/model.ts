// A patch as it is drawn: addresses, ports and places.
import type { NodeInfo, NodeSpec, Patch, Port } from "../../client";
import { isRouting } from "../controls/kinds";
import { isObject } from "../util";

export interface Point {
  x: number;
  y: number;
}

export const cardWidth = 200;
const columnWidth = 270;
const gap = 30;
const shownControls = 5;
const shownReadings = 2;

export const isEdge = (name: string) => name === "input" || name === "output";

export function splitAddress(address: string): { node: string; port: string; channel?: string } {
  const [, node = address, port = "", channel] = /^([^.]*)\.(.*?)(?::(\d+))?$/s.exec(address) ?? [];
  return { node, port, channel };
}

export const nodeOf = (address: string) => splitAddress(address).node;

/** With the patch's own edges, where they are of use. */
export function namesOf(patch: Patch): string[] {
  const hasInput =
    patch.channels.in > 0 || patch.connections.some(([from]) => nodeOf(from) === "input");
  return [...(hasInput ? ["input"] : []), ...Object.keys(patch.nodes), "output"];
}

/** A node's "view" option. Those of the edges are in the patch's own. */
export function viewOf(patch: Patch, name: string): Record<string, unknown> {
  const edges = isObject(patch.view) ? patch.view : {};
  const view = isEdge(name) ? edges[name] : patch.nodes[name]?.view;
  return isObject(view) ? view : {};
}

export function placeOf(patch: Patch, name: string): Point | undefined {
  const { x, y } = viewOf(patch, name);
  return typeof x === "number" && typeof y === "number" ? { x, y } : undefined;
}

/** For each node, its ports that have wires, as `>name` for an input and `<name` for an output. */
export function wiredPorts(patch: Patch): Map<string, string[]> {
  const wired = new Map<string, string[]>();
  const mark = (address: string, side: string) => {
    const { node, port } = splitAddress(address);
    const ports = wired.get(node) ?? [];
    if (!ports.includes(side + port)) wired.set(node, [...ports, side + port]);
  };
  for (const [from, to] of patch.connections) {
    mark(from, "<");
    mark(to, ">");
  }
  return wired;
}

export interface Face {
  inputs: Port[];
  outputs: Port[];
  controls: Port[];
  /** How many controls a closed card leaves out. */
  spare: number;
}

/** The ports on a node's card. A wire to a port that is gone keeps a socket, so it can be cut. */
export function faceOf(name: string, ports: Port[], wired: string[], isOpen: boolean): Face {
  const side = (mark: string, direction: "in" | "out") => {
    const own = ports.filter((port) => port.direction === direction || port.direction === "both");
    const isUsed = (port: Port) => port.channels !== 0 || port.type !== "audio";
    const lost = wired
      .filter((it) => it.startsWith(mark) && !own.some((port) => mark + port.name === it))
      .map((it): Port => ({ name: it.slice(1), type: "trigger", direction, hidden: true }));
    return [...own.filter((port) => isUsed(port) || wired.includes(mark + port.name)), ...lost];
  };
  const inputs = name === "input" ? [] : side(">", "in");
  const settings = inputs.filter((port) => port.type === "control");
  // The button for the rest takes a row too, so it never stands for just one.
  const isShown = (port: Port, i: number) =>
    settings.length <= shownControls + 1 || (i < shownControls && !isRouting(port));
  const few = settings.filter((port, i) => isShown(port, i) || wired.includes(">" + port.name));
  const outputs = name === "output" ? [] : side("<", "out");
  const readings = outputs.filter((port) => port.type === "control");
  const idle = readings.slice(shownReadings).filter((port) => !wired.includes("<" + port.name));
  return {
    inputs: inputs.filter((port) => port.type !== "control"),
    outputs: outputs.filter((port) => isOpen || !idle.includes(port)),
    controls: isOpen ? settings : few,
    spare: settings.length - few.length + idle.length,
  };
}

/** Near enough to lay cards out before they are drawn. */
function heightOf(face: Face, spec?: NodeSpec, info?: NodeInfo): number {
  const rows = Math.max(face.inputs.length, face.outputs.length) + face.controls.length;
  const extra = (spec?.type === "scope" ? 130 : 0) + (info?.error ? 70 : 0);
  return 56 + 24 * (rows + (face.spare > 0 ? 1 : 0)) + extra;
}

/** How many wires lie before each node. The nodes of a loop go by those that lead into it. */
function depths(patch: Patch, names: string[]): Map<string, number> {
  const targets = new Map(names.map((name) => [name, [] as string[]]));
  const waiting = new Map(names.map((name) => [name, 0]));
  for (const [from, to] of patch.connections) {
    if (patch.nodes[nodeOf(from)]?.type === "feedback") continue;
    targets.get(nodeOf(from))?.push(nodeOf(to));
    waiting.set(nodeOf(to), (waiting.get(nodeOf(to)) ?? 0) + 1);
  }
  const depth = new Map(names.map((name) => [name, 0]));
  const ready = names.filter((name) => waiting.get(name) === 0);
  for (const name of ready) {
    for (const target of targets.get(name) ?? []) {
      depth.set(target, Math.max(depth.get(target) ?? 0, (depth.get(name) ?? 0) + 1));
      waiting.set(target, (waiting.get(target) ?? 0) - 1);
      if (waiting.get(target) === 0) ready.push(target);
    }
  }
  // An output with nothing wired to it leaves room for what will be.
  return depth.get("output") ? depth : depth.set("output", Math.max(2, ...depth.values()) + 1);
}

export type Box = Point & { height: number };

/** The first place at or below `box` that is clear of the others. */
export function clearPlace(box: Box, others: Box[]): Point {
  let y = box.y;
  const column = others.filter((other) => Math.abs(other.x - box.x) < cardWidth + gap / 2);
  for (const other of column.sort((a, b) => a.y - b.y)) {
    if (y < other.y + other.height + gap && other.y < y + box.height + gap) {
      y = other.y + other.height + gap;
    }
  }
  return { x: box.x, y };
}

/** Every node's box. Those with no place of their own go left to right along the signal. */
export function layOut(
  patch: Patch,
  infoOf: (name: string) => NodeInfo | undefined,
  keepsPlaces = true,
): Map<string, Box> {
  const names = namesOf(patch);
  const wired = wiredPorts(patch);
  const height = (name: string) => {
    const info = infoOf(name);
    const isOpen = viewOf(patch, name).open === true;
    const face = faceOf(name, info?.ports ?? [], wired.get(name) ?? [], isOpen);
    return heightOf(face, patch.nodes[name], info);
  };
  const boxes = new Map<string, Box>();
  for (const name of keepsPlaces ? names : []) {
    const place = placeOf(patch, name);
    if (place) boxes.set(name, { ...place, height: height(name) });
  }
  const depth = depths(patch, names);
  const columnOf = (name: string) => depth.get(name) ?? 0;
  const unplaced = names.filter((name) => !boxes.has(name));
  for (const name of unplaced.sort((a, b) => columnOf(a) - columnOf(b))) {
    // Level with what feeds it, so that few wires cross.
    const levels = patch.connections
      .filter(([, to]) => to.startsWith(`${name}.`))
      .flatMap(([from]) => boxes.get(nodeOf(from))?.y ?? []);
    const y = Math.round(levels.reduce((sum, it) => sum + it / levels.length, 0));
    const box = { x: columnOf(name) * columnWidth, y, height: height(name) };
    boxes.set(name, { ...box, ...clearPlace(box, [...boxes.values()]) });
  }
  return boxes;
}
