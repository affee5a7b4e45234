import * as THREE from "three";
import type { Command, Patch } from "../client";
import { colours, hues } from "./paint";
import type { Solids } from "./solids";

/** One side of a port. A port that goes both ways has two. */
export interface End {
  side: "in" | "out";
  address: string;
}

const refusalSeconds = 2;
const segments = 10;
const curve = new THREE.QuadraticBezierCurve3();
const from = new THREE.Vector3();
const to = new THREE.Vector3();

/** Also the name of its orb's spot. */
export const endName = ({ side, address }: End): string => `${side} ${address}`;

const withoutChannel = (address: string) => address.replace(/:\d+$/, "");

/** A colour for each output that has a wire. It follows from the name, so it seldom changes. */
export function colourOutputs(patch: Patch): Map<string, number> {
  const outputs = new Set(patch.connections.map(([from]) => withoutChannel(from)));
  const chosen = new Map<string, number>();
  const used = new Set<number>();
  for (const output of outputs) {
    if (used.size === hues.length) used.clear();
    let index = [...output].reduce((sum, it) => (31 * sum + it.charCodeAt(0)) % hues.length, 0);
    while (used.has(index)) index = (index + 1) % hues.length;
    used.add(index);
    chosen.set(output, hues[index] ?? 0);
  }
  return chosen;
}

/** What touching two orbs does: it takes away the wires between them, or else makes one. */
export function toggle(patch: Patch, from: string, to: string): Command[] {
  const there = patch.connections.filter(
    (wire) => withoutChannel(wire[0]) === from && withoutChannel(wire[1]) === to,
  );
  if (there.length === 0) return [{ op: "connect", from, to }];
  return there.map(([from, to]) => ({ op: "disconnect", from, to }));
}

/** The patch's wires, and the one that is being made. */
export class Wires {
  /** The orb that was touched first. */
  pending?: End;
  private wires: { from: End; to: End; colour: number }[] = [];
  private readonly glows = new Map<string, number[]>();
  private refused?: { from: End; to: End; seconds: number };

  /** `join` says whether the engine agreed. */
  constructor(private readonly join: (from: string, to: string) => Promise<boolean>) {}

  show(patch: Patch): void {
    const chosen = colourOutputs(patch);
    this.wires = patch.connections.map(([from, to]) => ({
      from: { side: "out", address: withoutChannel(from) },
      to: { side: "in", address: withoutChannel(to) },
      colour: chosen.get(withoutChannel(from)) ?? 0,
    }));
    this.glows.clear();
    for (const { from, to, colour } of this.wires) {
      for (const name of [endName(from), endName(to)]) {
        this.glows.set(name, [...new Set(this.glows.get(name)).add(colour)]);
      }
    }
  }

  touch(end: End): void {
    const first = this.pending;
    if (!first || first.side === end.side) {
      this.pending = first?.address === end.address ? undefined : end;
      return;
    }
    this.pending = undefined;
    const [from, to] = end.side === "in" ? [first, end] : [end, first];
    void this.join(from.address, to.address).then((isDone) => {
      this.refused = isDone ? undefined : { from, to, seconds: refusalSeconds };
    });
  }

  /** An orb's colours: one for each output that it is wired to. */
  glow(name: string): number[] {
    const { pending, refused } = this;
    if (pending && endName(pending) === name) return [colours.text];
    if (refused && [refused.from, refused.to].map(endName).includes(name)) return [colours.refused];
    return this.glows.get(name) ?? [colours.idle];
  }

  shape(
    solids: Solids,
    locate: (end: End) => THREE.Vector3 | undefined,
    cursor: THREE.Vector3 | undefined,
    seconds: number,
  ): void {
    const hang = (colour: number, start?: THREE.Vector3, end?: THREE.Vector3) => {
      if (!start || !end) return;
      curve.v0.copy(start);
      curve.v2.copy(end);
      curve.v1.lerpVectors(start, end, 0.5).y -= 0.2 * start.distanceTo(end);
      for (let i = 0; i < segments; i++) {
        const [a, b] = [curve.getPoint(i / segments, from), curve.getPoint((i + 1) / segments, to)];
        solids.rod(a, b, 0.0022, colour);
      }
    };
    for (const { from, to, colour } of this.wires) hang(colour, locate(from), locate(to));
    if (this.pending && !locate(this.pending)) this.pending = undefined;
    if (this.pending) hang(colours.text, locate(this.pending), cursor);
    if (this.refused && (this.refused.seconds -= seconds) < 0) this.refused = undefined;
    if (this.refused) hang(colours.refused, locate(this.refused.from), locate(this.refused.to));
  }
}
