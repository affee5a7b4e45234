import * as THREE from "three";

const up = new THREE.Vector3(0, 1, 0);
const unturned = new THREE.Quaternion();
const matrix = new THREE.Matrix4();
const tint = new THREE.Color();
const middle = new THREE.Vector3();
const along = new THREE.Vector3();
const scale = new THREE.Vector3();
const turn = new THREE.Quaternion();
const material = new THREE.MeshLambertMaterial();

/** Any number of one shape, in one draw call. */
class Batch {
  private mesh: THREE.InstancedMesh;
  private colours: number[] = [];
  private count = 0;
  private hasChanged = false;

  constructor(
    private readonly scene: THREE.Scene,
    private readonly geometry: THREE.BufferGeometry,
  ) {
    this.mesh = this.allocate(256);
  }

  add(centre: THREE.Vector3, rotation: THREE.Quaternion, size: THREE.Vector3, colour: number) {
    if (this.count === this.mesh.instanceMatrix.count) this.grow();
    const index = this.count++;
    const { elements } = matrix.compose(centre, rotation, size);
    const stored = this.mesh.instanceMatrix.array;
    let isSame = this.colours[index] === colour;
    for (let i = 0; isSame && i < 16; i++) {
      isSame = stored[16 * index + i] === Math.fround(elements[i] ?? 0);
    }
    if (isSame) return;
    this.mesh.setMatrixAt(index, matrix);
    this.mesh.setColorAt(index, tint.setHex(colour));
    this.colours[index] = colour;
    this.hasChanged = true;
  }

  finish(): boolean {
    const hasChanged = this.hasChanged || this.count !== this.mesh.count;
    this.mesh.count = this.count;
    if (this.hasChanged && this.mesh.instanceColor) {
      this.mesh.instanceMatrix.needsUpdate = this.mesh.instanceColor.needsUpdate = true;
    }
    this.count = 0;
    this.hasChanged = false;
    return hasChanged;
  }

  private allocate(capacity: number): THREE.InstancedMesh {
    const mesh = new THREE.InstancedMesh(this.geometry, material, capacity);
    mesh.setColorAt(0, tint);
    mesh.frustumCulled = false;
    this.scene.add(mesh);
    return mesh;
  }

  private grow(): void {
    const old = this.mesh;
    this.mesh = this.allocate(2 * this.count);
    this.mesh.instanceMatrix.array.set(old.instanceMatrix.array);
    this.mesh.instanceColor?.array.set(old.instanceColor?.array ?? []);
    old.removeFromParent().dispose();
  }
}

/** Every solid part in the room, listed anew in each frame. Lengths are in metres. */
export class Solids {
  private readonly balls: Batch;
  private readonly rods: Batch;
  private readonly boxes: Batch;

  constructor(scene: THREE.Scene) {
    this.balls = new Batch(scene, new THREE.SphereGeometry(1, 14, 8));
    this.rods = new Batch(scene, new THREE.CylinderGeometry(1, 1, 1, 18));
    this.boxes = new Batch(scene, new THREE.BoxGeometry());
  }

  ball(centre: THREE.Vector3, radius: number, colour: number): void {
    this.balls.add(centre, unturned, scale.setScalar(radius), colour);
  }

  rod(from: THREE.Vector3, to: THREE.Vector3, radius: number, colour: number): void {
    const length = along.subVectors(to, from).length();
    if (length === 0) return;
    turn.setFromUnitVectors(up, along.divideScalar(length));
    this.rods.add(
      middle.lerpVectors(from, to, 0.5),
      turn,
      scale.set(radius, length, radius),
      colour,
    );
  }

  box(centre: THREE.Vector3, rotation: THREE.Quaternion, size: THREE.Vector3, colour: number) {
    this.boxes.add(centre, rotation, size, colour);
  }

  /** Ends the frame's list, and says whether it differs from the last. */
  finish(): boolean {
    return [this.balls.finish(), this.rods.finish(), this.boxes.finish()].includes(true);
  }
}
