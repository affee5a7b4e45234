// The engine commands behind the patcher's larger edits.
import type { Command, NodeSpec, Patch } from "../../client";
import { freeName, isObject, listOf } from "../util";
import { isEdge, nodeOf, type Point, viewOf } from "./model";

/** Part of a patch, which is what the clipboard holds. */
export type Clip = Pick<Patch, "nodes" | "connections">;

export const addCommand = (node: string, spec: NodeSpec): Command => ({ ...spec, op: "add", node });

export const takenNames = (patch: Patch) => ["input", "output", ...Object.keys(patch.nodes)];

export const wireCommand = (op: string, [from, to]: readonly string[]): Command => ({
  op,
  from,
  to,
});

const movedTo = (address: string, node: string) => node + address.slice(nodeOf(address).length);

export function viewCommands(patch: Patch, changes: ReadonlyMap<string, object>): Command[] {
  const views = [...changes].map(
    ([name, it]) => [name, { ...viewOf(patch, name), ...it }] as const,
  );
  const commands: Command[] = views
    .filter(([name]) => !isEdge(name))
    .map(([node, view]) => ({ op: "configure", node, options: { view } }));
  const edges = views.filter(([name]) => isEdge(name));
  if (edges.length === 0) return commands;
  const view = { ...(isObject(patch.view) ? patch.view : {}), ...Object.fromEntries(edges) };
  return [...commands, { op: "configure", options: { view } }];
}

export function clipOf(patch: Patch, places: ReadonlyMap<string, Point>, names: readonly string[]) {
  const nodes = Object.entries(patch.nodes)
    .filter(([name]) => names.includes(name))
    .map(([name, spec]): [string, NodeSpec] => {
      const { x, y } = places.get(name) ?? { x: 0, y: 0 };
      return [name, { ...spec, view: { ...viewOf(patch, name), x, y } }];
    });
  const isInside = (end: string) => names.includes(nodeOf(end)) && !isEdge(nodeOf(end));
  const connections = patch.connections.filter((wire) => wire.every(isInside));
  return { orchard: 1, nodes: Object.fromEntries(nodes), connections };
}

/** Takes the text of a whole patch file too. */
export function readClip(value: unknown): Clip | undefined {
  if (!isObject(value) || !isObject(value.nodes)) return undefined;
  const nodes = value.nodes;
  if (!Object.values(nodes).every((it) => isObject(it) && typeof it.type === "string")) return;
  const isEnd = (end: unknown) => typeof end === "string" && Object.hasOwn(nodes, nodeOf(end));
  const connections = listOf(value.connections).filter(
    (wire) => listOf(wire).length === 2 && listOf(wire).every(isEnd),
  );
  return { nodes, connections } as Clip;
}

export function pasteCommands(patch: Patch, clip: Clip, shift: Point) {
  const names = new Map<string, string>();
  const commands: Command[] = [];
  for (const [old, spec] of Object.entries(clip.nodes)) {
    const name = freeName(old, [...takenNames(patch), ...names.values()]);
    names.set(old, name);
    const view = isObject(spec.view) ? { ...spec.view } : {};
    if (typeof view.x === "number") view.x += shift.x;
    if (typeof view.y === "number") view.y += shift.y;
    commands.push(addCommand(name, { ...spec, view }));
  }
  for (const wire of clip.connections) {
    const ends = wire.map((end) => movedTo(end, names.get(nodeOf(end)) ?? ""));
    commands.push(wireCommand("connect", ends));
  }
  return { names: [...names.values()], commands };
}

/** Cues, controllers and tracks, with what they say of the node `old` said of `name`. */
function retarget(value: unknown, old: string, name: string, key = ""): unknown {
  if (Array.isArray(value)) return value.map((item) => retarget(item, old, name));
  if (isObject(value)) {
    const entries = Object.entries(value);
    return Object.fromEntries(entries.map(([it, part]) => [it, retarget(part, old, name, it)]));
  }
  if (key === "node" && value === old) return name;
  const isAddress = typeof value === "string" && ["port", "from", "to"].includes(key);
  return isAddress && value.startsWith(`${old}.`) ? movedTo(value, name) : value;
}

/** Makes a node anew, with all that refers to it: for what `configure` cannot change. */
export function remakeCommands(patch: Patch, old: string, name: string, spec: NodeSpec): Command[] {
  const isIts = (address: string) => nodeOf(address) === old;
  const moved = (address: string) => (isIts(address) ? movedTo(address, name) : address);
  const configure = (options: object, node?: string): Command[] =>
    Object.values(options).some(Boolean)
      ? [{ op: "configure", node, options: retarget(options, old, name) }]
      : [];
  return [
    { op: "remove", node: old },
    addCommand(name, spec),
    ...patch.connections
      .filter((wire) => wire.some(isIts))
      .map((wire) => wireCommand("connect", wire.map(moved))),
    ...Object.entries(patch.expose ?? {})
      .filter(([, port]) => isIts(port))
      .map(([shown, port]) => ({ op: "expose", name: shown, port: moved(port) })),
    ...Object.entries(patch.nodes).flatMap(([node, { to, tracks }]) =>
      node === old ? [] : configure({ to, tracks }, node),
    ),
    ...configure({ map: patch.map, cues: patch.cues }),
  ];
}
