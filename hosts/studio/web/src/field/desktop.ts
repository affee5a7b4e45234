import * as THREE from "three";
import type { Board } from "./board";
import { Hand } from "./hand";
import { clamp } from "./paint";
import type { Stage } from "./stage";
import type { Gesture } from "./widget";

const metresPerSecond = 1.5;
const radiansPerSecond = 1.6;
const twistPerPixel = (1.5 * Math.PI) / 288;
/** The bottom row of letters plays the white keys from the middle of a keyboard. */
const noteKeys = ["KeyZ", "KeyX", "KeyC", "KeyV", "KeyB", "KeyN", "KeyM", "Comma"];
const noteSteps = [12, 14, 16, 17, 19, 21, 23, 24];

export interface Actions {
  /** The boards that can be used now. */
  boards(): Board[];
  /** Says whether a text field took the key. */
  type(key: string): boolean;
  travel(op: "undo" | "redo"): void;
  cancel(): void;
}

/** Reads the mouse and the keyboard. */
export class Desktop {
  readonly hand = new Hand();
  private readonly pointer = new THREE.Vector2(0, -2);
  private readonly down = new Set<string>();
  private readonly notes = new Map<string, Gesture | void>();
  private eyeHeight = 1.5;
  private pitch = -0.15;
  private isLooking = false;

  constructor(
    private readonly stage: Stage,
    private readonly actions: Actions,
  ) {
    // A step back, since a screen shows less than a headset does.
    stage.rig.position.z = 0.25;
    const canvas = stage.renderer.domElement;
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.point(event, false);
      const target = this.hand.aim?.target;
      this.hand.buttons.select = event.button === 0;
      this.update();
      this.isLooking = event.button !== 0 || (!this.hand.isBusy && !target);
    };
    canvas.onpointermove = (event) => this.point(event, true);
    canvas.onpointerup = canvas.onpointercancel = () => this.letGo();
    canvas.oncontextmenu = (event) => event.preventDefault();
    canvas.onwheel = (event) => {
      event.preventDefault();
      stage.walk(0, -clamp(event.deltaY, -100, 100) / 800);
    };
    addEventListener("keydown", (event) => this.press(event));
    addEventListener("keyup", ({ code }) => this.lift(code));
    addEventListener("blur", () => {
      for (const code of [...this.down]) this.lift(code);
      this.letGo();
    });
  }

  read(seconds: number): void {
    const axis = (less: string, more: string) =>
      seconds * (Number(this.down.has(more)) - Number(this.down.has(less)));
    const { stage } = this;
    stage.walk(metresPerSecond * axis("KeyA", "KeyD"), metresPerSecond * axis("KeyS", "KeyW"));
    this.eyeHeight = clamp(this.eyeHeight + axis("KeyQ", "KeyE"), 0.3, 3);
    const [left, up] = [axis("ArrowRight", "ArrowLeft"), axis("ArrowDown", "ArrowUp")];
    this.look(radiansPerSecond * left, radiansPerSecond * up);
    this.aim();
    const cursor = this.hand.isCarrying ? "grabbing" : this.hand.aim?.target ? "pointer" : "";
    stage.renderer.domElement.style.cursor = cursor;
  }

  private look(left: number, up: number): void {
    this.stage.rig.rotation.y += left;
    this.pitch = clamp(this.pitch + up, -1.4, 1.4);
  }

  private aim(): void {
    const { camera, head } = this.stage;
    camera.position.set(0, this.eyeHeight, 0);
    camera.rotation.set(this.pitch, 0, 0);
    this.stage.locate(head, camera.position, camera.quaternion);
    const towards = new THREE.Vector3(this.pointer.x, this.pointer.y, 0.5);
    towards.applyMatrix4(camera.projectionMatrixInverse).normalize();
    this.hand.position.copy(head.position);
    this.hand.quaternion.setFromUnitVectors(new THREE.Vector3(0, 0, -1), towards);
    this.hand.quaternion.premultiply(head.quaternion);
  }

  /** At each event, not each frame, so that a quick click is never missed. */
  private update(): void {
    if (this.stage.renderer.xr.isPresenting) return;
    this.aim();
    this.hand.update(this.actions.boards());
  }

  private point({ clientX, clientY, shiftKey }: PointerEvent, isMove: boolean): void {
    const { x, y } = this.pointer;
    this.pointer.set((2 * clientX) / innerWidth - 1, 1 - (2 * clientY) / innerHeight);
    const right = ((this.pointer.x - x) * innerWidth) / 2;
    const up = ((this.pointer.y - y) * innerHeight) / 2;
    if (isMove && this.isLooking) this.look(right / innerHeight, -up / innerHeight);
    if (isMove) this.hand.twist += up * twistPerPixel * (shiftKey ? 0.1 : 1);
    this.update();
  }

  private letGo(): void {
    this.hand.buttons.select = this.isLooking = false;
    this.update();
  }

  private press(event: KeyboardEvent): void {
    const { code, key } = event;
    if (event.ctrlKey || event.metaKey) {
      const letter = key.toLowerCase();
      if (letter !== "z" && letter !== "y") return;
      event.preventDefault();
      this.actions.travel(letter === "y" || event.shiftKey ? "redo" : "undo");
    } else if (key === "Escape") {
      this.actions.cancel();
    } else if (this.actions.type(key)) {
      event.preventDefault();
    } else if (!this.down.has(code)) {
      this.down.add(code);
      if (key === "Delete") this.hand.aim?.board.onDelete?.();
      if (noteKeys.includes(code)) this.play(code);
    }
  }

  /** On the device under the pointer, or else the first that has a keyboard. */
  private play(code: string): void {
    const name = `key ${noteSteps[noteKeys.indexOf(code)]}`;
    const boards = [this.hand.aim?.board, ...this.actions.boards()];
    const target = boards.map((board) => board?.find(name)).find(Boolean);
    this.notes.set(code, target?.spot.touch?.({ x: 0, y: 0, twist: 0 }));
  }

  private lift(code: string): void {
    this.down.delete(code);
    this.notes.get(code)?.end?.();
    this.notes.delete(code);
  }
}
