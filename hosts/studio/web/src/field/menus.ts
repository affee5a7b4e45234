import { Board } from "./board";
import type { Ears } from "./ears";
import { FileList, type Files } from "./files";
import { colours } from "./paint";
import { at, button, label } from "./parts";
import type { Room } from "./room";

const headsetHelp: [string, number][] = [
  ["Touch orbs and keys. Twist your wrist in a knob.", colours.faint],
  ["Trigger: pick what the beam is on", colours.trigger],
  ["Grip: carry a panel, or move an envelope's point", 0xc3a4ff],
  ["A or X, with the cursor in a cross: delete", 0x7cc4ff],
  ["Y: undo.  B: redo.  Sticks: walk and turn.", colours.faint],
];
const desktopHelp: [string, number][] = [
  ["Click an output orb, then an input orb, to wire them.", colours.faint],
  ["Drag a knob up or down, or a panel by its title.", colours.faint],
  ["Drag the background, or use the arrows, to look.", colours.faint],
  ["W A S D: walk.  Z to M: play.  Ctrl+Z: undo.", colours.faint],
  ["Devices are on your left, and files on your right.", colours.faint],
];

/** What is seen first. While it is open, the field is not shown. */
export class Welcome {
  readonly board = new Board("welcome", 2);
  isOpen = true;
  private isListing = false;
  private isInHeadset = false;
  private readonly list: FileList;

  constructor(
    private readonly room: Room,
    private readonly files: Files,
  ) {
    this.board.place = [0, 1.35, -1.5, 0, 0];
    this.list = new FileList(room, ["patch"], () => this.fill());
    this.fill();
  }

  explainFor(isInHeadset: boolean): void {
    if (isInHeadset === this.isInHeadset) return;
    this.isInHeadset = isInHeadset;
    this.fill();
  }

  private async enter(work: Promise<boolean>): Promise<void> {
    if (!(await work)) return;
    this.isOpen = false;
    this.showList(false);
  }

  private showList(isListing: boolean): void {
    this.isListing = isListing;
    if (isListing) void this.list.read();
    this.fill();
  }

  private fill(): void {
    const { state, status } = this.room.client;
    const choice = (row: number, name: string, press: () => void, text?: () => string) =>
      at(100, 90 + 68 * row, button(name, [440, 64], { size: 26, press, text }));
    const join = () =>
      status.get() === "open" ? `Join ${state.get()?.file ?? "the open field"}` : "Connecting…";
    const menu = [
      choice(0, "Create field", () => void this.enter(this.files.create())),
      choice(1, "Load field", () => this.showList(true)),
      choice(2, "Join", () => (this.isOpen = state.get() === null), join),
      ...(this.isInHeadset ? headsetHelp : desktopHelp).map(([text, colour], i) =>
        at(10, 314 + 32 * i, label(text, [620, 32], 20, colour)),
      ),
    ];
    const listing = [
      ...this.list.items(
        [20, 84],
        [2, 5],
        300,
        ({ path }) => void this.enter(this.files.open(path)),
      ),
      at(220, 410, button("Back", [200, 60], { size: 24, press: () => this.showList(false) })),
    ];
    this.board.fill(640, 490, [
      at(0, 12, label("Orchard field", [640, 64], 42, colours.accent)),
      ...(this.isListing ? listing : menu),
    ]);
  }
}

/** A small desk at waist height. */
export function makeTools(room: Room, ears: Ears, openMenu: () => void): Board {
  const { state, status } = room.client;
  const board = new Board("tools");
  const travel = (name: string, op: "undo" | "redo", can: "canUndo" | "canRedo") =>
    button(name, [100, 50], { press: () => room.travel(op), isDim: () => !state.get()?.[can] });
  const summary = () => {
    if (status.get() !== "open") return "The studio is not connected";
    return `${state.get()?.file ?? "New field"}${state.get()?.modified ? " (not saved)" : ""}`;
  };
  const sound = { text: () => `Sound: ${ears.mode}`, press: () => ears.nextMode() };
  board.fill(512, 92, [
    at(6, 4, label(summary, [500, 32], 18, colours.faint)),
    at(6, 36, travel("Undo", "undo", "canUndo")),
    at(106, 36, travel("Redo", "redo", "canRedo")),
    at(206, 36, button("Sound", [200, 50], sound)),
    at(406, 36, button("Menu", [100, 50], { press: openMenu })),
  ]);
  board.place = [0, 0.92, -0.6, 0, 45];
  return board;
}
