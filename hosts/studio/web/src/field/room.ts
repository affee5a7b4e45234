import * as THREE from "three";
import { type Client, type Command, type Problem, Refusal, type State } from "../client";
import { Board } from "./board";
import { LiveDevice } from "./device";
import type { Notices } from "./notices";
import { colours } from "./paint";
import { fillPanel, orbDepth } from "./panel";
import { at, label } from "./parts";
import { arrange, type Place, placeCommand, savedPlace, type Size, speakerPlace } from "./places";
import type { Widget } from "./widget";
import { type End, endName, toggle, Wires } from "./wires";

export function explain({ cause, hint, file, line }: Problem): string {
  const where = file && line ? `${file}:${line}: ` : "";
  return `${where}${cause}${hint ? ` (${hint})` : ""}`;
}

const cones: Widget = {
  width: 0,
  height: 0,
  shape(add) {
    add.box([130, 210, -110], [268, 428, 200], colours.raised);
    for (const [y, radius] of [
      [130, 42],
      [295, 100],
    ] as const) {
      add.rod([130, y, 0], [130, y, 6], radius, colours.idle);
      add.rod([130, y, 0], [130, y, 8], 0.85 * radius, colours.well);
      add.ball([130, y, 0], 0.3 * radius, colours.idle);
    }
  },
};

/** The engine's patch as things in a room, and the edits that can be made to it there. */
export class Room {
  readonly panels = new Map<string, Board>();
  /** One for each output channel. */
  readonly speakers: Board[] = [];
  readonly wires = new Wires((from, to) => {
    const patch = this.client.state.get()?.patch;
    return this.edit(patch ? toggle(patch, from, to) : []);
  });

  /** What each panel was laid out from. */
  private readonly forms = new WeakMap<Board, string>();
  private watched = "";

  constructor(
    readonly client: Client,
    private readonly notices: Notices,
  ) {
    client.state.subscribe(() => this.show());
  }

  /** Shows a refusal, and says whether there was none. */
  async attempt(work: Promise<unknown>): Promise<boolean> {
    try {
      await work;
      return true;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.notices.refuse(explain(error.problem));
      return false;
    }
  }

  /** One step of undo. It also saves the places that were only chosen, so that nothing shifts. */
  edit(commands: Command[], moved?: Board): Promise<boolean> {
    const patch = this.client.state.get()?.patch;
    if (!patch) return Promise.resolve(false);
    const loose = [...this.panels.values()].filter(({ name }) => !savedPlace(patch, name));
    const boards = moved ? [...loose, moved] : loose;
    const all = [...boards.map((it) => placeCommand(patch, it.name, it.place)), ...commands];
    return this.attempt(this.client.send({ op: "batch", commands: all }));
  }

  travel(op: "undo" | "redo"): void {
    void this.attempt(this.client.send({ op }));
  }

  /** Adds a node under a free name like `wanted`, at `place` or as near it as there is space. */
  add(wanted: string, keys: Record<string, unknown>, place: Place): void {
    const stem = wanted.replace(/[^\w-]/g, "-");
    const isTaken = (name: string) => this.panels.has(name) || name === "input";
    let node = stem;
    for (let number = 2; isTaken(node); number++) node = `${stem}${number}`;
    const centre = new THREE.Vector3(...place.slice(0, 3));
    const aside = new THREE.Vector3(0.3, 0, 0.03);
    aside.applyAxisAngle(THREE.Object3D.DEFAULT_UP, THREE.MathUtils.degToRad(place[3]));
    const panels = [...this.panels.values()];
    while (panels.some((it) => it.mesh.position.distanceTo(centre) < 0.28)) centre.add(aside);
    const rounded = [...centre.toArray(), place[3], place[4]].map((it) => Number(it.toFixed(3)));
    void this.edit([{ op: "add", node, ...keys, place: rounded }]);
  }

  /** Where a wire ends: at its orb, or at the panel's edge if that is on another page. */
  readonly locate = (end: End): THREE.Vector3 | undefined => {
    const board = this.panels.get(end.address.split(".")[0] ?? "");
    if (!board) return undefined;
    const target = board.find(endName(end));
    if (target) return board.centre(target, orbDepth);
    return board.toWorld(end.side === "in" ? 0 : board.width, board.height, 0);
  };

  private show(): void {
    const state = this.client.state.get();
    if (!state) return;
    const { patch } = state;
    const names = [...(patch.channels.in > 0 ? ["input"] : []), ...Object.keys(patch.nodes)];
    const shown = new Set([...names, "output"]);
    for (const name of this.panels.keys()) if (!shown.has(name)) this.panels.delete(name);
    const sizes = new Map<string, Size>();
    for (const name of shown) {
      const { width, height } = this.showPanel(state, name);
      sizes.set(name, [width / 1000, height / 1000]);
    }
    for (const [name, place] of arrange(patch, sizes)) {
      const board = this.panels.get(name);
      if (board?.holds === 0) board.place = place;
    }
    this.showSpeakers(state);
    this.wires.show(patch);

    const nodes = Object.keys(patch.nodes);
    const scopes = nodes.filter((name) => patch.nodes[name]?.type === "scope");
    const watched = JSON.stringify([nodes, scopes]);
    if (watched !== this.watched) this.client.watch(nodes, scopes);
    this.watched = watched;
  }

  private movable(name: string): Board {
    const board = new Board(name);
    board.onMoved = async () => {
      await this.edit([], board);
      // If that was refused, it goes back.
      board.holds--;
      this.show();
    };
    return board;
  }

  private showPanel({ patch, nodes }: State, name: string): Board {
    const board = this.panels.get(name) ?? this.movable(name);
    this.panels.set(name, board);
    const spec = Object.hasOwn(patch.nodes, name) ? patch.nodes[name] : undefined;
    const type = spec?.type === "opcode" ? String(spec.name) : (spec?.type ?? name);
    const { ports = [], error } = nodes[name] ?? {};
    const form = JSON.stringify([type, error, ports.map((port) => ({ ...port, value: 0 }))]);
    if (this.forms.get(board) === form) return board;
    this.forms.set(board, form);
    if (spec) board.onDelete = () => void this.edit([{ op: "remove", node: name }]);
    const device = new LiveDevice(this.client, (it) => this.edit(it), name, type, ports);
    fillPanel(board, device, this.wires, error && explain(error));
    return board;
  }

  private showSpeakers({ patch, audio }: State): void {
    this.speakers.splice(audio.channels);
    while (this.speakers.length < audio.channels) {
      const board = this.movable(`speaker ${this.speakers.length + 1}`);
      board.fill(260, 420, [at(0, 0, label(board.name, [260, 80], 40)), at(0, 0, cones)]);
      this.speakers.push(board);
    }
    this.speakers.forEach((board, channel) => {
      if (board.holds > 0) return;
      board.place = savedPlace(patch, board.name) ?? speakerPlace(channel, audio.channels);
    });
  }
}
