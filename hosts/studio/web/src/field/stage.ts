import * as THREE from "three";
import type { Board } from "./board";
import { colours } from "./paint";
import { reach } from "./places";
import { Pose } from "./pose";
import { Solids } from "./solids";

/** The scene, and the body that stands in it. */
export class Stage {
  readonly renderer = new THREE.WebGLRenderer({ antialias: true });
  readonly camera = new THREE.PerspectiveCamera(60, 1, 0.03, 100);
  /** The floor under the person. A headset moves within it. */
  readonly rig = new THREE.Group();
  readonly head = new Pose();
  readonly solids: Solids;
  boards: Board[] = [];
  private readonly scene = new THREE.Scene();
  private view = "";

  constructor() {
    const { renderer, scene } = this;
    renderer.xr.enabled = true;
    // Foveation would blur the labels at the edges of the view.
    renderer.xr.setFoveation(0.3);
    scene.background = new THREE.Color(colours.sky);
    const sun = new THREE.DirectionalLight(0xffffff, 1.1);
    sun.position.set(-1, 3, 2);
    const floor = new THREE.Mesh(
      new THREE.CircleGeometry(6, 48).rotateX(-Math.PI / 2),
      new THREE.MeshBasicMaterial({ color: colours.floor, depthWrite: false }),
    );
    // As a backdrop, it can hide nothing.
    floor.renderOrder = -1;
    const grid = new THREE.PolarGridHelper(6, 12, 6, 64, colours.raised, colours.raised);
    const sky = new THREE.HemisphereLight(0xffffff, 0xa0a8b0, 2.6);
    scene.add(sun, sky, floor, grid, this.rig.add(this.camera));
    this.solids = new Solids(scene);
    addEventListener("resize", () => this.resize());
    renderer.xr.addEventListener("sessionend", () => this.resize());
    renderer.domElement.addEventListener("webglcontextrestored", () => this.resize());
    this.resize();
  }

  /** Moves along the floor, in metres from the head's point of view. */
  walk(right: number, forwards: number): void {
    const step = new THREE.Vector3(right, 0, -forwards);
    step.applyAxisAngle(THREE.Object3D.DEFAULT_UP, this.head.heading);
    this.rig.position.add(step).clampScalar(-reach, reach);
  }

  /** Turns to the left about the head, in radians. */
  turn(angle: number): void {
    const { position } = this.head;
    this.rig.position.sub(position).applyAxisAngle(THREE.Object3D.DEFAULT_UP, angle).add(position);
    this.rig.rotation.y += angle;
  }

  /** Sets a pose from one within the rig. */
  locate(pose: Pose, position: THREE.Vector3Like, turn: THREE.QuaternionLike): void {
    const { rig } = this;
    pose.position.copy(position).applyQuaternion(rig.quaternion).add(rig.position);
    pose.quaternion.set(turn.x, turn.y, turn.z, turn.w).premultiply(rig.quaternion);
  }

  /** Draws these boards and the frame's solids. A screen is left alone if nothing has changed. */
  draw(boards: Board[]): void {
    const shown = new Set(boards);
    for (const board of this.boards.filter((it) => !shown.has(it))) {
      board.mesh.removeFromParent();
      board.dispose();
    }
    this.boards = boards;
    let hasChanged = false;
    for (const board of boards) {
      if (!board.mesh.parent) this.scene.add(board.mesh);
      hasChanged = board.paint() || hasChanged;
      board.shape(this.solids);
    }
    hasChanged = this.solids.finish() || hasChanged;
    const view = String(this.head.toArray());
    if (hasChanged || view !== this.view || this.renderer.xr.isPresenting) {
      this.renderer.render(this.scene, this.camera);
    }
    this.view = view;
  }

  private resize(): void {
    if (this.renderer.xr.isPresenting) return;
    this.renderer.setPixelRatio(Math.min(devicePixelRatio, 2));
    this.renderer.setSize(innerWidth, innerHeight);
    Object.assign(this.camera, { aspect: innerWidth / innerHeight, fov: 60, zoom: 1 });
    this.camera.updateProjectionMatrix();
    this.view = "";
  }
}
