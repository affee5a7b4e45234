import { Vector3 } from "three";
import type { Patch } from "../../src/client";
import { colours, hues } from "../../src/field/paint";
import { expect, type Studio, test } from "../fixture";
import { tone } from "../patcher/page";
import { Wearer } from "./visitor";

test.use({ viewport: { width: 320, height: 200 } });

const wires = (studio: Studio) => expect.poll(() => studio.state.patch.connections);
const values = (studio: Studio, node: string) =>
  expect.poll(() => studio.state.patch.nodes[node]?.set ?? {});
/** Cents from `hertz`, to the nearest. */
const tuning = (studio: Studio, hertz: number) =>
  expect.poll(async () =>
    Math.round(Math.abs(1200 * Math.log2((await studio.listen()).pitch / hertz))),
  );
const peak = (studio: Studio) => expect.poll(async () => (await studio.listen(0.05)).peak);

test("the walk-through, with controllers only", async ({ page, studio }) => {
  const me = await Wearer.enter(page, studio);
  const pulses = () => page.evaluate(() => window.pulses);

  await test.step("create a field", async () => {
    expect(await me.boards()).toEqual(["welcome"]);
    await me.pick("welcome", "Create field");
    await me.find("tools");
    expect(Object.keys(studio.state.patch.nodes)).toEqual(["synth"]);
    await wires(studio).toEqual([]);
  });

  await test.step("wire the synth to the output", async () => {
    const before = await pulses();
    await me.wire("synth.out", "output.in");
    await wires(studio).toEqual([["synth.out", "output.in"]]);
    expect(await pulses()).toBe(before + 2);
    await me.sees(() => me.colours("synth", "out synth.out")).not.toContain(colours.idle);
    const [colour] = await me.colours("synth", "out synth.out");
    expect(hues).toContain(colour);
    expect(await me.colours("output", "in output.in")).toContain(colour);
  });

  await test.step("play A4, and turn Pitch down 2,400 cents with the other hand", async () => {
    expect(await me.colours("synth", "key 21")).toEqual([colours.text]);
    await me.touch("synth", "key 21");
    expect(await me.colours("synth", "key 21")).toEqual([colours.lit]);
    await tuning(studio, 440).toBe(0);
    await me.touch("synth", "transpose", "left");
    // The knob's 270 degrees are 9,600 cents.
    for (let i = 0; i < 3; i++) await me.twist(-22.5, "left");
    await tuning(studio, 110).toBe(0);
    await values(studio, "synth").toEqual({});
    await me.withdraw("left");
    await values(studio, "synth").toEqual({ transpose: -24 });
    await me.withdraw();
    await peak(studio).toBe(0);
  });

  const brightness = async () => {
    const sound = await studio.listen();
    return sound.level(40 * 110) / sound.level(110);
  };
  await test.step("insert a filter", async () => {
    await me.look(90);
    await me.pick("devices", "filter");
    await me.wire("synth.out", "output.in");
    await wires(studio).toEqual([]);
    await me.wire("synth.out", "filter.in");
    await me.wire("filter.out", "output.in");
    await wires(studio).toHaveLength(2);
    await me.touch("synth", "key 21");
    // A saw's 40th harmonic is at 1/40, and two poles at 1 kHz leave a twentieth of that.
    await expect.poll(async () => 40 * (await brightness())).toBeCloseTo(0.05, 2);
    await me.withdraw();
  });

  await test.step("delete it", async () => {
    await me.tap("filter", "delete");
    // Brushing the cross does nothing. The reply comes after anything that the page sent.
    await page.evaluate(() => window.field.room.client.request("list", {}));
    await me.step();
    expect(await me.boards()).toContain("filter");
    await me.touch("filter", "delete");
    await me.click("right", "a-button");
    await me.sees(me.boards).not.toContain("filter");
    await wires(studio).toEqual([]);
    await me.wire("synth.out", "output.in");
    await wires(studio).toHaveLength(1);
  });

  await test.step("move the synth, and save", async () => {
    await me.touch("synth");
    await me.button("right", "squeeze", 1);
    await me.shift(-0.25, 0, 0);
    await me.button("right", "squeeze", 0);
    await me.look(-90);
    for (const key of ["l", "o", "q", "back", "w"]) await me.tap("files", key);
    await me.pick("files", "Save");
    await expect(me.message).toHaveText("Saved low.orchard");
    const saved = JSON.parse(studio.read("low.orchard")) as Patch;
    expect(saved.nodes).toEqual({
      synth: { type: "synth", set: { transpose: -24 }, place: [-0.35, 1.3, -0.72, 0, 15] },
    });
  });

  await test.step("load it again, after another field", async () => {
    await me.look(0);
    const { centre } = await me.find("synth");
    await me.pick("tools", "Menu");
    await me.pick("welcome", "Create field");
    await wires(studio).toEqual([]);
    await me.pick("tools", "Menu");
    await me.pick("welcome", "Load field");
    await me.pick("welcome", "low.orchard");
    await me.pick("question", "Discard");
    await me.find("tools");
    expect((await me.find("synth")).centre.distanceTo(centre)).toBeLessThan(0.001);
    await me.touch("synth", "key 21");
    await tuning(studio, 110).toBe(0);
  });

  await test.step("taking the headset off ends the note", async () => {
    await page.evaluate(() => window.device.activeSession?.end());
    await peak(studio).toBe(0);
  });
});

test("a cycle is refused in red, and each gesture is one step of undo", async ({
  page,
  studio,
}) => {
  const me = await Wearer.enter(page, studio);
  await me.pick("welcome", "Join");
  const { connections, nodes } = studio.state.patch;
  await me.wire("echo.out", "filter.in");
  await expect(me.message).toContainText("cycle");
  await me.sees(me.boards).toContain("notice");
  expect(await me.colours("echo", "out echo.out")).toContain(colours.refused);
  expect(await me.colours("filter", "in filter.in")).toContain(colours.refused);
  expect(studio.state.patch.connections).toEqual(connections);

  const value = (name: string) =>
    studio.state.nodes.synth?.ports.find((port) => port.name === name)?.value ?? NaN;
  const envelope = () => ["attack", "decay", "sustain", "release"].map(value);
  for (const [point, changes] of [
    ["attack", [1, 0, 0, 0]],
    ["decay", [0, 1, -1, 0]],
    ["release", [0, 0, 0, 1]],
  ] as const) {
    const before = envelope();
    const signs = () => envelope().map((now, i) => Math.sign(now - before[i]!));
    await me.touch("synth", point);
    await me.button("right", "squeeze", 1);
    await me.shift(0.01, -0.005, 0);
    await me.shift(0.01, -0.005, 0);
    await me.button("right", "squeeze", 0);
    await expect.poll(signs).toEqual(changes);
  }
  for (let i = 0; i < 3; i++) await me.click("left", "y-button");
  await expect.poll(() => studio.state.patch.nodes).toEqual(nodes);
  const attack = value("attack");
  await me.click("right", "b-button");
  await expect.poll(() => value("attack")).toBeGreaterThan(attack);
});

test("the save wall warns before overwriting, and loads what is picked", async ({
  page,
  studio,
}) => {
  const other = JSON.stringify({ orchard: 1, nodes: { hiss: { type: "noise" } } });
  studio.write("sets/other.orchard", other);
  const me = await Wearer.enter(page, studio);
  await me.pick("welcome", "Join");
  await me.look(-90);
  await me.pick("files", "Save");
  await expect(me.message).toContainText("Type a name");
  await me.pick("files", "sets/");
  await me.pick("files", "other.orchard");
  await me.pick("files", "Save");
  await expect(me.message).toHaveText("sets/other.orchard already exists. Overwrite it?");
  await me.pick("question", "Cancel");
  await me.pick("files", "Load");
  await me.find("hiss");
  expect(studio.read("sets/other.orchard")).toBe(other);

  studio.write("a.orchard", "old");
  await me.pick("files", "clear");
  await me.pick("files", "a");
  await me.pick("files", "Save");
  await me.pick("question", "Overwrite");
  await expect(me.message).toHaveText("Saved a.orchard");
  expect(studio.read("a.orchard")).toContain("hiss");
});

test("any node gets a panel from its ports", async ({ page, studio }) => {
  const nodes = {
    lp: { type: "opcode", name: "moogladder", out: "a", in: "akk", set: { in1: 1000 } },
    bee: { type: "encoder", place: "nowhere" },
    grid: { type: "matrix", inputs: 8, outputs: 8 },
    lost: { type: "csd", file: "lost.csd" },
  };
  const inner = { nodes: { g: { type: "gain" } }, expose: { level: "g.gain" } };
  studio.write("all.orchard", JSON.stringify({ orchard: 1, nodes }));
  studio.write("tone.csd", tone(330));
  studio.write("inner.orchard", JSON.stringify({ orchard: 1, ...inner }));
  await studio.client.request("open", { file: "all.orchard" });
  const me = await Wearer.enter(page, studio);
  await me.pick("welcome", "Join");
  const turn = async (node: string, port: string, degrees: number) => {
    await me.touch(node, port);
    await me.twist(degrees);
    await me.withdraw();
  };
  // With no range, a quarter turn is a factor of ten.
  await turn("lp", "in1", 90);
  await values(studio, "lp").toEqual({ in1: 10000 });

  await me.touch("bee", "direction");
  await me.shift(-0.084, 0.028, 0);
  await me.withdraw();
  await values(studio, "bee").toEqual({ azimuth: 90, elevation: expect.closeTo(45) });

  for (let page = 1; page < 4; page++) {
    await me.touch("grid", "next page");
    await me.click("right", "trigger");
  }
  await turn("grid", "7-7", 135);
  await values(studio, "grid").toEqual({ "7-7": expect.closeTo(1) });
  await me.find("lost", "delete");

  await me.look(90);
  await me.pick("devices", "Project");
  await me.pick("devices", "inner.orchard");
  await turn("inner", "level", -90);
  await values(studio, "inner").toEqual({ level: 0 });

  await me.pick("devices", "tone.csd");
  await me.wire("tone.out", "output.in");
  await tuning(studio, 330).toBe(0);
  await me.tap("tone", "stop");
  await peak(studio).toBe(0);

  await me.pick("devices", "Library");
  await me.pick("devices", "bomb");
  await me.find("bomb", "out bomb.out");
});

test("20 devices take under 200 draw calls an eye, and the sticks get about", async ({
  page,
  studio,
}) => {
  const types = ["synth", "filter", "delay", "saturator", "scope"];
  // All in front, so that none is culled.
  const nodes = Array.from({ length: 20 }, (_, i) => ({
    type: types[i % 5],
    place: [(i % 5) * 0.75 - 1.5, Math.floor(i / 5) * 0.6 + 0.6, -3],
  }));
  const connections = nodes.flatMap((_, i) =>
    i % 5 === 4 ? [[`n${i - 1}.out`, "output.in"]] : [[`n${i}.out`, `n${i + 1}.in`]],
  );
  const named = Object.fromEntries(nodes.map((node, i) => [`n${i}`, node]));
  studio.write("full.orchard", JSON.stringify({ orchard: 1, nodes: named, connections }));
  await studio.client.request("open", { file: "full.orchard" });
  const me = await Wearer.enter(page, studio);
  await me.point("welcome", "Join");
  await page.evaluate(() => (window.fillsPixels = window.device.stereoEnabled = true));
  await me.click("right", "trigger");
  await me.look(0, 0, new Vector3(0, 1.6, 4));
  const brightPixels = await page.evaluate(() => {
    window.step();
    window.fillsPixels = false;
    const gl = window.field.stage.renderer.getContext();
    const [width, height] = [gl.drawingBufferWidth, gl.drawingBufferHeight];
    const pixels = new Uint8Array(4 * width * height);
    gl.readPixels(0, 0, width, height, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
    return pixels.filter((value, i) => i % 4 === 0 && value > 100).length;
  });
  // The sky, the floor and a bare panel are all darker.
  expect(brightPixels).toBeGreaterThan(20);
  const eyes = await page.evaluate(() => Object.values(window.drawCalls));
  const triangles = await page.evaluate(() => window.field.stage.renderer.info.render.triangles);
  console.log(`draw calls: ${eyes.join(" and ")}; triangles an eye: ${triangles / 2}`);
  expect(eyes).toHaveLength(2);
  for (const calls of eyes) {
    expect(calls).toBeGreaterThan(20);
    expect(calls).toBeLessThan(200);
  }

  await me.look(0);
  const push = async (side: "left" | "right", x: number, y: number, frames: number) => {
    await page.evaluate(
      ([side, x, y]) => window.device.controllers[side]?.updateAxes("thumbstick", x, y),
      [side, x, y] as const,
    );
    await me.step(frames);
  };
  for (let i = 0; i < 6; i++) await push("right", 1 - (i % 2), 0, 2);
  await push("left", 0, -1, 5);
  await push("left", 0, 0, 1);
  const head = await page.evaluate(() => window.field.stage.head.toArray());
  expect(new Vector3().fromArray(head).distanceTo(new Vector3(0.3, 1.6, 0))).toBeLessThan(0.002);
});
