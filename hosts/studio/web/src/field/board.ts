import * as THREE from "three";
import { colours, css } from "./paint";
import type { Place } from "./places";
import type { Solids } from "./solids";
import type { Point, Shapes, Spot, Widget } from "./widget";

/** A widget, and where its top left corner is on a board. */
export interface Item {
  widget: Widget;
  x: number;
  y: number;
}

export interface Target {
  item: Item;
  spot: Spot;
}

const pixelsPerMillimetre = 1.5;
const mostPixels = 2048;
const square = new THREE.PlaneGeometry();
const { degToRad, radToDeg } = THREE.MathUtils;
const first = new THREE.Vector3();
const second = new THREE.Vector3();

export function covers({ item, spot }: Target, at: THREE.Vector3, slack = 0): boolean {
  return (
    Math.abs(at.x - item.x - spot.x) <= spot.width / 2 + slack &&
    Math.abs(at.y - item.y - spot.y) <= spot.height / 2 + slack
  );
}

/** A flat panel of widgets. All that they draw is one texture, and so one draw call. */
export class Board {
  readonly mesh = new THREE.Mesh(square, new THREE.MeshBasicMaterial());
  width = 1;
  height = 1;
  targets: Target[] = [];
  /** If it can be carried: called when it is put down, and gives up that hand's hold. */
  onMoved?: () => Promise<unknown>;
  onDelete?: () => void;
  /** While above zero, a hand has it, or the engine has yet to say where it was put. */
  holds = 0;

  private items: Item[] = [];
  private readonly looks = new Map<Item, unknown[]>();
  private pen?: CanvasRenderingContext2D;
  private resolution = 1;
  private readonly inverse = new THREE.Quaternion();
  private readonly metres: number;

  constructor(
    readonly name: string,
    magnification = 1,
  ) {
    this.metres = magnification / 1000;
    this.mesh.rotation.order = "YXZ";
  }

  fill(width: number, height: number, items: Item[]): void {
    this.dispose();
    this.width = width;
    this.height = height;
    this.items = items;
    this.targets = items.flatMap(
      (item) => item.widget.spots?.map((spot) => ({ item, spot })) ?? [],
    );
    this.mesh.scale.set(width * this.metres, height * this.metres, 1);
  }

  get place(): Place {
    const { position, rotation } = this.mesh;
    const round = (value: number, digits: number) => Number(value.toFixed(digits)) + 0;
    const [turn, tilt] = [round(radToDeg(rotation.y), 1), round(-radToDeg(rotation.x), 1)];
    return [round(position.x, 3), round(position.y, 3), round(position.z, 3), turn, tilt];
  }

  set place([x, y, z, turn, tilt]: Place) {
    this.mesh.position.set(x, y, z);
    this.mesh.rotation.set(-degToRad(tilt), degToRad(turn), 0);
    this.inverse.copy(this.mesh.quaternion).invert();
  }

  toWorld(x: number, y: number, z: number, result = new THREE.Vector3()): THREE.Vector3 {
    return result
      .set(x - this.width / 2, this.height / 2 - y, z)
      .multiplyScalar(this.metres)
      .applyQuaternion(this.mesh.quaternion)
      .add(this.mesh.position);
  }

  toLocal(point: THREE.Vector3): THREE.Vector3 {
    const at = point.clone().sub(this.mesh.position).applyQuaternion(this.inverse);
    at.divideScalar(this.metres);
    return at.set(at.x + this.width / 2, this.height / 2 - at.y, at.z);
  }

  /** How far along a ray the board's plane is, or null if it is never met. */
  distance(ray: THREE.Ray): number | null {
    const start = this.toLocal(ray.origin).z;
    const distance = start / (start - this.toLocal(ray.at(1, first)).z);
    return distance >= 0 && Number.isFinite(distance) ? distance : null;
  }

  contains(at: THREE.Vector3): boolean {
    return at.x >= 0 && at.x <= this.width && at.y >= 0 && at.y <= this.height;
  }

  find(name: string): Target | undefined {
    return this.targets.find(({ spot }) => spot.name === name);
  }

  /** The centre of a spot, `z` in front of the board. */
  centre({ item, spot }: Target, z = 0): THREE.Vector3 {
    return this.toWorld(item.x + spot.x, item.y + spot.y, z);
  }

  /** Draws the widgets whose look has changed, and says whether there were any. */
  paint(): boolean {
    const pen = (this.pen ??= this.makePen());
    let hasChanged = false;
    for (const item of this.items) {
      const { widget, x, y } = item;
      if (!widget.draw) continue;
      const look = widget.look?.() ?? [];
      const old = this.looks.get(item);
      if (old && look.every((part, i) => Object.is(part, old[i]))) continue;
      this.looks.set(item, look);
      pen.save();
      pen.scale(this.resolution, this.resolution);
      pen.translate(x, y);
      pen.beginPath();
      pen.rect(0, 0, widget.width, widget.height);
      pen.clip();
      pen.fillStyle = css(colours.panel);
      pen.fill();
      widget.draw(pen);
      pen.restore();
      hasChanged = true;
    }
    if (hasChanged && this.mesh.material.map) this.mesh.material.map.needsUpdate = true;
    return hasChanged;
  }

  shape(solids: Solids): void {
    const { width, height } = this;
    const add = this.shapes(solids);
    add.box([width / 2, height / 2, -8], [width + 8, height + 8, 12], colours.raised);
    for (const { widget, x, y } of this.items) widget.shape?.(this.shapes(solids, x, y));
  }

  /** Frames a spot in light. */
  highlight(solids: Solids, { item, spot }: Target): void {
    const add = this.shapes(solids, item.x + spot.x, item.y + spot.y);
    for (const side of [-0.5, 0.5]) {
      add.box([0, side * spot.height, 1], [spot.width + 3, 3, 2], colours.lit);
      add.box([side * spot.width, 0, 1], [3, spot.height + 3, 2], colours.lit);
    }
  }

  /** Frees the texture. It is made again if the board is shown again. */
  dispose(): void {
    this.mesh.material.map?.dispose();
    this.pen = undefined;
    this.looks.clear();
  }

  private shapes(solids: Solids, left = 0, top = 0): Shapes {
    const at = ([x, y, z]: Point, result: THREE.Vector3) =>
      this.toWorld(left + x, top + y, z, result);
    return {
      ball: (centre, radius, colour) =>
        solids.ball(at(centre, first), radius * this.metres, colour),
      rod: (from, to, radius, colour) =>
        solids.rod(at(from, first), at(to, second), radius * this.metres, colour),
      box: (centre, size, colour) => {
        second.fromArray(size).multiplyScalar(this.metres);
        solids.box(at(centre, first), this.mesh.quaternion, second, colour);
      },
    };
  }

  private makePen(): CanvasRenderingContext2D {
    const canvas = document.createElement("canvas");
    this.resolution = Math.min(pixelsPerMillimetre, mostPixels / Math.max(this.width, this.height));
    canvas.width = Math.round(this.width * this.resolution);
    canvas.height = Math.round(this.height * this.resolution);
    const pen = canvas.getContext("2d");
    if (!pen) throw new Error("The browser has no memory left for a panel.");
    pen.fillStyle = css(colours.panel);
    pen.fillRect(0, 0, canvas.width, canvas.height);
    const texture = new THREE.CanvasTexture(canvas);
    texture.colorSpace = THREE.SRGBColorSpace;
    texture.anisotropy = 4;
    this.mesh.material.map = texture;
    this.mesh.material.needsUpdate = true;
    return pen;
  }
}
