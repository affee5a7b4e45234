import { expect, test } from "./page";
import {
  button,
  card,
  field,
  hears,
  inspector,
  openPatch,
  playsTone,
  show,
  slider,
  tone,
} from "./page";

test("an error is shown on its line while the old sound goes on", async ({ page, studio }) => {
  studio.write("tone.csd", tone(220));
  await openPatch(page, studio, playsTone);
  await button(page, "Edit the code of tone").click();
  await expect(page.locator(".cs-opcode", { hasText: "poscil" })).toBeVisible();
  const retype = async (from: string, to: string) => {
    await page.locator(".cm-line", { hasText: from }).click();
    await page.keyboard.press("End");
    await page.keyboard.press("Shift+Home");
    await page.keyboard.type(to);
  };

  await retype("poscil", "aout poscill 0.2, 330");
  await page.keyboard.press("Control+Enter");
  await expect(page.getByRole("alert")).toContainText("tone.csd:7:");
  await expect(page.locator(".cm-line:has(.cm-lintRange-error)")).toContainText("poscill");
  expect(studio.read("tone.csd")).toBe(tone(220));
  await hears(studio, 220);

  // The edit outlives a visit to another view.
  await show(page, "Patch");
  await show(page, "Code");
  await retype("poscill", "aout posc");
  await page.getByRole("option", { name: /^poscil3/ }).click();
  await page.keyboard.type(" 0.2, 330");
  await button(page, "Apply").click();
  await hears(studio, 330);
  await expect(page.getByRole("alert")).toBeHidden();
  expect(studio.read("tone.csd")).toContain("aout poscil3 0.2, 330");

  // A change from elsewhere does not replace what is being typed.
  await retype("poscil3", "aout poscil 0.2, 550");
  await studio.client.request("write", { file: "tone.csd", text: tone(440), overwrite: true });
  await expect(page.getByText("changed elsewhere")).toBeVisible();
  await expect(field(page, "Code of tone.csd")).toContainText("550");
  await button(page, "Load that version").click();
  await expect(field(page, "Code of tone.csd")).toContainText("440");
});

test("a new document plays at once, and a library sound is copied to be edited", async ({
  page,
  studio,
}) => {
  await openPatch(page, studio, { nodes: {} });
  await show(page, "Code");
  await button(page, "New document").click();
  await slider(inspector(page), "sound cutoff").focus();
  await page.keyboard.down("h");
  await hears(studio, 440);
  await page.keyboard.up("h");

  await show(page, "Patch");
  await button(page, "Add wind").click();
  await card(page, "wind").locator("header b").dblclick();
  await expect(button(page, "Apply")).toBeDisabled();
  await button(page, "Edit a copy").click();
  await expect(button(page, "Apply")).toBeEnabled();
  expect(studio.read(studio.state.nodes.wind?.file ?? "")).toContain("instr Wind");
});
