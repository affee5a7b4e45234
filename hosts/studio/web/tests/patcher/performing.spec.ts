import type { Song } from "../../src/patcher/perform/song";
import { curveAt, toKnots } from "../../src/patcher/tables/gen";
import { expect, test } from "./page";
import { button, card, dragBy, enter, field, hears, hearsNothing, inspector } from "./page";
import { openPatch, playsTone, select, show, sine, slider, tone, valueOf } from "./page";

test("tracker rows are typed, ordered and heard", async ({ page, studio }) => {
  await openPatch(page, studio, sine);
  const song = () => studio.state.patch.nodes.song as Song | undefined;
  const type = async (...keys: string[]) => {
    for (const key of keys) {
      await (/^[A-Z][a-z]/.test(key) ? page.keyboard.press(key) : page.keyboard.type(key));
    }
  };
  await show(page, "Tracker");
  await button(page, "Add a tracker").click();
  await page.getByRole("grid").focus();
  await type("A4", "ArrowLeft", "4", "ArrowLeft", "100", "Enter", ">140", "ArrowRight");
  await type("1/4", "ArrowRight", "57", "Enter");
  await expect
    .poll(() => song()?.sequences?.part)
    .toEqual({
      rows: 16,
      cells: { track: { 0: [4, 69], 1: [0.25, 57] } },
      tempo: { 0: 100, 1: { ramp: 140 } },
    });
  await type("ArrowUp", "Shift+ArrowLeft", "Control+x", "End", "Control+v");
  await expect
    .poll(() => song()?.sequences?.part?.cells)
    .toEqual({ track: { 0: [4, 69], 15: [0.25, 57] } });

  await type("Space");
  await hears(studio, 440);
  await expect(page.locator(".grid .is-playing")).toHaveCount(1);
  await expect(page.locator(".grid .is-playing th")).not.toHaveText("0");
  await type("Space");
  await hearsNothing(studio);

  await button(page, "New sequence").click();
  await button(page, "Piano keys").click();
  await field(page, "Rows of part-2").focus();
  await type("Home", "k");
  await expect(page.getByRole("gridcell", { name: "C5" })).toBeVisible();
  await enter(field(page, "Repeats of step 2"), "3");
  await button(page, "Move step 2 up").click();
  await enter(field(page, "Track name"), "lead");
  await expect
    .poll(() => song()?.sequences?.["part-2"]?.cells)
    .toEqual({ lead: { 0: [null, 72] } });
  expect(song()?.order).toEqual([{ sequence: "part-2", repeats: 3 }, "part"]);

  await show(page, "Patch");
  await select(page, "synth");
  await enter(field(page, "Node name"), "voice");
  await expect.poll(() => song()?.tracks?.[0]?.to).toBe("voice.midi");
});

/** A second of a square wave, as 16-bit mono. */
function wav(): Buffer {
  const file = Buffer.alloc(44 + 16000);
  file.write("RIFF....WAVEfmt ....................data");
  const fields = { 4: 16036, 16: 16, 20: 0x10001, 24: 8000, 28: 16000, 32: 0x100002, 40: 16000 };
  for (const [at, value] of Object.entries(fields)) file.writeUInt32LE(value, Number(at));
  for (let i = 0; i < 8000; i++) file.writeInt16LE(i % 40 < 20 ? 16384 : -16384, 44 + 2 * i);
  return file;
}

test("tables that are drawn are the ones that Csound makes", async ({ page, studio }) => {
  studio.write("tone.csd", tone(220));
  studio.write("square.wav", wav());
  const song = {
    type: "tracker",
    set: { loop: 1 },
    tracks: [{ name: "a", to: "tone.score", instr: 1 }],
    sequences: { a: {} },
  };
  const osc = { type: "opcode", name: "poscil", out: "a", in: "kki", set: { in0: 0.2, in1: 200 } };
  await openPatch(page, studio, {
    nodes: { ...playsTone.nodes, song, osc },
    connections: [["osc.out0", "output.in"]],
  });
  const inCsound = async () =>
    (await studio.client.request("table", { node: "tone", number: 1, points: 4096 })).values;
  await show(page, "Tables");

  await slider(page, "Values").press("ArrowRight");
  await expect(field(page, "Value 1")).toHaveValue("0.25");
  await enter(field(page, "Value 1"), "0.75");
  await expect.poll(async () => (await inCsound()).slice(0, 3)).toEqual([0, 0.75, 0.5]);

  await field(page, "Add a table to osc").selectOption({ index: 3 });
  const bars = slider(page, "Harmonics");
  const { width, height } = (await bars.boundingBox())!;
  await bars.click({ position: { x: (width * 2.5) / 32, y: height / 2 } });
  const thirdOverFirst = async () => {
    const sound = await studio.listen(0.1);
    return sound.level(600) / sound.level(200);
  };
  await expect.poll(thirdOverFirst).toBeCloseTo(0.5, 1);

  await button(page, "Add a table").click();
  await expect(button(page, "Table 1 Harmonics")).toHaveAttribute("aria-pressed", "true");
  for (const kind of ["Curve", "Spline"]) {
    await button(page, kind).click();
    await expect(button(page, kind)).toHaveAttribute("aria-current", "true");
    const before = await field(page, "Arguments").inputValue();
    await dragBy(slider(page, "Point 2"), 80, 60);
    await expect(field(page, "Arguments")).not.toHaveValue(before);
    const args = (await field(page, "Arguments").inputValue()).split(",").map(Number);
    const knots = toKnots(args, kind === "Curve");
    const worst = async () => {
      const values = (await inCsound()).slice(0, 1024);
      return Math.max(
        ...values.map((it, at) => Math.abs(it - curveAt(knots, at, kind === "Curve"))),
      );
    };
    await expect.poll(worst, { message: kind }).toBeLessThan(0.01);
  }

  await button(page, "Table in2 Harmonics").click();
  await button(page, "Sample").click();
  await button(page, "square.wav").dblclick();
  await expect(field(page, "Waveform of square.wav, channel 1")).toBeVisible();
  await expect(page.getByText("1.00 s at 8 kHz")).toBeVisible();
});

test("cues are captured, and Go and Back play them", async ({ page, studio }) => {
  await openPatch(page, studio, sine);
  await show(page, "Cues");
  await select(page, "synth");
  await studio.client.send({ op: "midi", port: "synth.midi", bytes: [144, 69, 100] });
  const transpose = slider(inspector(page), "synth transpose");
  for (const [i, semitones] of ["12", "-12"].entries()) {
    await transpose.press("Enter");
    await enter(field(page, "synth transpose value"), semitones);
    await expect.poll(() => valueOf(studio, "synth", "transpose")).toBe(Number(semitones));
    await hears(studio, 440 * 2 ** (Number(semitones) / 12));
    await button(page, "Capture a cue").click();
    await enter(field(page, `Fade of cue ${i + 1}`), "0");
  }
  await enter(field(page, "Name of cue 1"), "high");
  await expect(button(page, "Go")).toContainText("1 high");

  await button(page, "Go").click();
  await expect(field(page, "Present cue")).toContainText("1 high");
  await hears(studio, 880);
  await page.keyboard.press("Space");
  await hears(studio, 220);
  await page.keyboard.press("Backspace");
  await hears(studio, 880);
});

test("a control learns a controller, and forgets it", async ({ page, studio }) => {
  await openPatch(page, studio, sine);
  const detune = slider(card(page, "synth"), "synth detune");
  await button(page, "MIDI learn").click();
  await detune.click();
  await expect(page.getByText("Now move a controller for synth.detune.")).toBeVisible();
  await slider(page, "Mod wheel").press("PageUp");
  await expect(page.getByText("cc 1, channel 1 → synth.detune")).toBeVisible();
  await button(page, "MIDI learn").click();
  await slider(page, "Mod wheel").press("End");
  await expect(detune).toHaveAttribute("aria-valuenow", "100");
  await select(page, "synth");
  await enter(field(page, "Node name"), "lead");
  await expect(card(page, "lead")).toBeVisible();
  await expect(field(page, "Selected node")).toHaveValue("lead");
  await select(page, "");
  await button(page, "Forget the controller of lead.detune").click();
  await expect.poll(() => studio.state.patch.map).toEqual([]);
});
