import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import { build, type Rollup } from "vite";
import type * as Library from "../src/client";
import { socketAddress } from "../src/client";
import { expect, Sound, test } from "./fixture";

declare const library: typeof Library;
declare const client: Library.Client;

/** The client alone, as a script that connects. */
async function clientScript(): Promise<string> {
  const entry = fileURLToPath(new URL("../src/client/index.ts", import.meta.url));
  const [bundle] = (await build({
    configFile: false,
    logLevel: "warn",
    build: { write: false, lib: { entry, name: "library", formats: ["iife"] } },
  })) as Rollup.RollupOutput[];
  return `${bundle?.output[0].code}; window.library = library; window.client = new library.Client(); 0`;
}

test("the client plays the stream, and catches up after a crash", async ({ page, studio }) => {
  // An address of the studio's with none of its pages.
  await page.goto(studio.url.replace("/?", "/blank?"));
  await page.evaluate(await clientScript());
  const status = () => page.evaluate(() => client.status.get());
  await expect.poll(status).toBe("open");
  await page.evaluate(async () => {
    await client.send({ op: "set", port: "synth.unison", value: 1 });
    await client.send({ op: "remove", node: "scope" });
    client.watch(["synth"]);
    client.announce("here");
    const player = new library.SoundPlayer(client);
    player.start();
    const output = player.output.get()!;
    Object.assign(window, { ear: output.connect(new AnalyserNode(output.context)) });
  });
  expect(await page.evaluate(() => client.send({ op: "undo!" }).catch(String))).toContain("undo!");

  await studio.kill();
  await expect.poll(status).toBe("lost");
  await studio.restart();
  await studio.client.send({ op: "remove", node: "filter" });
  await studio.client.send({ op: "connect", from: "synth.out", to: "output.in" });
  await studio.client.send({ op: "midi", bytes: [144, 69, 100] });
  await expect
    .poll(() => page.evaluate(() => Object.keys(client.state.get()!.nodes).sort()))
    .toEqual(["echo", "input", "output", "synth"]);
  await expect.poll(() => [...studio.client.peers.get().values()]).toEqual(["here"]);
  await expect
    .poll(() => page.evaluate(() => client.meters.get().nodes.synth?.peaks[0] ?? 0))
    .toBeGreaterThan(0);

  const heard = async () => {
    const samples = await page.evaluate(() => {
      const data = new Float32Array(2048);
      (window as unknown as { ear: AnalyserNode }).ear.getFloatTimeDomainData(data);
      return [...data];
    });
    return new Sound([Float32Array.from(samples)], studio.state.audio.rate).pitch;
  };
  await expect.poll(heard).toBeCloseTo(440, 0);
  expect((await studio.listen()).pitch).toBeCloseTo(440, 0);
});

test("a browser is refused with no token, or from another origin", async ({ page, studio }) => {
  const connects = (address: string) =>
    page.evaluate(
      (to) =>
        new Promise((done) => {
          const socket = new WebSocket(to);
          socket.onopen = () => done(true);
          socket.onerror = () => done(false);
        }),
      address,
    );
  const bare = new URL(studio.url).origin;
  expect((await page.goto(bare))?.status()).toBe(403);
  expect(await connects(socketAddress(bare))).toBe(false);
  expect(await connects(socketAddress(studio.url))).toBe(true);

  const other = createServer((_, response) => response.end("another site")).listen(0, "127.0.0.1");
  try {
    await once(other, "listening");
    await page.goto(`http://127.0.0.1:${(other.address() as AddressInfo).port}/`);
    expect(await connects(socketAddress(studio.url))).toBe(false);
  } finally {
    other.close();
    other.closeAllConnections();
  }
});

test.describe("over HTTPS", () => {
  test.use({ ignoreHTTPSErrors: true });

  test("a page is a secure context, as WebXR needs, and connects", async ({ page, studio }) => {
    await studio.start("--lan", "127.0.0.2");
    await expect.poll(() => studio.printed[1]).toMatch(/^https:/);
    await page.goto(studio.printed[1]!.replace("field.html", "blank"));
    await page.evaluate(await clientScript());
    expect(await page.evaluate(() => isSecureContext)).toBe(true);
    await expect.poll(() => page.evaluate(() => client.state.get()?.patch.orchard)).toBe(1);
  });
});
