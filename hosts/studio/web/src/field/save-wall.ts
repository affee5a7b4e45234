import { Board } from "./board";
import { FileList, type Files } from "./files";
import type { Notices } from "./notices";
import { colours, plate, write } from "./paint";
import { at, button, label, whole } from "./parts";
import { around } from "./places";
import type { Room } from "./room";
import type { Widget } from "./widget";

const extension = ".orchard";
const rows = ["1234567890", "qwertyuiop", "asdfghjkl-", "zxcvbnm_"];
const keySize = 54;
const longestName = 100;

/** The wall on the right: a name, a keyboard, and the project's fields. */
export class SaveWall {
  readonly board = new Board("files", 2);
  /** While true, a real keyboard types here. */
  hasFocus = false;
  private name = "";
  private readonly list: FileList;

  constructor(
    room: Room,
    private readonly files: Files,
    private readonly notices: Notices,
  ) {
    this.board.place = around(-90, 2.1, 1.5);
    this.list = new FileList(room, ["patch"], () => this.fill());
    let file: string | null | undefined;
    room.client.state.subscribe((state) => {
      if (!state || state.file === file) return;
      file = state.file;
      this.choose(file ?? "");
      this.refresh();
    });
    this.fill();
  }

  refresh(): void {
    void this.list.read();
  }

  /** Takes a key as a KeyboardEvent names it, and says whether it had a use for it. */
  type(key: string): boolean {
    if (key === "Enter") void this.save();
    else if (key === "Backspace") this.name = this.name.slice(0, -1);
    else if (key.length === 1) this.name = (this.name + key).slice(0, longestName);
    else return false;
    return true;
  }

  private choose(file: string): void {
    this.name = file.endsWith(extension) ? file.slice(0, -extension.length) : file;
  }

  private get file(): string | undefined {
    const name = this.name.trim();
    if (name) return name.endsWith(extension) ? name : name + extension;
    this.notices.refuse("Type a name, or pick a file, first.");
    return undefined;
  }

  private async save(): Promise<void> {
    this.hasFocus = false;
    const { file } = this;
    if (file && (await this.files.save(file))) this.refresh();
  }

  private async load(): Promise<void> {
    this.hasFocus = false;
    const { file } = this;
    if (file && (await this.files.open(file))) this.notices.tell(`Loaded ${file}`);
  }

  private key(name: string, key: string, keys = 1): Widget {
    let isDown = false;
    const touch = () => {
      isDown = true;
      if (key) this.type(key);
      else this.name = "";
      return { end: () => (isDown = false) };
    };
    return button(name, [keys * keySize, keySize], { size: 24, touch, isOn: () => isDown });
  }

  private fill(): void {
    const width = 10 * keySize;
    const entry: Widget = {
      width,
      height: 60,
      spots: [{ ...whole("name", [width, 60]), press: () => (this.hasFocus = !this.hasFocus) }],
      look: () => [this.name, this.hasFocus],
      draw: (pen) => {
        plate(pen, width, 60, colours.well);
        const text = this.name.slice(-40) + (this.hasFocus ? "|" : "");
        const colour = text ? colours.accent : colours.idle;
        write(pen, text || "name", 18, 30, width - 36, { size: 28, colour, align: "left" });
      },
    };
    const place = (column: number, row: number, widget: Widget) =>
      at(16 + column * keySize, 130 + row * keySize, widget);
    this.board.fill(880, 490, [
      at(0, 8, label("Save and load", [880, 50], 30)),
      at(16, 62, entry),
      ...rows.flatMap((row, y) => [...row].map((key, x) => place(x, y, this.key(key, key)))),
      place(8, 3, this.key("back", "Backspace", 2)),
      place(2, 4, this.key("space", " ", 6)),
      place(8, 4, this.key("clear", "", 2)),
      at(16, 412, button("Save", [200, 64], { size: 26, press: () => void this.save() })),
      at(356, 412, button("Load", [200, 64], { size: 26, press: () => void this.load() })),
      ...this.list.items(
        [574, 62],
        [1, 7],
        290,
        ({ path }) => this.choose(path),
        ({ path }) => path === this.name + extension,
      ),
    ]);
  }
}
