import { expect, test } from "vitest";
import type { Patch, Port } from "../client";
import { kindOf } from "./controls/kinds";
import { spectrumOf } from "./controls/spectrum";
import { pasteCommands, readClip } from "./graph/commands";
import { cardWidth, layOut, splitAddress } from "./graph/model";
import { search } from "./graph/search";
import { changeFor, parseCell } from "./perform/song";
import { fromKnots, toKnots } from "./tables/gen";

const patch: Patch = {
  orchard: 1,
  channels: { in: 0, out: 2 },
  nodes: {
    a: { type: "noise" },
    b: { type: "gain" },
    c: { type: "gain", view: { x: 260, y: 10 } },
    loop: { type: "feedback" },
  },
  connections: [
    ["a.out:1", "b.in"],
    ["b.out", "loop.in"],
    ["loop.out", "b.in"],
    ["b.out", "output.in"],
  ],
};

test("an address is split at its first dot, and before a channel", () => {
  expect(splitAddress("a.x.y:12")).toEqual({ node: "a", port: "x.y", channel: "12" });
  expect(splitAddress("a.x:y")).toEqual({ node: "a", port: "x:y" });
});

test("nodes with no place follow the signal, round a loop, and cover no other", () => {
  const boxes = layOut(patch, () => undefined);
  const [a, b, output] = ["a", "b", "output"].map((name) => boxes.get(name)!.x);
  expect(a! < b! && b! < output!).toBe(true);
  expect(boxes.get("c")).toMatchObject({ x: 260, y: 10 });
  for (const one of boxes.values()) {
    const covered = [...boxes.values()].filter(
      (it) =>
        Math.abs(it.x - one.x) < cardWidth && it.y < one.y + one.height && one.y < it.y + it.height,
    );
    expect(covered).toEqual([one]);
  }
});

test("pasted nodes get free names, and keep the wires among them", () => {
  const { names, commands } = pasteCommands(patch, readClip(patch)!, { x: 40, y: 40 });
  expect(names).toEqual(["a-2", "b-2", "c-2", "loop-2"]);
  expect(commands).toContainEqual({ op: "connect", from: "a-2.out:1", to: "b-2.in" });
  expect(commands.filter(({ op }) => op === "connect")).toHaveLength(3);
  for (const junk of ["text", null, { nodes: [] }, { nodes: { a: 1 } }]) {
    expect(readClip(junk)).toBeUndefined();
  }
});

test("a search puts the exact name first, and looks in descriptions last", () => {
  const items = ["x", "vdelay", "delayr", "delay", "y"].map((name) => ({
    name,
    about: name === "x" ? "A Delay line" : "",
  }));
  expect(search(items, " DELAY").map(({ name }) => name)).toEqual([
    "delay",
    "delayr",
    "vdelay",
    "x",
  ]);
});

test("a port's control follows from its range", () => {
  const kind = (keys: Partial<Port>) =>
    kindOf({ name: "p", type: "control", direction: "in", ...keys });
  expect(kind({})).toBe("number");
  expect(kind({ min: 0, max: 1 })).toBe("dial");
  expect(kind({ min: 0, max: 1, curve: "integer" })).toBe("toggle");
  expect(kind({ min: 0, max: 1, choices: ["white", "pink"] })).toBe("menu");
});

test("the spectrum gives a sine's amplitude in its bin", () => {
  const sine = Array.from(
    { length: 300 },
    (_, i) => 0.3 * Math.sin((2 * Math.PI * 20 * i) / 256 + 1),
  );
  const bins = spectrumOf(sine);
  expect(bins[20]).toBeCloseTo(0.3, 9);
  expect(Math.max(...bins.filter((_, i) => Math.abs(i - 20) > 1))).toBeLessThan(1e-9);
});

test("a cell takes notes, fractions, numbers and text", () => {
  const typed = ["A4", "f#3", "Bb2", "b2", "3/4", "0,5", " ", "$ROOT", "1/0"];
  expect(typed.map(parseCell)).toEqual([69, 54, 46, 47, 0.75, 0.5, null, "$ROOT", "1/0"]);
});

test("writing a cell keeps the rest of its row, and an empty row is removed", () => {
  const sequence = { cells: { t: { 0: [1, 60], 1: [null, 62] } } };
  const at = (row: number, field: number, text: string) => ({
    row,
    text,
    column: { title: "", track: { name: "t" }, field },
  });
  expect(changeFor(sequence, [at(0, 3, "9"), at(0, 0, ""), at(1, 1, "")])).toEqual({
    cells: { t: { 0: [null, 60, null, 9], 1: null } },
  });
});

test("a curve's arguments survive being drawn", () => {
  const args = [0, 128, 2, 1, 896, -4, 0.25];
  expect(toKnots(args, true).at(-1)).toEqual({ at: 1024, value: 0.25, bend: -4 });
  expect(fromKnots(toKnots(args, true), true)).toEqual(args);
});
