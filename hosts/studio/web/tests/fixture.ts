import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { test as base, expect } from "@playwright/test";
import { WebSocket } from "ws";
import { Client, socketAddress, type State } from "../src/client";
import { Sound } from "./sound";

// Node has no WebSocket of its own before version 22. This one also reports errors as events.
Object.assign(globalThis, {
  WebSocket: class extends WebSocket {
    constructor(address: string) {
      super(address);
      this.on("error", () => undefined);
    }
  },
});

const build =
  process.env.ORCHARD_BUILD ?? fileURLToPath(new URL("../../../../build", import.meta.url));

/**
 * The real server, in a project folder of its own. ORCHARD_BUILD names the build to run, and
 * ORCHARD_STUDIO_PAGES another folder of page files, such as dist.
 */
export class Studio {
  readonly folder = join(mkdtempSync(join(tmpdir(), "orchard-")), "project");
  /** The patcher's address, with the token. */
  url = "";
  /** What the server has printed, a line at a time. */
  printed: string[] = [];
  /** And on standard error. It is shown if a test fails. */
  said = "";
  /** A connection of the test's own, to set things up and to see what the engine holds. */
  client!: Client;
  private server?: ChildProcess;
  private words: string[] = [];

  constructor() {
    mkdirSync(this.folder);
  }

  /** The room's address. */
  get fieldUrl(): string {
    return this.url.replace("/?", "/field.html?");
  }

  get state(): State {
    const state = this.client.state.get();
    if (!state) throw new Error("The studio has not started.");
    return state;
  }

  write(file: string, contents: string | Uint8Array): void {
    mkdirSync(dirname(join(this.folder, file)), { recursive: true });
    writeFileSync(join(this.folder, file), contents);
  }

  read(file: string): string {
    return readFileSync(join(this.folder, file), "utf8");
  }

  /** Starts `orchard studio` with these words, in place of any that runs. */
  async start(...words: string[]): Promise<void> {
    this.words = words;
    await this.launch("0", undefined);
  }

  /** Starts it again at the same address, so that open pages find it. */
  async restart(): Promise<void> {
    const { port, searchParams } = new URL(this.url);
    await this.launch(port, searchParams.get("token") ?? undefined);
  }

  /** Ends it as a crash would. */
  async kill(): Promise<void> {
    const server = this.server;
    this.server = undefined;
    if (!server || server.exitCode !== null || server.signalCode !== null) return;
    server.kill("SIGKILL");
    await once(server, "exit");
    this.client?.close();
  }

  /** The next `seconds` of the engine's output. */
  async listen(seconds = 0.3): Promise<Sound> {
    const { rate, channels } = this.state.audio;
    const frames = Math.round(seconds * rate);
    const heard: number[] = [];
    // Sound from an earlier call may still be on its way.
    await this.client.send({ op: "listen", on: false });
    await new Promise<void>((done) =>
      this.client.listen((samples) => {
        for (const sample of samples) heard.push(sample);
        if (heard.length >= frames * channels) done();
      }),
    );
    this.client.listen();
    const channel = (_: unknown, c: number) =>
      Float32Array.from({ length: frames }, (_, i) => heard[i * channels + c] ?? 0);
    return new Sound(Array.from({ length: channels }, channel), rate);
  }

  private async launch(port: string, token: string | undefined): Promise<void> {
    await this.kill();
    const pages = process.env.ORCHARD_STUDIO_PAGES;
    const words = ["studio", "--no-browser", "--audio", "browser", "--port", port, ...this.words];
    const server = spawn(resolve(build, "bin/orchard"), words, {
      cwd: this.folder,
      env: {
        ...process.env,
        ORCHARD_STUDIO_TOKEN: token,
        ORCHARD_STUDIO_PAGES: pages && resolve(pages),
        XDG_DATA_HOME: dirname(this.folder),
        TMPDIR: dirname(this.folder),
        JACK_NO_START_SERVER: "1",
      },
      stdio: ["ignore", "pipe", "pipe"],
    });
    this.server = server;
    this.printed = [];
    server.stderr.on("data", (data: Buffer) => (this.said += data.toString()));
    this.url = await new Promise<string>((done, fail) => {
      server.on("error", fail).on("close", () => fail(new Error(this.said)));
      createInterface(server.stdout).on("line", (line) => {
        this.printed.push(line);
        done(line);
      });
    });
    this.client?.close();
    this.client = new Client(socketAddress(this.url));
    await expect.poll(() => this.client.state.get(), { intervals: [20] }).not.toBeNull();
  }
}

/** `studio` is running, with the starter patch. An error thrown in the page fails the test. */
export const test = base.extend<{ studio: Studio }>({
  studio: async ({ context }, use, info) => {
    const errors: Error[] = [];
    context.on("weberror", (error) => errors.push(error.error()));
    const studio = new Studio();
    try {
      await studio.start();
      await use(studio);
      if (info.status !== info.expectedStatus) console.error(studio.said);
    } finally {
      await studio.kill();
      studio.client?.close();
      rmSync(dirname(studio.folder), { recursive: true });
    }
    expect(errors).toEqual([]);
  },
});

export { expect, Sound };
