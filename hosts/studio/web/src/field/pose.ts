import * as THREE from "three";
import type { Place } from "./places";

/** Where a head or a hand is. It points along its own -z. */
export class Pose {
  readonly position = new THREE.Vector3();
  readonly quaternion = new THREE.Quaternion();

  /** A point given from the pose's own point of view. */
  offset(x: number, y: number, z: number): THREE.Vector3 {
    return new THREE.Vector3(x, y, z).applyQuaternion(this.quaternion).add(this.position);
  }

  /** In radians, to the left of the room's front. */
  get heading(): number {
    return new THREE.Euler().setFromQuaternion(this.quaternion, "YXZ").y;
  }

  /** A place that faces this pose, `distance` ahead and `drop` lower. */
  ahead(distance: number, drop: number): Place {
    const { position, heading } = this;
    const { radToDeg } = THREE.MathUtils;
    const [x, z] = [-distance * Math.sin(heading), -distance * Math.cos(heading)];
    const tilt = radToDeg(Math.atan2(drop, distance)) / 2;
    return [position.x + x, position.y - drop, position.z + z, radToDeg(heading), tilt];
  }

  toArray(): number[] {
    const numbers = [...this.position.toArray(), ...this.quaternion.toArray()];
    return numbers.map((it) => Number(it.toFixed(3)));
  }
}
