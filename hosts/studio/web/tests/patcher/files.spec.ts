import { once } from "node:events";
import { existsSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { socketAddress } from "../../src/client";
import { expect, test } from "./page";
import { button, card, enter, field, fromMenu, hears, namesIn, openPatch, playsTone } from "./page";
import { select, show, sine, tone } from "./page";

test("saving warns before it overwrites, and work survives a crash", async ({ page, studio }) => {
  studio.write("song.orchard", "precious");
  await page.goto(studio.url);
  await fromMenu(page, "Save as…");
  await enter(field(page, "File name"), "song");
  await button(field(page, "Replace the file?"), "Cancel").click();
  expect(studio.read("song.orchard")).toBe("precious");
  await fromMenu(page, "Save");
  await button(page, "song.orchard").dblclick();
  await button(page, "Replace").click();
  await expect(page).toHaveTitle("song.orchard – Orchard");
  expect(studio.read("song.orchard")).toContain('"synth"');

  await studio.start("song.orchard");
  await page.goto(studio.url);
  await button(page, "Add chorus").click();
  const autosave = ".song.autosave.orchard";
  const autosaved = () => (existsSync(join(studio.folder, autosave)) ? studio.read(autosave) : "");
  await expect.poll(autosaved).toContain("chorus");
  await studio.kill();
  await expect(page.getByRole("alert")).toContainText("not answering");
  expect(studio.read("song.orchard")).not.toContain("chorus");

  await studio.restart();
  await expect(page.getByText("has been recovered")).toBeVisible();
  expect(namesIn(studio)).toContain("chorus");
  await fromMenu(page, "New");
  await button(field(page, "Discard the changes?"), "Cancel").click();
  await button(page, "Save it").click();
  await expect.poll(() => studio.read("song.orchard")).toContain("chorus");

  await fromMenu(page, "New");
  await expect(card(page, "chorus")).toBeHidden();
  await fromMenu(page, "Open…");
  await button(page, "song.orchard").dblclick();
  await expect(card(page, "chorus")).toBeVisible();
});

test("a patch is recorded, rendered and exported", async ({ page, studio }) => {
  studio.write("tone.csd", tone(220));
  await openPatch(page, studio, playsTone);
  await button(page, "Record").click();
  await expect(button(page, "Record")).toHaveAttribute("aria-pressed", "true");
  await hears(studio, 220);
  await button(page, "Record").click();
  await expect(page.getByRole("status")).toContainText("to take.wav");

  await fromMenu(page, "Render…");
  await enter(page.getByLabel("Seconds"), "0.5");
  await expect(page.getByRole("status")).toHaveText("rendered test.wav");
  for (const file of ["take.wav", "test.wav"]) {
    const { channels } = await studio.client.request("waveform", { file });
    expect(Math.max(...(channels[0]?.max ?? []))).toBeCloseTo(0.2, 2);
  }
  expect((await studio.client.request("waveform", { file: "test.wav" })).seconds).toBeCloseTo(0.5);

  await fromMenu(page, "Export as a plugin…");
  await page.getByLabel("Format").selectOption("LV2");
  await button(page, "Save and export").click();
  await expect(page.getByRole("status")).toContainText("exported ", { timeout: 90_000 });
  const bundle = (await page.getByRole("status").innerText()).replace("exported ", "");
  expect(existsSync(join(studio.folder, bundle, "manifest.ttl"))).toBe(true);
});

test("the page is refused without the token, from elsewhere and outside the folder", async ({
  page,
  studio,
}) => {
  const url = new URL(studio.url);
  const opens = (address: string) =>
    page.evaluate(
      (to) =>
        new Promise((answer) => {
          Object.assign(new WebSocket(to), {
            onmessage: () => answer(true),
            onclose: () => answer(false),
          });
        }),
      address,
    );
  await page.goto(`${url.origin}/`);
  await expect(page.getByText("token")).toBeVisible();
  await expect(card(page, "synth")).toBeHidden();

  // Another site, with the right token.
  const site = createServer((_, reply) => reply.end("elsewhere")).listen(0, "127.0.0.1");
  await once(site, "listening");
  await page.goto(`http://127.0.0.1:${(site.address() as AddressInfo).port}/`);
  site.close();
  expect(await opens(socketAddress(studio.url))).toBe(false);
  await page.goto(studio.url);
  expect(await opens(socketAddress(studio.url))).toBe(true);

  const outside = join(studio.folder, "../outside.orchard");
  writeFileSync(outside, JSON.stringify({ orchard: 1, ...sine }));
  symlinkSync(outside, join(studio.folder, "link.orchard"));
  const attempts = {
    "../outside.orchard": "Open…",
    "link.orchard": "Open…",
    "../new.orchard": "Save as…",
  };
  for (const [file, item] of Object.entries(attempts)) {
    await fromMenu(page, item);
    await enter(field(page, "File name"), file);
    await expect(page.getByRole("alert")).toContainText("outside");
    await button(page, "Dismiss").click();
  }
  expect(studio.state.file).toBeNull();
  expect(existsSync(join(studio.folder, "../new.orchard"))).toBe(false);
});

test("names from files are text, and a broken node says why", async ({ page, studio }) => {
  const markup = "<marquee id=planted>";
  studio.write(
    "tone.csd",
    tone(220).replace("instr 1", `; ${markup}\nprints "${markup}\\n"\ninstr 1`),
  );
  await openPatch(page, studio, {
    about: markup,
    nodes: {
      ...playsTone.nodes,
      [markup]: { type: "gain" },
      lost: { type: "csd", file: "gone.csd" },
    },
    connections: [["lost.out", "output.in"]],
    cues: [{ name: markup, commands: [] }],
  });
  await expect(card(page, "lost")).toContainText("gone.csd");
  await expect(page.locator(".react-flow__edge")).toHaveCount(1);
  await select(page, markup);
  await expect(card(page, markup).locator("header b")).toHaveText(markup);
  await expect(page.locator("#planted")).toHaveCount(0);
  await select(page, "tone");
  await button(page, "Edit the code").click();
  await expect(field(page, "Code of tone.csd")).toContainText(`; ${markup}`);
  await expect(page.locator("#planted")).toHaveCount(0);
  await show(page, "Cues");
  await expect(button(page, "Go")).toContainText(markup);
  await expect(page.locator("#planted")).toHaveCount(0);
});
