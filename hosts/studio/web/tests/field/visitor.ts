import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type { Page } from "@playwright/test";
import type * as Iwer from "iwer";
import { Euler, Matrix4, Object3D, Quaternion, Vector3 } from "three";
import { expect, type Studio } from "../fixture";

declare global {
  interface Window {
    IWER: typeof Iwer;
    device: Iwer.XRDevice;
    /** Runs one frame. There are no others, since each costs much without a graphics card. */
    step(): void;
    /** Unless it is set, nothing is drawn or uploaded, but draw calls are counted. */
    fillsPixels?: boolean;
    pulses: number;
    /** WebGL's draw calls in the last frame, by the left edge of their viewport. */
    drawCalls: Record<number, number>;
    /** The power that reaches the left and right of the page's sound output. */
    ears(): number[];
  }
}

type Methods = Record<string, (...all: never[]) => unknown>;
type Side = "left" | "right";

const iwer = join(dirname(createRequire(import.meta.url).resolve("iwer")), "../build/iwer.min.js");
const cursorReach = 0.05;

/** Runs in the page, before the room does. It watches the browser's side of each interface. */
function instrument(): void {
  const waiting = new Map<number, FrameRequestCallback>();
  let [id, ms] = [0, 0];
  window.requestAnimationFrame = (callback) => (waiting.set(++id, callback), id);
  window.cancelAnimationFrame = (id) => void waiting.delete(id);
  window.step = () => {
    window.drawCalls = {};
    const callbacks = [...waiting.values()];
    waiting.clear();
    ms += 50;
    for (const callback of callbacks) callback(ms);
  };
  // The emulator takes its frames' times from here.
  performance.now = () => ms;

  const spy = <Self>(prototype: Self, name: string, see: (self: Self, first: never) => void) => {
    const methods = prototype as Methods;
    const original = methods[name]!;
    methods[name] = function (this: Self, ...all) {
      see(this, all[0]!);
      return original.apply(this, all);
    };
  };
  let left = 0;
  const gl = WebGL2RenderingContext.prototype;
  const skip = (name: string) => {
    const original = (gl as unknown as Methods)[name]!;
    (gl as unknown as Methods)[name] = function (this: unknown, ...all) {
      return window.fillsPixels && original.apply(this, all);
    };
  };
  spy(gl, "viewport", (_, x) => (left = x));
  for (const kind of ["Arrays", "Elements", "ArraysInstanced", "ElementsInstanced"]) {
    skip(`draw${kind}`);
    spy(gl, `draw${kind}`, () => (window.drawCalls[left] = (window.drawCalls[left] ?? 0) + 1));
  }
  for (const name of ["clear", "texSubImage2D", "generateMipmap"]) skip(name);
  // Panels are painted in software, which costs less than an emulated graphics card.
  const canvas = HTMLCanvasElement.prototype as unknown as Methods;
  const { getContext } = canvas;
  canvas.getContext = function (this: unknown, kind, options: object) {
    return getContext!.call(this, kind, { ...options, willReadFrequently: true } as never);
  };

  let tap: GainNode | undefined;
  let meters: AnalyserNode[] = [];
  spy(AudioNode.prototype, "connect", (node, to: AudioNode) => {
    if (to !== node.context.destination) return;
    if (tap?.context !== node.context) {
      tap = new GainNode(node.context);
      const splitter = tap.connect(new ChannelSplitterNode(node.context));
      const meter = () => new AnalyserNode(node.context, { fftSize: 8192 });
      meters = [meter(), meter()];
      meters.forEach((it, side) => splitter.connect(it, side));
    }
    node.connect(tap);
  });
  window.ears = () =>
    meters.map((meter) => {
      const samples = new Float32Array(meter.fftSize);
      meter.getFloatTimeDomainData(samples);
      return samples.reduce((sum, x) => sum + x * x, 0) / samples.length;
    });
}

function installHeadset(): void {
  const { XRDevice, metaQuest2 } = window.IWER;
  const device = (window.device = new XRDevice(metaQuest2));
  device.installRuntime({ forceInstall: true });
  window.pulses = 0;
  for (const side of ["left", "right"] as const) {
    const controller = device.controllers[side]!;
    controller.position.set(side === "left" ? -0.3 : 0.3, 0.7, 0.2);
    controller.quaternion.set(-Math.SQRT1_2, 0, 0, Math.SQRT1_2);
    const [actuator] = controller.inputSource.gamepad!.hapticActuators;
    actuator!.pulse = () => Promise.resolve(++window.pulses > 0);
  }
}

/** Someone with the room open. They read where things are, but act only through their devices. */
abstract class Visitor {
  constructor(readonly page: Page) {}

  async step(frames = 1): Promise<void> {
    await this.page.evaluate((frames) => {
      for (let i = 0; i < frames; i++) window.step();
    }, frames);
  }

  /** Checks `read` after each frame, until it matches. */
  sees<T>(read: () => Promise<T>) {
    return expect.poll(() => this.step().then(read), { intervals: [20, 50, 100, 250] });
  }

  readonly boards = () => this.page.evaluate(() => window.field.stage.boards.map((it) => it.name));

  get message() {
    return this.page.getByRole("status");
  }

  /** Waits for a spot, or with no name a board's title, to be in the room. */
  async find(board: string, spot?: string): Promise<{ centre: Vector3; turn: Quaternion }> {
    let found: number[] | undefined;
    const look = async () =>
      (found = await this.page.evaluate(
        ([name, spot]) => {
          const board = window.field.stage.boards.find((it) => it.name === name);
          const target = spot && board?.find(spot);
          if (!board || (spot && !target)) return undefined;
          const centre = target ? board.centre(target) : board.toWorld(40, 25, 0);
          return [...centre.toArray(), ...board.mesh.quaternion.toArray()];
        },
        [board, spot],
      ));
    if (!(await look())) await this.sees(look).toBeDefined();
    return { centre: new Vector3().fromArray(found!), turn: new Quaternion().fromArray(found!, 3) };
  }

  /** The colours of the solid parts that are drawn within `metres` of a point. */
  coloursAt(point: Vector3, metres = 0.012): Promise<number[]> {
    return this.page.evaluate(
      ([at, metres]) => {
        const colours: number[] = [];
        const { rig } = window.field.stage;
        const colour = window.field.stage.boards[0]!.mesh.material.color.clone();
        for (const child of rig.parent!.children as import("three").InstancedMesh[]) {
          for (let i = 0; child.isInstancedMesh && i < child.count; i++) {
            const centre = rig.position.clone().fromArray(child.instanceMatrix.array, 16 * i + 12);
            child.getColorAt(i, colour);
            if (centre.distanceTo(at as Vector3) < metres) colours.push(colour.getHex());
          }
        }
        return colours;
      },
      [{ ...point }, metres] as const,
    );
  }

  async colours(board: string, spot: string): Promise<number[]> {
    return this.coloursAt((await this.find(board, spot)).centre, 0.0085);
  }

  protected async load(url: string): Promise<void> {
    await this.page.addInitScript(instrument);
    await this.page.goto(url);
    await this.sees(() => this.page.evaluate(() => window.field.room.panels.size)).not.toBe(0);
  }
}

/** In IWER's emulation of a Quest 2. */
export class Wearer extends Visitor {
  private readonly poses = new Map<Side, { position: Vector3; turn: Quaternion }>();

  static async enter(page: Page, studio: Studio | string): Promise<Wearer> {
    const wearer = new Wearer(page);
    await page.addInitScript({ path: iwer });
    await page.addInitScript(installHeadset);
    await wearer.load(typeof studio === "string" ? studio : studio.fieldUrl);
    await page.getByRole("button", { name: "Enter VR" }).click();
    await wearer.sees(() => page.evaluate(() => window.field.headset.hands.length)).toBe(2);
    return wearer;
  }

  async hold(side: Side, position: Vector3, turn: Quaternion): Promise<void> {
    this.poses.set(side, { position, turn });
    await this.page.evaluate(
      ([side, { x, y, z }, turn]) => {
        window.device.controllers[side]?.position.set(x, y, z);
        window.device.controllers[side]?.quaternion.set(...turn);
        window.step();
      },
      [side, { ...position }, turn.toArray()] as const,
    );
  }

  /** Degrees to the left, and up. */
  async look(left: number, up = 0, from = new Vector3(0, 1.6, 0)): Promise<void> {
    const turn = new Euler((up * Math.PI) / 180, (left * Math.PI) / 180, 0, "YXZ");
    await this.page.evaluate(
      ([{ x, y, z }, turn]) => {
        window.device.position.set(x, y, z);
        window.device.quaternion.set(...turn);
        window.step();
      },
      [{ ...from }, new Quaternion().setFromEuler(turn).toArray()] as const,
    );
  }

  async button(side: Side, name: string, value: number): Promise<void> {
    await this.page.evaluate(
      ([side, name, value]) => {
        window.device.controllers[side]?.updateButtonValue(name, value);
        window.step();
      },
      [side, name, value] as const,
    );
  }

  async click(side: Side, name: string): Promise<void> {
    await this.button(side, name, 1);
    await this.button(side, name, 0);
  }

  /** Puts the cursor in a spot, and leaves it there. */
  async touch(board: string, spot?: string, side: Side = "right"): Promise<void> {
    const { centre, turn } = await this.find(board, spot);
    await this.hold(
      side,
      new Vector3(0, 0, cursorReach + 0.01).applyQuaternion(turn).add(centre),
      turn,
    );
  }

  /** In metres, from the controller's own point of view. */
  async shift(x: number, y: number, z: number, side: Side = "right"): Promise<void> {
    const { position, turn } = this.poses.get(side)!;
    await this.hold(side, new Vector3(x, y, z).applyQuaternion(turn).add(position), turn);
  }

  withdraw(side: Side = "right"): Promise<void> {
    return this.shift(0, 0, 0.15, side);
  }

  async tap(board: string, spot: string): Promise<void> {
    await this.touch(board, spot);
    await this.withdraw();
  }

  /** Touches an output's orb, and then an input's. */
  async wire(from: string, to: string): Promise<void> {
    await this.tap(from.split(".")[0]!, `out ${from}`);
    await this.tap(to.split(".")[0]!, `in ${to}`);
  }

  async twist(clockwise: number, side: Side = "right"): Promise<void> {
    const { position, turn } = this.poses.get(side)!;
    const roll = new Quaternion().setFromEuler(new Euler(0, 0, (-clockwise * Math.PI) / 180));
    await this.hold(side, position, turn.clone().multiply(roll));
  }

  async pick(board: string, spot: string): Promise<void> {
    await this.point(board, spot);
    await this.click("right", "trigger");
  }

  /** With the beam, from the middle of the room. */
  async point(board: string, spot: string): Promise<void> {
    const from = new Vector3(0.05, 1.5, 0);
    const aim = new Matrix4().lookAt(
      from,
      (await this.find(board, spot)).centre,
      Object3D.DEFAULT_UP,
    );
    await this.hold("right", from, new Quaternion().setFromRotationMatrix(aim));
  }
}

/** With a mouse and a keyboard. */
export class Sitter extends Visitor {
  static async enter(page: Page, studio: Studio): Promise<Sitter> {
    const sitter = new Sitter(page);
    await sitter.load(studio.fieldUrl);
    return sitter;
  }

  async hover(board: string, spot?: string): Promise<[number, number]> {
    const { centre } = await this.find(board, spot);
    const [x = 0, y = 0] = await this.page.evaluate((centre) => {
      const { camera } = window.field.stage;
      const { x, y } = camera.position.clone().copy(centre).project(camera);
      return [((1 + x) * innerWidth) / 2, ((1 - y) * innerHeight) / 2];
    }, centre);
    await this.page.mouse.move(x, y);
    return [x, y];
  }

  async pick(board: string, spot: string): Promise<void> {
    await this.page.mouse.click(...(await this.hover(board, spot)));
    await this.step();
  }

  async drag(board: string, spot: string | undefined, right: number, up: number): Promise<void> {
    const [x, y] = await this.hover(board, spot);
    await this.page.mouse.down();
    await this.page.mouse.move(x + right, y - up);
    await this.page.mouse.up();
  }

  async holdKey(key: string, frames: number): Promise<void> {
    await this.page.keyboard.down(key);
    await this.step(frames);
    await this.page.keyboard.up(key);
  }
}
