import { Quaternion, Vector3 } from "three";
import { colours, hues } from "../../src/field/paint";
import { expect, test } from "../fixture";
import { openPatch, wire } from "../patcher/page";
import { Wearer } from "./visitor";

test.use({ viewport: { width: 320, height: 200 }, ignoreHTTPSErrors: true });

/** Which ear gets over 3 dB more of the page's sound. */
async function louderEar({ page }: Wearer): Promise<string> {
  const [left = 0, right = 0] = await page.evaluate(() => window.ears());
  if (left + right < 1e-5) return "silence";
  return left > 2 * right ? "left" : right > 2 * left ? "right" : "neither";
}

test("two people each hear a speaker from where it stands", async ({ context, studio }) => {
  const patch = {
    orchard: 1,
    nodes: { hiss: { type: "noise", channels: 1 } },
    connections: [["hiss.out", "output.in:0"]],
    places: { "speaker 1": [0, 1.6, -2] },
  };
  studio.write("hiss.orchard", JSON.stringify(patch));
  await studio.start("hiss.orchard", "--lan", "127.0.0.2");
  const me = await Wearer.enter(await context.newPage(), studio);
  await me.pick("welcome", "Join");
  const hears = (who: Wearer) => expect.poll(() => louderEar(who));
  await hears(me).toBe("neither");
  await me.look(-90);
  await hears(me).toBe("left");

  // As a standalone headset comes in.
  const link = () => /https:\S+/.exec(studio.printed.join("\n"))?.[0] ?? "";
  await expect.poll(link).toContain("127.0.0.2");
  const you = await Wearer.enter(await context.newPage(), link());
  await you.look(90);
  await hears(you).toBe("right");
  await hears(me).toBe("left");

  // Carried past both of them, to the back of the room.
  await me.touch("speaker 1");
  await me.button("right", "squeeze", 1);
  await me.shift(0, 0, 4);
  await me.button("right", "squeeze", 0);
  await hears(me).toBe("right");
  await you.sees(() => louderEar(you)).toBe("left");
  expect(studio.state.patch.places).toMatchObject({ "speaker 1": [0, 1.6, 2, 0, 0] });

  // Direct sound ignores the head.
  await me.pick("tools", "Sound");
  await hears(me).toBe("left");

  await test.step("they see each other's head and hands", async () => {
    await you.pick("welcome", "Join");
    const peer = await me.page.evaluate(() => window.field.room.client.peer);
    const head = new Vector3(1, 1.7, 0.5);
    const hands = { left: new Vector3(0.7, 1.2, 0.2), right: new Vector3(1.3, 1.9, 0.1) };
    await me.look(0, 0, head);
    await me.hold("left", hands.left, new Quaternion());
    await me.hold("right", hands.right, new Quaternion());
    // Another page's presence can be anything.
    studio.client.announce({ field: [[0, "1", null]] });
    for (const part of [head, hands.left, hands.right]) {
      await you.sees(() => you.coloursAt(part, 0.08)).toContain(hues[peer % hues.length]);
    }
    await me.page.close();
    await you.sees(() => you.coloursAt(head, 0.08)).toEqual([]);
  });
});

test("a wire made in the room is in the patcher, and the reverse", async ({ context, studio }) => {
  const patcher = await context.newPage();
  await patcher.setViewportSize({ width: 1100, height: 600 });
  await openPatch(patcher, studio, { nodes: { hum: { type: "lfo" }, amp: { type: "gain" } } });
  const me = await Wearer.enter(await context.newPage(), studio);
  await me.pick("welcome", "Join");
  await me.wire("hum.out", "amp.in");
  await expect(patcher.getByLabel("Wire from hum.out to amp.in", { exact: true })).toHaveCount(1);

  expect(await me.colours("output", "in output.in")).toEqual([colours.idle]);
  await wire(patcher, "amp.out", "output.in");
  await me.sees(() => me.colours("output", "in output.in")).not.toContain(colours.idle);
  const [colour] = await me.colours("output", "in output.in");
  expect(await me.colours("amp", "out amp.out")).toEqual([colour]);
});
