import { type Entry, Refusal } from "../client";
import type { Item } from "./board";
import type { Notices } from "./notices";
import { colours } from "./paint";
import { at, button, label, paged } from "./parts";
import type { Room } from "./room";

const firstSynth = { op: "add", node: "synth", type: "synth", place: [-0.1, 1.3, -0.72, 0, 15] };
const firstOutput = {
  op: "configure",
  options: { places: { output: [0.5, 1.36, -0.66, -25, 0] } },
};

/** Creates, opens and saves fields, and asks before anything is lost. Each says whether it did. */
export class Files {
  constructor(
    private readonly room: Room,
    private readonly notices: Notices,
  ) {}

  async create(): Promise<boolean> {
    const { client } = this.room;
    if (!(await this.leave((discard) => client.request("new", { discard })))) return false;
    return this.room.attempt(client.send({ op: "batch", commands: [firstSynth, firstOutput] }));
  }

  open(file: string): Promise<boolean> {
    return this.leave((discard) => this.room.client.request("open", { file, discard }));
  }

  async save(file: string): Promise<boolean> {
    const isSaved = await this.insist(
      (overwrite) => this.room.client.request("save", { file, overwrite }),
      `${file} already exists. Overwrite it?`,
      "Overwrite",
    );
    if (isSaved) this.notices.tell(`Saved ${file}`);
    return isSaved;
  }

  private leave(request: (isSure: boolean) => Promise<unknown>): Promise<boolean> {
    return this.insist(request, "The open field has changes that are not saved.", "Discard");
  }

  private async insist(
    request: (isSure: boolean) => Promise<unknown>,
    question: string,
    yes: string,
  ): Promise<boolean> {
    const first = request(false);
    const isInDoubt = await first.then(
      () => false,
      (error) => error instanceof Refusal && error.problem.code !== undefined,
    );
    if (!isInDoubt) return this.room.attempt(first);
    return (await this.notices.ask(question, yes)) && this.room.attempt(request(true));
  }
}

/** The project's files of some kinds, a folder and a page at a time. */
export class FileList {
  private folder = "";
  private entries: Entry[] = [];
  private page = 0;

  constructor(
    private readonly room: Room,
    private readonly kinds: Entry["kind"][],
    private readonly onChange: () => void,
  ) {}

  async read(folder = this.folder): Promise<void> {
    const listing = this.room.client.request("list", folder ? { folder } : {});
    if (!(await this.room.attempt(listing))) return;
    const { entries } = await listing;
    if (folder !== this.folder) this.page = 0;
    this.folder = folder;
    this.entries = entries.filter(({ kind }) => kind === "folder" || this.kinds.includes(kind));
    const path = folder.split("/").slice(0, -1).join("/");
    if (folder) this.entries.unshift({ name: "..", path, kind: "folder" });
    this.onChange();
  }

  items(
    corner: [number, number],
    grid: [number, number],
    width: number,
    pick: (entry: Entry) => void,
    isPicked?: (entry: Entry) => boolean,
  ): Item[] {
    if (this.entries.length === 0) {
      return [at(...corner, label("No files yet", [width * grid[0], 50], 20, colours.faint))];
    }
    const buttons = this.entries.map((entry) =>
      entry.kind === "folder"
        ? button(`${entry.name}/`, [width, 50], { press: () => void this.read(entry.path) })
        : button(entry.name, [width, 50], {
            press: () => pick(entry),
            isOn: () => isPicked?.(entry) ?? false,
          }),
    );
    return paged(buttons, corner, grid, this.page, (page) => {
      this.page = page;
      this.onChange();
    });
  }
}
