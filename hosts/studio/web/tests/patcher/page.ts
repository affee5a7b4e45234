import type { Locator, Page } from "@playwright/test";
import { expect, type Studio, test as base } from "../fixture";

export { expect };

/** This page needs no WebGL, and is drawn many times faster without an emulated graphics card. */
export const test = base.extend({
  launchOptions: [
    ({ launchOptions }, use) => {
      const args = launchOptions.args?.filter((arg) => !/swiftshader|autoplay/.test(arg)) ?? [];
      return use({
        ...launchOptions,
        args: [...args, "--disable-gpu", "--disable-software-rasterizer"],
      });
    },
    { scope: "worker" },
  ],
});

export const card = (page: Page, name: string) => page.getByLabel(`Node ${name}`, { exact: true });

export const button = (within: Page | Locator, name: string) =>
  within.getByRole("button", { name, exact: true });

export const slider = (within: Page | Locator, name: string) =>
  within.getByRole("slider", { name, exact: true });

export const field = (within: Page | Locator, name: string) =>
  within.getByLabel(name, { exact: true });

export const inspector = (page: Page) => field(page, "Inspector");

export const show = (page: Page, view: string) => button(field(page, "Views"), view).click();

export const select = (page: Page, name: string) => field(page, "Selected node").selectOption(name);

/** Starts the studio on this patch, and opens the page. */
export async function openPatch(page: Page, studio: Studio, patch: object): Promise<void> {
  const whole = { orchard: 1, channels: { in: 0, out: 2 }, connections: [], ...patch };
  studio.write("test.orchard", JSON.stringify(whole));
  await studio.start("test.orchard");
  await page.goto(studio.url);
  await expect(field(page, "Selected node")).toBeVisible();
}

export async function fromMenu(page: Page, item: string): Promise<void> {
  await button(page, "File").click();
  await page.getByRole("menuitem", { name: item, exact: true }).click();
}

export async function enter(input: Locator, text: string): Promise<void> {
  await input.fill(text);
  await input.press("Enter");
}

/** Presses the middle of `from`, and lets go this many pixels away. */
export async function dragBy(from: Locator, dx: number, dy: number): Promise<void> {
  await from.hover();
  const { x, y, width, height } = (await from.boundingBox())!;
  const { mouse } = from.page();
  await mouse.down();
  await mouse.move(x + width / 2 + dx, y + height / 2 + dy, { steps: 4 });
  await mouse.up();
}

/** Drags between two sockets, each given by its address and side. */
export async function wire(page: Page, from: string, to: string, toSide = "target") {
  const socket = (address: string, side: string) => {
    const [node, port] = address.split(".");
    return page.locator(`.${side}[data-nodeid="${node}"][data-handleid="${port}"]`);
  };
  const middle = async (it: Locator) => {
    await it.hover();
    const { x, y, width, height } = (await it.boundingBox())!;
    return [x + width / 2, y + height / 2] as const;
  };
  const end = await middle(socket(to, toSide));
  await middle(socket(from, "source"));
  await page.mouse.down();
  await page.mouse.move(...end, { steps: 4 });
  await page.mouse.up();
}

export const valueOf = (studio: Studio, node: string, port: string) =>
  studio.state.patch.nodes[node]?.set?.[port];

export const namesIn = (studio: Studio) => Object.keys(studio.state.patch.nodes).sort();

/** Waits until the engine's output has this pitch, to half a hertz. */
export async function hears(studio: Studio, hertz: number): Promise<void> {
  await expect.poll(async () => (await studio.listen(0.2)).pitch).toBeCloseTo(hertz, 0);
}

export async function hearsNothing(studio: Studio): Promise<void> {
  await expect.poll(async () => (await studio.listen(0.1)).peak).toBeLessThan(1e-4);
}

/** A sine synth on the output. */
export const sine = {
  nodes: { synth: { type: "synth", set: { wave: 0, release: 0.01 } } },
  connections: [["synth.out", "output.in"]],
};

export const tone = (hertz: number) => `<CsoundSynthesizer>
<CsInstruments>
nchnls = 2
0dbfs = 1
gisteps ftgen 1, 0, 8, -2, 0, 0.25, 0.5
instr 1
  aout poscil 0.2, ${hertz}
  out aout, aout
endin
</CsInstruments>
<CsScore>
i 1 0 z
</CsScore>
</CsoundSynthesizer>
`;

export const playsTone = {
  nodes: { tone: { type: "csd", file: "tone.csd" } },
  connections: [["tone.out", "output.in"]],
};
