import { expect, test } from "./page";
import { button, card, dragBy, enter, field, hears, hearsNothing, namesIn } from "./page";
import { openPatch, select, sine, slider, valueOf, wire } from "./page";

test("one click makes the starter patch sound in the page", async ({ page, studio }) => {
  await page.addInitScript(() => {
    // Notes the loudest sample that the page hands to the browser to play.
    const heard = Object.assign(window, { loudest: 0 });
    window.AudioBufferSourceNode = class extends AudioBufferSourceNode {
      override start(when?: number) {
        heard.loudest = Math.max(heard.loudest, ...(this.buffer?.getChannelData(0) ?? []));
        super.start(when);
      }
    };
  });
  await page.goto(studio.url);
  await button(page, "C4").hover();
  await page.mouse.down();
  await expect.poll(() => page.evaluate("loudest")).toBeGreaterThan(0.02);
  await page.mouse.up();

  // The chord is short, and a busy machine may miss it. Its root is an octave below that key.
  await expect(async () => {
    await button(page, "Play a chord").click();
    expect((await studio.listen(0.3)).level(130.8)).toBeGreaterThan(0.01);
  }).toPass();
  await expect(page.getByRole("link", { name: "Room" })).toHaveAttribute(
    "href",
    `/field.html${new URL(studio.url).search}`,
  );
});

test("a patch built with the mouse plays the key that is pressed", async ({ page, studio }) => {
  await openPatch(page, studio, { nodes: {} });
  const canvas = page.locator(".react-flow__pane");
  await button(page, "Add synth").dragTo(canvas, { targetPosition: { x: 200, y: 60 } });
  await expect(card(page, "synth")).toBeVisible();
  await button(page, "Add filter").dragTo(canvas, { targetPosition: { x: 470, y: 60 } });

  await wire(page, "filter.out", "synth.midi");
  await expect(page.getByRole("alert")).toContainText("a wire joins ports of one type");
  await wire(page, "filter.out", "synth.out", "source");
  await expect(page.getByRole("alert")).toContainText("both outputs");
  expect(studio.state.patch.connections).toEqual([]);

  await wire(page, "synth.out", "filter.in");
  await wire(page, "filter.out", "output.in");
  await expect(page.locator(".react-flow__edge")).toHaveCount(2);
  await expect(page.getByRole("alert")).toBeHidden();
  await hearsNothing(studio);

  await button(page, "A4").hover();
  await page.mouse.down();
  await hears(studio, 440);
  for (const meter of ["filter level", "Output level"]) {
    await expect(field(page, meter)).not.toHaveAttribute("aria-valuenow", "-60");
  }
  await page.mouse.up();
  await hearsNothing(studio);

  await page.keyboard.press("z");
  await page.keyboard.down("h");
  await hears(studio, 220);
  await field(page, "Wire from filter.out to output.in").press("Enter");
  await select(page, "");
  await field(page, "Wire from filter.out to output.in").press("Delete");
  await hearsNothing(studio);
});

test("nodes are selected, copied, grouped and entered, and it is undone", async ({
  page,
  studio,
}) => {
  await openPatch(page, studio, {
    nodes: { ...sine.nodes, trim: { type: "gain" } },
    connections: [
      ["synth.out", "trim.in"],
      ["trim.out", "output.in"],
    ],
  });
  const title = (name: string) => card(page, name).locator("header");
  await title("synth").click();
  await title("trim").click({ modifiers: ["Shift"] });
  await page.keyboard.press("Control+c");
  await page.keyboard.press("Control+v");
  await expect.poll(() => namesIn(studio)).toEqual(["synth", "synth-2", "trim", "trim-2"]);
  expect(studio.state.patch.connections).toContainEqual(["synth-2.out", "trim-2.in"]);
  expect(valueOf(studio, "synth-2", "wave")).toBe(0);
  await page.keyboard.press("Control+z");
  await expect(card(page, "synth-2")).toBeHidden();

  await dragBy(title("trim"), 0, 120);
  await expect
    .poll(() => (studio.state.patch.nodes.trim?.view as { y?: number })?.y)
    .toBeGreaterThan(50);
  await page.keyboard.press("Control+a");
  await page.keyboard.press("Control+g");
  await expect.poll(() => namesIn(studio)).toEqual(["group"]);
  await button(page, "Enter group").click();
  await select(page, "synth");
  await slider(card(page, "synth"), "synth transpose").press("Enter");
  await enter(field(page, "synth transpose value"), "12");
  await page.keyboard.down("h");
  await hears(studio, 880);
  await page.keyboard.up("h");

  await button(page, "Top").click();
  await expect(card(page, "group")).toBeVisible();
  await button(page, "Undo").click();
  await button(page, "Undo").click();
  await expect.poll(() => namesIn(studio)).toEqual(["synth", "trim"]);
});

test("an opcode is found, set and wired with the keyboard alone", async ({ page, studio }) => {
  await openPatch(page, studio, { nodes: {} });
  await page.keyboard.press("/");
  await page.keyboard.type("vco2");
  await expect(button(page, "Add vco2")).toBeVisible();
  await page.keyboard.press("Enter");
  const numbers = card(page, "vco2").getByRole("textbox");
  await enter(numbers.nth(0), "0.2");
  await enter(numbers.nth(1), "330");
  await page.getByText("Add a wire").press("Enter");
  await button(page, "Connect").press("Enter");
  await hears(studio, 330);

  await enter(field(page, "Node name"), "saw");
  await expect.poll(() => studio.state.patch.connections).toEqual([["saw.out0", "output.in"]]);
  await hears(studio, 330);
});

test("two pages edit one patch", async ({ page, context, studio }) => {
  await openPatch(page, studio, sine);
  const other = await context.newPage();
  await other.goto(studio.url);
  await button(other, "Add pan").click();
  await slider(card(page, "synth"), "synth unison").press("End");
  await expect(slider(card(other, "synth"), "synth unison")).toContainText("16 voices");

  await select(page, "pan");
  await button(page, "Delete").click();
  await expect(card(other, "pan")).toBeHidden();
  await expect(field(other, "Selected node")).toHaveValue("");
  await button(other, "Undo").click();
  await expect(card(page, "pan")).toBeVisible();
});

test("with 200 nodes, only those in sight are drawn and measured", async ({ page, studio }) => {
  const names = Array.from({ length: 200 }, (_, i) => `n${i}`);
  let watched: string[] = [];
  page.on("websocket", (socket) =>
    socket.on("framesent", ({ payload }) => {
      const request = JSON.parse(String(payload)) as { op: string; nodes: string[] };
      if (request.op === "watch") watched = request.nodes;
    }),
  );
  await openPatch(page, studio, {
    nodes: Object.fromEntries(
      names.map((name, i) => [
        name,
        { type: i % 20 ? "gain" : "lfo", set: i % 20 ? {} : { depth: 0 } },
      ]),
    ),
    connections: names.map((name, i) => [
      `${name}.out`,
      (i + 1) % 20 ? `n${i + 1}.in` : "output.in",
    ]),
  });
  const cards = page.locator(".card");
  await expect(cards).toHaveCount(201);
  await expect(cards.getByRole("slider")).toHaveCount(0);

  await select(page, "n110");
  await expect.poll(() => watched).toContain("n111");
  await expect.poll(() => cards.count()).toBeLessThan(80);
  await expect.poll(() => watched.length).toBeLessThan(80);
  await slider(card(page, "n110"), "n110 gain").press("Home");
  await expect.poll(() => valueOf(studio, "n110", "gain")).toBe(0);
  await wire(page, "n110.out", "n131.in");
  await expect.poll(() => studio.state.patch.connections).toContainEqual(["n110.out", "n131.in"]);
});
