import type { State } from "../../client";
import { isDocument } from "../graph/edits";
import { nodeOf } from "../graph/model";
import { patchAt, pathOf, splitPath } from "../session";
import { isObject, listOf, textOf } from "../util";

/**
 * The node beside whose file a table's sample is looked for, or "" for the top patch. For an
 * opcode that is its patch, and for a tracker the document that it plays.
 */
export function sampleOwner(state: State, path: string): string {
  const [parent, name] = splitPath(path);
  const { nodes, connections } = patchAt(state, parent);
  const played = [
    ...listOf(nodes[name]?.tracks).map((track) => (isObject(track) ? textOf(track.to) : "")),
    ...connections.filter(([from]) => from === `${name}.score`).map(([, to]) => to),
  ].map((address) => pathOf(parent, nodeOf(address)));
  return played.find((it) => isDocument(state.nodes[it]?.file)) ?? parent;
}

/** A sample's file, as the server takes it. */
export function sampleFile(state: State, path: string, sample: string): string {
  const owner = sampleOwner(state, path);
  const beside = (owner ? state.nodes[owner]?.file : state.file) ?? "";
  return beside.replace(/[^/:]*$/, "") + sample;
}
