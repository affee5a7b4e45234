import * as THREE from "three";
import type { Client } from "../client";
import { shapeController } from "./hand";
import { colours, hues } from "./paint";
import { Pose } from "./pose";
import type { Solids } from "./solids";

const announceMs = 50;
const visor = new THREE.Vector3(0.17, 0.08, 0.08);

export const colourOf = (peer: number): number => hues[peer % hues.length] ?? 0;

/** The head and then the hands in another page's presence. Anything else gives none. */
function readPoses(data: unknown): Pose[] {
  const lists = (data as { field?: unknown } | null)?.field;
  if (!Array.isArray(lists) || lists.length > 3) return [];
  const isPose = (it: unknown): it is number[] =>
    Array.isArray(it) &&
    it.length === 7 &&
    it.every((part) => typeof part === "number" && Math.abs(part) < 1000);
  if (!lists.every(isPose)) return [];
  return lists.map((numbers) => {
    const pose = new Pose();
    pose.position.fromArray(numbers);
    pose.quaternion.fromArray(numbers, 3).normalize();
    return pose;
  });
}

/** The others in the room. */
export class People {
  /** By peer, as drawn: they glide to where they were last said to be. */
  readonly poses = new Map<number, Pose[]>();
  private latest = new Map<number, Pose[]>();
  private own: number[][] = [];
  private announced = "[]";

  constructor(private readonly client: Client) {
    client.peers.subscribe((peers) => {
      this.latest = new Map([...peers].map(([peer, data]) => [peer, readPoses(data)]));
    });
    setInterval(() => {
      const text = JSON.stringify(this.own);
      if (text !== this.announced) this.client.announce({ field: this.own });
      this.announced = text;
    }, announceMs);
  }

  /** This person's head and hands, or none while they are not in the room. */
  announce(poses: Pose[]): void {
    this.own = poses.slice(0, 3).map((pose) => pose.toArray());
  }

  shape(solids: Solids, eyes: Pose, seconds: number): void {
    for (const peer of this.poses.keys()) if (!this.latest.has(peer)) this.poses.delete(peer);
    const share = 1 - Math.exp((-1000 * seconds) / announceMs);
    for (const [peer, latest] of this.latest) {
      const poses = latest.map((goal, i) => {
        const pose = this.poses.get(peer)?.[i] ?? goal;
        pose.position.lerp(goal.position, share);
        pose.quaternion.slerp(goal.quaternion, share);
        return pose;
      });
      this.poses.set(peer, poses);
      const [head, ...hands] = poses;
      for (const hand of hands) shapeController(solids, hand, colourOf(peer));
      // Everyone arrives on the same spot, and would look out through each other's heads.
      if (!head || head.position.distanceTo(eyes.position) < 0.35) continue;
      solids.ball(head.offset(0, 0, 0.07), 0.105, colourOf(peer));
      solids.box(head.offset(0, 0, -0.01), head.quaternion, visor, colours.well);
    }
  }
}
