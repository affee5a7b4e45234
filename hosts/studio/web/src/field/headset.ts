import * as THREE from "three";
import { Hand } from "./hand";
import type { Stage } from "./stage";

const metresPerSecond = 1.2;
const snap = Math.PI / 6;

/** The buttons of WebXR's standard gamepad. */
const [trigger, grip, lower, upper] = [0, 1, 4, 5];

interface Controller {
  hand: Hand;
  /** Its last orientation within the rig, so that turning the body is no twist of the wrist. */
  turn?: THREE.Quaternion;
  wasUpper?: boolean;
  wasPushed?: boolean;
}

/** Reads a headset and its controllers. */
export class Headset {
  private readonly controllers = new Map<XRInputSource, Controller>();

  constructor(
    private readonly stage: Stage,
    private readonly travel: (op: "undo" | "redo") => void,
  ) {}

  get hands(): Hand[] {
    return [...this.controllers.values()].map(({ hand }) => hand);
  }

  async enter(): Promise<void> {
    const options = { requiredFeatures: ["local-floor"] };
    const session = await navigator.xr?.requestSession("immersive-vr", options);
    if (!session) return;
    // No frames may come after these, and a held note must still end.
    session.addEventListener("end", () => this.keepOnly([]));
    session.addEventListener("visibilitychange", () => this.keepOnly([]));
    this.stage.rig.position.set(0, 0, 0);
    this.stage.rig.rotation.y = 0;
    await this.stage.renderer.xr.setSession(session);
  }

  read(frame: XRFrame, seconds: number): void {
    const space = this.stage.renderer.xr.getReferenceSpace();
    const viewer = space && frame.getViewerPose(space)?.transform;
    if (!space || !viewer) return;
    this.stage.locate(this.stage.head, viewer.position, viewer.orientation);
    const tracked = [...frame.session.inputSources].filter((source) => {
      const pose = frame.getPose(source.targetRaySpace, space);
      if (pose) this.readController(source, pose.transform, seconds);
      return pose;
    });
    this.keepOnly(tracked);
  }

  private keepOnly(sources: XRInputSource[]): void {
    for (const [source, { hand }] of this.controllers) {
      if (sources.includes(source)) continue;
      hand.release();
      this.controllers.delete(source);
    }
  }

  private readController(source: XRInputSource, pose: XRRigidTransform, seconds: number): void {
    const pulse = () => void source.gamepad?.hapticActuators?.[0]?.pulse(0.5, 25);
    const controller = this.controllers.get(source) ?? { hand: new Hand(pulse) };
    this.controllers.set(source, controller);
    const { hand } = controller;
    this.stage.locate(hand, pose.position, pose.orientation);

    const { x, y, z, w } = pose.orientation;
    const turn = new THREE.Quaternion(x, y, z, w);
    const change = controller.turn?.invert().multiply(turn);
    if (change) hand.twist -= 2 * Math.atan(change.z / (change.w || 1));
    controller.turn = turn;

    const isDown = (button: number) => source.gamepad?.buttons[button]?.pressed ?? false;
    hand.buttons.select = isDown(trigger);
    hand.buttons.grip = isDown(grip);
    hand.buttons.action = isDown(lower);
    const isLeft = source.handedness === "left";
    if (isDown(upper) && !controller.wasUpper) this.travel(isLeft ? "undo" : "redo");
    controller.wasUpper = isDown(upper);

    const [across, back] = [source.gamepad?.axes[2] ?? 0, source.gamepad?.axes[3] ?? 0];
    if (isLeft) {
      const step = Math.hypot(across, back) > 0.2 ? metresPerSecond * seconds : 0;
      this.stage.walk(across * step, -back * step);
    } else {
      const isPushed = Math.abs(across) > (controller.wasPushed ? 0.3 : 0.7);
      if (isPushed && !controller.wasPushed) this.stage.turn(-Math.sign(across) * snap);
      controller.wasPushed = isPushed;
    }
  }
}
