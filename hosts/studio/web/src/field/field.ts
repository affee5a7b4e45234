import type { Client } from "../client";
import type { Board } from "./board";
import { Desktop } from "./desktop";
import { DeviceWall } from "./device-wall";
import { Ears } from "./ears";
import { Files } from "./files";
import { Headset } from "./headset";
import { makeTools, Welcome } from "./menus";
import { Notices } from "./notices";
import { colours } from "./paint";
import { colourOf, People } from "./people";
import { explain, Room } from "./room";
import { SaveWall } from "./save-wall";
import { Stage } from "./stage";

/** Joins the parts, and runs each frame. */
export class Field {
  readonly stage = new Stage();
  readonly room: Room;
  readonly people: People;
  readonly headset: Headset;
  private readonly desktop: Desktop;
  private readonly notices: Notices;
  private readonly ears: Ears;
  private readonly welcome: Welcome;
  private readonly deviceWall: DeviceWall;
  private readonly saveWall: SaveWall;
  private readonly tools: Board;
  private lastMs = 0;
  private wasAtFiles = false;

  constructor(client: Client, status: HTMLElement) {
    const { stage } = this;
    const notices = (this.notices = new Notices(stage.head, status));
    const room = (this.room = new Room(client, notices));
    const files = new Files(room, notices);
    this.people = new People(client);
    this.ears = new Ears(client);
    this.welcome = new Welcome(room, files);
    this.deviceWall = new DeviceWall(room, stage.head);
    this.saveWall = new SaveWall(room, files, notices);
    this.tools = makeTools(room, this.ears, () => {
      this.welcome.board.place = stage.head.ahead(1.5, 0.15);
      this.welcome.isOpen = true;
    });
    const travel = (op: "undo" | "redo") => void (this.welcome.isOpen || room.travel(op));
    this.headset = new Headset(stage, travel);
    this.desktop = new Desktop(stage, {
      boards: () => this.usable(),
      type: (key) => this.saveWall.hasFocus && this.saveWall.type(key),
      travel,
      cancel: () => {
        room.wires.pending = undefined;
        this.saveWall.hasFocus = false;
        notices.dismiss();
      },
    });
    client.log.subscribe((lines) => {
      const line = lines.at(-1);
      if (line && line.level !== "print") notices.refuse(explain(line));
    });
    let wasOpen = false;
    client.status.subscribe((now) => {
      if (now === "open" && wasOpen) notices.tell("The studio is connected again.");
      if (now === "lost") notices.refuse("The studio is not connected.");
      wasOpen ||= now === "open";
    });
    stage.renderer.setAnimationLoop((ms, frame) => this.advance(ms, frame));
  }

  private scenery(): Board[] {
    if (this.welcome.isOpen) return [this.welcome.board];
    const { panels, speakers } = this.room;
    return [
      ...panels.values(),
      ...speakers,
      this.deviceWall.board,
      this.saveWall.board,
      this.tools,
    ];
  }

  private usable(): Board[] {
    return this.notices.asking ? [this.notices.asking] : this.scenery();
  }

  private advance(ms: number, frame?: XRFrame): void {
    const seconds = Math.max(0, Math.min((ms - this.lastMs) / 1000, 0.1));
    this.lastMs = ms;
    const { stage, room, notices } = this;
    const { solids, head } = stage;
    if (frame) this.headset.read(frame, seconds);
    else this.desktop.read(seconds);
    const hands = frame ? this.headset.hands : [this.desktop.hand];
    for (const hand of hands) hand.update(this.usable());

    const aimAt = (board: Board) => hands.find(({ aim }) => aim?.board === board)?.aim;
    this.deviceWall.pointed = aimAt(this.deviceWall.board)?.target?.spot.name;
    // Files may have come from elsewhere since it was last pointed at.
    const isAtFiles = aimAt(this.saveWall.board) !== undefined;
    if (isAtFiles && !this.wasAtFiles) this.saveWall.refresh();
    this.wasAtFiles = isAtFiles;
    this.welcome.explainFor(Boolean(frame));
    this.ears.follow(head, room.speakers);

    const colour = room.wires.pending ? colours.text : colourOf(room.client.peer);
    for (const hand of hands) hand.shape(solids, colour);
    if (this.welcome.isOpen) {
      this.people.announce([]);
    } else {
      this.people.announce([head, ...this.headset.hands]);
      this.people.shape(solids, head, seconds);
      const orb = room.wires.pending && room.locate(room.wires.pending);
      const tips = hands.map((hand) => hand.tip);
      if (orb) tips.sort((a, b) => a.distanceTo(orb) - b.distanceTo(orb));
      room.wires.shape(solids, room.locate, tips[0], seconds);
    }
    const overlays = [notices.advance(seconds), notices.asking].filter((it) => it !== undefined);
    stage.draw([...this.scenery(), ...overlays]);
  }
}
