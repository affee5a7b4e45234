import * as THREE from "three";
import { type Board, covers, type Target } from "./board";
import { clamp, colours } from "./paint";
import { reach } from "./places";
import { Pose } from "./pose";
import type { Solids } from "./solids";
import type { Contact, Gesture } from "./widget";

/** How far the cursor is ahead of a controller, in metres. */
export const cursorReach = 0.05;
/** The cursor touches a board from this far in front to this far behind, in the board's units. */
const [front, behind] = [26, 70];

export interface Buttons {
  /** The trigger, or the mouse's button. */
  select: boolean;
  grip: boolean;
  /** A or X. */
  action: boolean;
}

interface Aim {
  board: Board;
  target?: Target;
  /** In the board's own units. */
  at: THREE.Vector3;
  isNear: boolean;
}

/** What a hand is in the middle of. */
interface Hold {
  board: Board;
  target?: Target;
  /** Returns false when it is over. */
  follow(): boolean;
  end(): void;
}

export function shapeController(solids: Solids, pose: Pose, colour: number): void {
  solids.rod(pose.offset(0, -0.004, 0.01), pose.offset(0, -0.04, 0.11), 0.017, colours.idle);
  solids.rod(pose.offset(0, 0, 0.01), pose.offset(0, 0, -cursorReach), 0.003, colours.idle);
  solids.ball(pose.offset(0, 0, -cursorReach), 0.009, colour);
  solids.ball(pose.offset(0, -0.02, 0.008), 0.009, colours.trigger);
  solids.ball(pose.offset(0, 0.013, 0.025), 0.007, colours.lit);
  for (const x of [-0.013, 0.013]) solids.ball(pose.offset(x, -0.024, 0.065), 0.009, colours.grip);
}

/** A controller, with a cursor and a beam, or the mouse, with only a beam. */
export class Hand extends Pose {
  readonly buttons: Buttons = { select: false, grip: false, action: false };
  twist = 0;
  aim?: Aim;
  private readonly before = { ...this.buttons };
  private hold?: Hold;
  private touching?: Target;

  /** Only a controller has a `pulse`. */
  constructor(private readonly pulse?: () => void) {
    super();
  }

  get isBusy(): boolean {
    return this.hold !== undefined;
  }

  get isCarrying(): boolean {
    return this.hold !== undefined && !this.hold.target;
  }

  /** Where a wire that is being made hangs from. */
  get tip(): THREE.Vector3 {
    const { aim } = this;
    if (aim && !aim.isNear && !this.pulse) return aim.board.toWorld(aim.at.x, aim.at.y, 10);
    return this.offset(0, 0, this.pulse ? -cursorReach : -0.8);
  }

  update(boards: Board[]): void {
    if (this.hold && !(boards.includes(this.hold.board) && this.hold.follow())) this.release();
    if (!this.hold?.target) this.aim = this.hold ? undefined : this.findAim(boards);
    const went = (button: keyof Buttons) => this.buttons[button] && !this.before[button];
    const { aim } = this;
    const touching = aim?.isNear ? aim.target : undefined;
    if (aim && !this.hold) {
      const spot = aim.target?.spot;
      if (spot?.press && (went("select") || (went("action") && aim.isNear))) {
        this.pulse?.();
        spot.press();
      } else if (went("grip")) {
        this.take(aim, "grip");
      } else if (went("select")) {
        this.take(aim, "select");
      } else if (touching && touching !== this.touching) {
        this.pulse?.();
        this.begin(aim, "touch");
      }
    }
    this.touching = touching;
    Object.assign(this.before, this.buttons);
  }

  release(): void {
    const { hold } = this;
    this.hold = undefined;
    hold?.end();
  }

  shape(solids: Solids, colour: number): void {
    const { aim } = this;
    if (aim?.target && !(aim.isNear && aim.target.spot.touch)) {
      aim.board.highlight(solids, aim.target);
    }
    if (!this.pulse) return;
    shapeController(solids, this, colour);
    if (!aim || aim.isNear) return;
    const end = aim.board.toWorld(aim.at.x, aim.at.y, 0);
    solids.rod(this.tip, end, 0.0012, aim.target ? colours.lit : colours.idle);
    solids.ball(end, 0.004 * (1 + end.distanceTo(this.position)), colours.lit);
  }

  private get ray(): THREE.Ray {
    return new THREE.Ray(this.position, this.offset(0, 0, -1).sub(this.position));
  }

  private findAim(boards: Board[]): Aim | undefined {
    const { ray } = this;
    const cursor = ray.at(cursorReach, new THREE.Vector3());
    let best: (Aim & { distance: number }) | undefined;
    const offer = (board: Board, at: THREE.Vector3, isNear: boolean, distance: number) => {
      if (board.contains(at) && distance < (best?.distance ?? Infinity)) {
        best = { board, at, isNear, distance };
      }
    };
    for (const board of boards) {
      const at = board.toLocal(cursor);
      // Any board that the cursor is in comes before any that the beam meets.
      if (this.pulse && at.z < front && at.z > -behind)
        offer(board, at, true, Math.abs(at.z) - behind);
      const distance = board.distance(ray);
      if (distance !== null)
        offer(board, board.toLocal(ray.at(distance, at.clone())), false, distance);
    }
    if (!best) return undefined;
    const { board, at, isNear } = best;
    const isBehind = !isNear && board.toLocal(this.position).z < 0;
    return {
      ...best,
      target: isBehind ? undefined : board.targets.findLast((it) => covers(it, at)),
    };
  }

  private take(aim: Aim, button: "select" | "grip"): void {
    const spot = aim.target?.spot;
    if (spot?.grab) this.begin(aim, "grab", button);
    else if (spot?.touch && button === "select") this.begin(aim, "touch", button);
    else if (aim.board.onMoved && aim.board.holds === 0) this.carry(aim.board, button);
    if (this.hold) this.pulse?.();
  }

  /** With no `button`, it lasts while the cursor stays. */
  private begin(aim: Aim, action: "touch" | "grab", button?: keyof Buttons): void {
    const { board, target, isNear } = aim;
    if (!target?.spot[action]) return;
    const contact = (): Contact => ({
      x: aim.at.x - target.item.x,
      y: aim.at.y - target.item.y,
      twist: this.twist,
    });
    const gesture: Gesture = target.spot[action](contact()) ?? {};
    gesture.move?.(contact());
    const follow = () => {
      const distance = isNear ? cursorReach : board.distance(this.ray);
      if (distance !== null) aim.at = board.toLocal(this.offset(0, 0, -distance));
      const slack = target.spot.slack ?? 2;
      const isInside =
        covers(target, aim.at, slack) && aim.at.z < front + slack + 4 && aim.at.z > -2 * behind;
      if (button ? !this.buttons[button] : !isInside) return false;
      gesture.move?.(contact());
      return true;
    };
    this.hold = { board, target, follow, end: () => gesture.end?.() };
  }

  private carry(board: Board, button: keyof Buttons): void {
    const start = board.place;
    const inverse = this.quaternion.clone().invert();
    const offset = board.mesh.position.clone().sub(this.position).applyQuaternion(inverse);
    const facing = new THREE.Vector3(0, 0, 1).applyQuaternion(board.mesh.quaternion);
    facing.applyQuaternion(inverse);
    const follow = () => {
      if (!this.buttons[button]) return false;
      const { x, y, z } = this.offset(offset.x, offset.y, offset.z).clampScalar(-reach, reach);
      const normal = facing.clone().applyQuaternion(this.quaternion);
      const { radToDeg } = THREE.MathUtils;
      // A mouse has no wrist, so the lean stays.
      const tilt = this.pulse ? radToDeg(Math.asin(clamp(normal.y, -1, 1))) : start[4];
      board.place = [x, Math.max(y, 0.1), z, radToDeg(Math.atan2(normal.x, normal.z)), tilt];
      return true;
    };
    const end = () => {
      if (String(board.place) === String(start)) board.holds--;
      else void board.onMoved?.();
    };
    board.holds++;
    this.hold = { board, follow, end };
  }
}
