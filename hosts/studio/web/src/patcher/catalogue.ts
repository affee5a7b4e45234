// What the engine can make. It is asked once on each connection.
import { type NodeType, type Opcode, Store } from "../client";
import { client } from "./session";

export const types = new Store<NodeType[]>([]);
/** Every signature, by name. */
export const opcodes = new Store<ReadonlyMap<string, Opcode[]>>(new Map());

async function load(): Promise<void> {
  types.set((await client.request("palette", {})).types);
  const byName = new Map<string, Opcode[]>();
  for (const opcode of (await client.request("opcodes", {})).opcodes) {
    byName.set(opcode.name, [...(byName.get(opcode.name) ?? []), opcode]);
  }
  opcodes.set(byName);
}

client.status.subscribe((status) => {
  // A connection that is lost meanwhile asks again when it returns.
  if (status === "open") load().catch(() => undefined);
});

/** As the manual writes it: `ares moogladder ain, kcf, kres`. */
export function synopsis(opcode: Opcode): string {
  const results = opcode.results.join(", ") || opcode.out;
  return `${results} ${opcode.name} ${opcode.arguments.join(", ") || opcode.in}`.trim();
}
