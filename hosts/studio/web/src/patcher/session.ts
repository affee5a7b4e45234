// What the page itself holds. The patch is not here: the engine has it.
import { Client, type Command, type Patch, type Problem, type State } from "../client";
import { Refusal, SoundPlayer, Store } from "../client";
import { useStore } from "../client/react";

export const client = new Client();
export const player = new SoundPlayer(client);

export const views = ["Patch", "Code", "Tracker", "Tables", "Cues"] as const;
export const view = new Store<(typeof views)[number]>("Patch");
/** The path of the sub-patch that is shown, or "" for the top. */
export const inside = new Store("");
/** Names of nodes in that patch. */
export const selection = new Store<readonly string[]>([]);
/** The path of the node in the code editor. */
export const codeNode = new Store("");

export interface Notice extends Problem {
  isError: boolean;
}
export const notice = new Store<Notice | null>(null);

export function tell(cause: string): void {
  notice.set({ cause, isError: false });
}

export function problemOf(error: unknown): Problem {
  if (error instanceof Refusal) return error.problem;
  return { cause: error instanceof Error ? error.message : String(error) };
}

export function complain(error: unknown): void {
  notice.set({ ...problemOf(error), isError: true });
}

/** Whether the engine took the command. If not, the page says why. */
export function run(command: Command): Promise<boolean> {
  return client.send(command).then(
    () => true,
    (error: unknown) => {
      complain(error);
      return false;
    },
  );
}

/** An event handler that shows what goes wrong in `work`. */
export function action<Args extends unknown[]>(work: (...args: Args) => Promise<unknown>) {
  return (...args: Args): void => void work(...args).catch(complain);
}

export function current(): State {
  const state = client.state.get();
  if (!state) throw new Error("the studio is not connected");
  return state;
}

/** For views under App, which draws none before the first state. */
export function useStudio<Part>(select: (state: State) => Part): Part {
  return useStore(client.state, () => select(current()));
}

export const pathOf = (parent: string, name: string) => (parent ? `${parent}.${name}` : name);

export function splitPath(path: string): [parent: string, name: string] {
  const dot = path.lastIndexOf(".");
  return [path.slice(0, Math.max(dot, 0)), path.slice(dot + 1)];
}

const nothing: Patch = { orchard: 1, channels: { in: 0, out: 0 }, nodes: {}, connections: [] };

export function patchAt(state: State, path: string): Patch {
  return path ? (state.nodes[path]?.patch ?? nothing) : state.patch;
}

/** The command, to be applied in the sub-patch `path`. */
export function within(path: string, command: Command): Command {
  return path ? { ...command, inside: path } : command;
}

export function enter(path: string): void {
  selection.set([]);
  inside.set(path);
}

export function openCode(path: string): void {
  codeNode.set(path);
  view.set("Code");
}

// Another page, or an undo, may take away what this one is looking at.
client.state.subscribe((state) => {
  if (!state) return;
  while (inside.get() && !state.nodes[inside.get()]?.patch) enter(splitPath(inside.get())[0]);
  const left = selection.get().filter((name) => pathOf(inside.get(), name) in state.nodes);
  if (left.length < selection.get().length) selection.set(left);
});
