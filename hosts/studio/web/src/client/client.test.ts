import { expect, test } from "vitest";
import { formatValue, fromSlider, nodeFile, Pacer, share, toSlider } from ".";
import type { Port, State } from ".";

const control = (rest: Partial<Port>): Port => ({
  name: "x",
  type: "control",
  direction: "in",
  ...rest,
});

test("a slider follows its port's curve, there and back", () => {
  const cases: [Partial<Port>, number][] = [
    [{ min: -1, max: 3 }, 1],
    [{ min: 20, max: 2000, curve: "exponential" }, 200],
    [{ min: 0, max: 100, skew: 0.5 }, 25],
    [{ value: 440 }, 500],
  ];
  for (const [keys, middle] of cases) {
    expect(fromSlider(control(keys), 0.5)).toBeCloseTo(middle);
    expect(toSlider(control(keys), middle)).toBeCloseTo(0.5);
  }
});

test("a slider gives only values that the port takes", () => {
  expect(fromSlider(control({ min: 0, max: 1, step: 0.1 }), 0.31)).toBe(0.3);
  expect(fromSlider(control({ min: 1, max: 4, curve: "integer" }), 0.4)).toBe(2);
  expect(fromSlider(control({ min: 0, max: 2, curve: "exponential" }), 7)).toBe(2);
});

test("values are shown with their unit or their menu name", () => {
  expect(formatValue(control({ unit: "Hz" }), 1234.5)).toBe("1235 Hz");
  expect(formatValue(control({ min: 1, choices: ["sine", "saw"] }), 2)).toBe("saw");
});

test("a node names a file from its own patch's folder", () => {
  const state = { file: "songs/a/b.orchard" } as State;
  expect(nodeFile(state, "songs/kick.wav")).toBe("../kick.wav");
  expect(nodeFile({ ...state, file: null }, "songs/kick.wav")).toBe("songs/kick.wav");
});

test("what has not changed stays the same object", () => {
  const old = { a: { list: [1, 2] }, b: { value: 1 }, gone: 0 };
  const next = share(old, { a: { list: [1, 2] }, b: { value: 2 } });
  expect(next).toEqual({ a: { list: [1, 2] }, b: { value: 2 } });
  expect(next.a).toBe(old.a);
});

test("streamed pieces join exactly, with more in hand after a gap, and a backlog is dropped", () => {
  const pacer = new Pacer(1000);
  expect([pacer.place(0, 20), pacer.place(31, 20), pacer.place(35, 20)]).toEqual([60, 80, 100]);
  expect(pacer.place(500, 1000)).toBe(590);
  expect(pacer.place(510, 20)).toBeNull();
});
