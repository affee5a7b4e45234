import type { Page } from "@playwright/test";
import { expect, test } from "./page";
import { button, card, dragBy, enter, field, inspector, openPatch, playsTone } from "./page";
import { select, show, sine, slider, tone, valueOf } from "./page";

const rack = {
  ...sine.nodes,
  filter: { type: "filter" },
  lfo: { type: "lfo" },
  matrix: { type: "matrix", inputs: 2, outputs: 2 },
  ears: { type: "decoder" },
  scope: { type: "scope" },
};

test("each kind of control sets its port", async ({ page, studio }) => {
  await openPatch(page, studio, {
    nodes: rack,
    connections: [["synth.out", "scope.in"]],
  });
  const panel = inspector(page);
  const value = (node: string, port: string) => expect.poll(() => valueOf(studio, node, port));

  await select(page, "synth");
  await field(panel, "synth wave").selectOption("square");
  await value("synth", "wave").toBe(2);
  // A quarter of the travel of 180 pixels, from 0.5. The whole drag is one step to undo.
  await dragBy(slider(panel, "synth width"), 0, -45);
  await value("synth", "width").toBeCloseTo(0.75, 1);
  await button(page, "Undo").click();
  await expect(slider(card(page, "synth"), "synth width")).toHaveAttribute("aria-valuenow", "0.5");
  await dragBy(slider(panel, "synth envelope decay"), 20, 100);
  await value("synth", "sustain").toBe(0);
  await value("synth", "decay").toBeGreaterThan(0.1);
  await button(page, "Undo").click();
  await value("synth", "decay").toBeUndefined();

  await select(page, "filter");
  await dragBy(slider(panel, "filter pad"), -240, -130);
  await value("filter", "cutoff").toBe(10);
  await value("filter", "q").toBe(40);

  await select(page, "lfo");
  await enter(field(panel, "lfo centre"), "1,5");
  await value("lfo", "centre").toBe(1.5);
  await enter(field(panel, "lfo centre"), "lots");
  await expect(page.getByRole("alert")).toHaveText("'lots' is not a number");

  await select(page, "matrix");
  await slider(panel, "matrix in0 to out1").dblclick();
  await value("matrix", "0-1").toBe(1);
  await enter(field(panel, "Option outputs"), "3");
  await expect(slider(panel, "matrix in1 to out2")).toBeVisible();

  await select(page, "ears");
  await panel.getByRole("switch").click();
  await value("ears", "near-field").toBe(0);

  // The spectrum's axis is logarithmic, from 30 Hz to half the sample rate.
  await select(page, "scope");
  await studio.client.send({ op: "midi", port: "synth.midi", bytes: [144, 81, 127] });
  const tallest = () =>
    field(panel, "scope spectrum").evaluate((canvas: HTMLCanvasElement) => {
      const { data } = canvas.getContext("2d")!.getImageData(0, 0, canvas.width, canvas.height);
      return (
        ((data.findIndex((it, i) => i % 4 === 3 && it > 0) >> 2) % canvas.width) / canvas.width
      );
    });
  const place = Math.log(880 / 30) / Math.log(studio.state.audio.rate / 2 / 30);
  await expect.poll(async () => Math.abs((await tallest()) - place)).toBeLessThan(0.015);
});

/** The controls that have no name, or that neither Tab nor their group's arrow keys reach. */
async function barred(page: Page): Promise<string[]> {
  const session = await page.context().newCDPSession(page);
  const { nodes } = await session.send("Accessibility.getFullAXTree");
  const roles =
    /^(button|slider|textbox|searchbox|combobox|checkbox|switch|link|grid|meter|image)$/;
  const controls = nodes.filter((it) => !it.ignored && roles.test(String(it.role?.value)));
  expect(controls.length).toBeGreaterThan(50);
  const unnamed = controls.filter((it) => !it.name?.value).map((it) => `unnamed ${it.role?.value}`);
  const unreached = await page.evaluate(() =>
    [
      ...document.querySelectorAll<HTMLElement>(
        "button, input, select, a, .dial, .grip, .bars, [role=grid]",
      ),
    ]
      .filter((it) => it.tabIndex < 0)
      .filter((it) => !it.closest(".piano, [aria-label=Palette]")?.querySelector('[tabindex="0"]'))
      .map((it) => `unreached ${it.className}`),
  );
  return [...unnamed, ...unreached];
}

test("every control has a label and is reached by keyboard", async ({ page, studio }) => {
  studio.write("tone.csd", tone(220));
  const tables = { 1: { gen: -16, size: 64, args: [0, 64, 2, 1] } };
  const song = { type: "tracker", tracks: [{ name: "lead" }], sequences: { a: {} }, tables };
  await openPatch(page, studio, {
    nodes: { ...rack, ...playsTone.nodes, song, clock: { type: "transport" } },
    cues: [{ name: "one", commands: [] }],
  });
  for (const node of ["", "matrix", "synth"]) {
    await select(page, node);
    expect(await barred(page), node).toEqual([]);
  }

  // Tab really does visit each of the synth's knobs.
  const labels = (elements: Element[]) => elements.map((it) => it.ariaLabel);
  const knobs = await inspector(page).locator(".knob").evaluateAll(labels);
  expect(knobs.length).toBeGreaterThan(10);
  await field(inspector(page), "synth wave").focus();
  for (const label of knobs) {
    await page.keyboard.press("Tab");
    expect(await page.evaluate(() => document.activeElement?.ariaLabel)).toBe(label);
  }
  await button(page, "C4").press("ArrowRight");
  await expect(button(page, "C#4")).toBeFocused();
  await field(page, "Search the palette").press("ArrowDown");
  await expect(button(page, "Add new code")).toBeFocused();

  const sights = { Code: "Code of tone.csd", Tracker: "Rows of a", Tables: "Point 1", Cues: "Go" };
  for (const [view, label] of Object.entries(sights)) {
    await show(page, view);
    await expect(field(page, label)).toBeVisible();
    expect(await barred(page), view).toEqual([]);
  }
});
