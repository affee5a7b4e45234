// Edits of the patch that is shown. Each is one step to undo.
import { type Command, type NodeSpec, Store } from "../../client";
import { client, current, enter, inside, openCode, patchAt, pathOf } from "../session";
import { run, selection, splitPath, tell, view, within } from "../session";
import { freeName, parseLoosely } from "../util";
import { addCommand, clipOf, pasteCommands, readClip } from "./commands";
import { takenNames, viewCommands, wireCommand } from "./commands";
import { clearPlace, isEdge, layOut, placeOf, type Point } from "./model";

/** The canvas keeps this at the place for a new node. */
export const spot = new Store<() => Point>(() => ({ x: 0, y: 0 }));
/** Names nodes for the canvas to bring into sight. None means the whole patch. */
export const reveal = new Store<readonly string[]>([]);

export const shownPatch = () => patchAt(current(), inside.get());

export function boxes(keepsPlaces = true) {
  const infoOf = (name: string) => current().nodes[pathOf(inside.get(), name)];
  return layOut(shownPatch(), infoOf, keepsPlaces);
}

/** Nodes with no place of their own get the one that they are drawn at, so that none jumps. */
export function edit(
  commands: Command[],
  views: ReadonlyMap<string, object> = new Map(),
): Promise<boolean> {
  const patch = shownPatch();
  const changes = new Map(views);
  for (const [name, { x, y }] of boxes()) {
    if (!placeOf(patch, name)) changes.set(name, { x, y, ...views.get(name) });
  }
  const all = [...viewCommands(patch, changes), ...commands];
  return run(within(inside.get(), { op: "batch", commands: all }));
}

export const newName = (wanted: string) =>
  freeName(wanted.replaceAll(".", "-"), takenNames(shownPatch()));

export async function addNode(wanted: string, spec: NodeSpec, at?: Point): Promise<void> {
  const name = newName(wanted);
  const { x, y } = at ?? clearPlace({ ...spot.get()(), height: 200 }, [...boxes().values()]);
  const view = { x: Math.round(x), y: Math.round(y) };
  if (!(await edit([addCommand(name, { ...spec, view })]))) return;
  selection.set([name]);
  if (!at) reveal.set([name]);
}

const selectedNodes = () => selection.get().filter((name) => !isEdge(name));

export function remove(wires: (readonly string[])[] = []): void {
  const commands = [
    ...wires.map((wire) => wireCommand("disconnect", wire)),
    ...selectedNodes().map((node) => ({ op: "remove", node })),
  ];
  if (commands.length > 0) void edit(commands);
}

/** The selection as the text of a patch, or "" if there is none. */
export function copyText(): string {
  const names = selectedNodes();
  return names.length > 0 ? JSON.stringify(clipOf(shownPatch(), boxes(), names), null, 2) : "";
}

export async function paste(text: string): Promise<void> {
  const clip = readClip(parseLoosely(text));
  if (!clip) return tell("the clipboard holds no nodes");
  const taken = [...boxes().values()];
  const places = Object.keys(clip.nodes).map((name) => placeOf({ ...shownPatch(), ...clip }, name));
  const isCovered = (by: number) =>
    places.some((it) => it && taken.some(({ x, y }) => x === it.x + by && y === it.y + by));
  let by = 0;
  while (isCovered(by)) by += 40;
  const { names, commands } = pasteCommands(shownPatch(), clip, { x: by, y: by });
  if (!(await edit(commands))) return;
  selection.set(names);
  reveal.set(names);
}

export async function duplicate(): Promise<void> {
  if (selectedNodes().length > 0) await paste(copyText());
}

export async function group(): Promise<void> {
  const nodes = selectedNodes();
  if (nodes.length === 0) return tell("select the nodes to group first");
  const places = [...boxes()].filter(([name]) => nodes.includes(name)).map(([, box]) => box);
  const view = {
    x: Math.min(...places.map(({ x }) => x)),
    y: Math.min(...places.map(({ y }) => y)),
  };
  const node = newName("group");
  await client.request("group", {
    nodes,
    node,
    options: { view },
    inside: inside.get() || undefined,
  });
  selection.set([node]);
}

export async function arrange(): Promise<void> {
  const places = new Map([...boxes(false)].map(([name, { x, y }]) => [name, { x, y }]));
  if (await edit([], places)) reveal.set([]);
}

export const isDocument = (file?: string) => /\.(csd|orc)$/i.test(file ?? "");

/** Goes into a sub-patch, to a document's code, or to a tracker's grid. */
export function openNode(path: string): void {
  const info = current().nodes[path];
  if (info?.patch) enter(path);
  else if (isDocument(info?.file)) openCode(path);
  else if (shownPatch().nodes[splitPath(path)[1]]?.type === "tracker") view.set("Tracker");
}
