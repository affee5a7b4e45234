import { type Entry, nodeFile, type NodeType } from "../client";
import { Board } from "./board";
import { FileList } from "./files";
import { colours } from "./paint";
import { at, button, label, paged } from "./parts";
import { around } from "./places";
import type { Pose } from "./pose";
import type { Room } from "./room";

const tabs = ["Devices", "Library", "Project"] as const;
const grid: [number, number] = [4, 6];
const cellWidth = 200;
const typeOfFile: Partial<Record<Entry["kind"], string>> = {
  code: "csd",
  patch: "patch",
  sound: "player",
};

/** The wall on the left. What is picked from it appears within reach. */
export class DeviceWall {
  readonly board = new Board("devices", 2);
  /** The spot that a beam is on, whose type is described at the foot. */
  pointed?: string;
  private tab: (typeof tabs)[number] = "Devices";
  private page = 0;
  private types: NodeType[] = [];
  private readonly list: FileList;

  constructor(
    private readonly room: Room,
    private readonly head: Pose,
  ) {
    this.board.place = around(90, 2.1, 1.5);
    this.list = new FileList(room, ["code", "patch", "sound"], () => this.fill());
    room.client.status.subscribe((status) => void (status === "open" && this.read()));
    this.fill();
  }

  private async read(): Promise<void> {
    const palette = this.room.client.request("palette", {});
    if (!(await this.room.attempt(palette))) return;
    this.types = (await palette).types;
    this.fill();
  }

  private add(name: string, keys: Record<string, unknown>): void {
    // Low enough to leave the wall in sight.
    this.room.add(name, keys, this.head.ahead(0.6, 0.38));
  }

  private addFile({ name, path, kind }: Entry): void {
    const state = this.room.client.state.get();
    if (!state) return;
    this.add(name.replace(/\.\w+$/, ""), { type: typeOfFile[kind], file: nodeFile(state, path) });
  }

  private show(tab: (typeof tabs)[number], page = 0): void {
    this.tab = tab;
    this.page = page;
    if (tab === "Project") void this.list.read();
    this.fill();
  }

  private fill(): void {
    // The other core types need options, and a type that needs a file comes with that file.
    const isDevice = ({ name, kind, files }: NodeType) =>
      name === "feedback" || (kind === "device" && !files);
    const buttons = this.types
      .filter((type) => (this.tab === "Library" ? type.kind === "library" : isDevice(type)))
      .map(({ name }) =>
        button(name, [cellWidth, 50], { size: 22, press: () => this.add(name, { type: name }) }),
      );
    const about = () =>
      this.types.find(({ name }) => name === this.pointed)?.about || "Pick one to add it.";
    this.board.fill(832, 490, [
      ...tabs.map((tab, i) => {
        const options = { size: 26, press: () => this.show(tab), isOn: () => this.tab === tab };
        return at(116 + i * cellWidth, 12, button(tab, [cellWidth, 60], options));
      }),
      ...(this.tab === "Project"
        ? this.list.items([16, 84], grid, cellWidth, (entry) => this.addFile(entry))
        : paged(buttons, [16, 84], grid, this.page, (page) => this.show(this.tab, page))),
      at(16, 430, label(about, [800, 54], 20, colours.faint)),
    ]);
  }
}
