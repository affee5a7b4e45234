import { expect, test } from "../fixture";
import { Sitter } from "./visitor";

test.use({ viewport: { width: 640, height: 400 } });

test("with no headset, the mouse and the keyboard do the same", async ({ page, studio }) => {
  const me = await Sitter.enter(page, studio);
  const synth = () => studio.state.patch.nodes.synth;
  const pitch = () => expect.poll(async () => Math.round((await studio.listen()).pitch));
  await expect(page.getByRole("button", { name: "No headset" })).toBeDisabled();
  await me.pick("welcome", "Create field");
  await me.find("tools");
  await me.pick("output", "in output.in");
  await me.pick("synth", "out synth.out");
  await expect.poll(() => studio.state.patch.connections).toEqual([["synth.out", "output.in"]]);

  await me.hover("synth", "key 9");
  await page.mouse.down();
  await pitch().toBe(220);
  await page.mouse.up();
  await me.drag("synth", "transpose", 0, -72);
  await expect.poll(() => synth()?.set).toEqual({ transpose: -24 });
  await page.keyboard.down("n");
  await pitch().toBe(110);
  await page.keyboard.up("n");

  await me.drag("synth", undefined, -40, 0);
  await expect.poll(() => (synth()?.place as number[])[0]).toBeLessThan(-0.15);
  await me.pick("synth", "delete");
  await me.sees(me.boards).not.toContain("synth");
  await page.keyboard.press("Control+z");
  await me.sees(me.boards).toContain("synth");

  await me.holdKey("ArrowRight", 18);
  await me.pick("files", "name");
  await page.keyboard.type("Wasd 2\n");
  await expect(me.message).toHaveText("Saved Wasd 2.orchard");

  // A room in which nothing changes is not drawn again.
  await me.sees(() => page.evaluate(() => window.drawCalls)).toEqual({});

  await studio.kill();
  await expect(me.message).toHaveText("The studio is not connected.");
  await studio.restart();
  await expect(me.message).toHaveText("The studio is connected again.");
});
