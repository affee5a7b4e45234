// What a panel is made of. Lengths are in millimetres from a widget's top left corner: x to the
// right, y down, and z out of the panel.
import type { Port } from "../client";

export type Pen = CanvasRenderingContext2D;
export type Point = [x: number, y: number, z: number];

/** Where a hand is on a widget. */
export interface Contact {
  x: number;
  y: number;
  /** How far the wrist has turned clockwise, in radians. With a mouse, how far it has gone up. */
  twist: number;
}

export interface Gesture {
  move?(contact: Contact): void;
  end?(): void;
}

/** A rectangle that reacts, given by its centre. The beam and the mouse can do all three. */
export interface Spot {
  name: string;
  x: number;
  y: number;
  width: number;
  height: number;
  /** How far the cursor may stray outside before a touch ends. */
  slack?: number;
  /** Lasts while the cursor is in it. */
  touch?(contact: Contact): Gesture | void;
  /** Lasts while the grip is held. */
  grab?(contact: Contact): Gesture;
  /** Needs a button, so it cannot happen by brushing past. */
  press?(): void;
}

/** Adds solid parts. They take no draw calls of their own. */
export interface Shapes {
  ball(centre: Point, radius: number, colour: number): void;
  rod(from: Point, to: Point, radius: number, colour: number): void;
  box(centre: Point, size: Point, colour: number): void;
}

export interface Widget {
  width: number;
  height: number;
  /** Where they overlap, the later one wins. */
  spots?: Spot[];
  /** Whatever `draw` depends on: it is called again when one of these changes. */
  look?(): unknown[];
  draw?(pen: Pen): void;
  /** Called in each frame. */
  shape?(add: Shapes): void;
}

/** Changes that are heard at once, and kept as one step of undo when they end. */
export interface Edit {
  set(port: Port, value: number): void;
  end(): void;
}

/** A node, as its controllers see it. */
export interface Device {
  readonly name: string;
  readonly type: string;
  readonly ports: readonly Port[];
  value(port: Port): number;
  edit(): Edit;
  /** Sends a command to a port, such as `{ op: "trigger" }`. */
  send(port: Port, command: { op: string; [key: string]: unknown }): void;
  /** A scope node's latest samples, by channel. */
  scope(): number[][] | undefined;
}

/** The default export of each file in controllers/. */
export interface Controller {
  /** Lower ones choose their ports first. Knobs, at 100, take the controls that are left. */
  rank: number;
  /** `free` are the inputs that nothing has taken. Each widget takes its `ports`. */
  make(device: Device, free: Port[]): (Widget & { ports: Port[] })[];
}
