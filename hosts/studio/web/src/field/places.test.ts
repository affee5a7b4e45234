import { expect, test } from "vitest";
import type { Patch } from "../client";
import { arrange, readPlace, type Size } from "./places";
import { colourOutputs, toggle } from "./wires";

function chain(count: number): Patch {
  const names = Array.from({ length: count }, (_, i) => `n${i}`);
  return {
    orchard: 1,
    channels: { in: 0, out: 2 },
    nodes: Object.fromEntries([...names].reverse().map((name) => [name, { type: "gain" }])),
    connections: names.map((name, i) => [`${name}.out`, `${names[i + 1] ?? "output"}.in`]),
  };
}

const sizesOf = (patch: Patch, size: Size) =>
  new Map([...Object.keys(patch.nodes), "output"].map((name) => [name, size]));

test("panels with no place run from left to right as the sound does", () => {
  const patch = chain(3);
  const places = [...arrange(patch, sizesOf(patch, [0.3, 0.2]))];
  places.sort(([, a], [, b]) => a[0] - b[0]);
  expect(places.map(([name]) => name)).toEqual(["n0", "n1", "n2", "output"]);
});

test("200 panels keep clear of each other, and of one that has a place", () => {
  const patch = chain(200);
  patch.nodes.n7 = { type: "gain", place: [0, 1.4, -1.3] };
  const places = arrange(patch, sizesOf(patch, [0.5, 0.5]));
  expect(places.size).toBe(201);
  expect(places.get("n7")).toEqual([0, 1.4, -1.3, 0, 0]);
  const all = [...places.values()];
  const gaps = all.flatMap((a, i) =>
    all.slice(0, i).map((b) => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2])),
  );
  expect(Math.min(...gaps)).toBeGreaterThan(0.5);
});

test.each([null, "here", [1, 2], [1, 2, "3"], [1, 2, 1e9], { x: 1 }])("%j is no place", (it) => {
  expect(readPlace(it)).toBeUndefined();
});

test("ten wired outputs have ten colours", () => {
  expect(new Set(colourOutputs(chain(10)).values()).size).toBe(10);
});

test("touching two orbs takes away the wires of single channels too", () => {
  const patch: Patch = { ...chain(1), connections: [["n0.out:1", "output.in:0"]] };
  expect(toggle(patch, "n0.out", "output.in")).toEqual([
    { op: "disconnect", from: "n0.out:1", to: "output.in:0" },
  ]);
});
