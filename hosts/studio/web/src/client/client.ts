import { maxMessageBytes } from "./protocol";
import type { Command, LogLine, Meters, Problem, Requests, ServerMessage, State } from "./protocol";
import { share, Store } from "./store";

/** Why a request was not carried out. */
export class Refusal extends Error {
  constructor(readonly problem: Problem) {
    super(problem.cause);
  }
}

export type Status = "connecting" | "open" | "lost";

const silenceMs = 10_000;
const longestRetryMs = 2000;
const logLines = 500;

/** The address of the socket that belongs to a page's address. */
export function socketAddress(page: string): string {
  const url = new URL(page);
  const scheme = url.protocol === "https:" ? "wss" : "ws";
  return `${scheme}://${url.host}/ws?token=${url.searchParams.get("token") ?? ""}`;
}

/** A link to the patcher or the room, with this page's token. */
export function linkTo(page: "index.html" | "field.html"): string {
  return `/${page}${location.search}`;
}

/** The connection to the engine. It connects again by itself, and is then sent everything anew. */
export class Client {
  readonly status = new Store<Status>("connecting");
  /** Null until the first one comes. While the connection is lost, the last one stays. */
  readonly state = new Store<State | null>(null);
  readonly meters = new Store<Meters>({ seconds: 0, peak: 0, load: 0, dropouts: 0, nodes: {} });
  readonly log = new Store<readonly LogLine[]>([]);
  /** What each other page last gave to `announce`. It comes from outside, so check its shape. */
  readonly peers = new Store<ReadonlyMap<number, unknown>>(new Map());
  /** This page's number among them. */
  peer = 0;

  private socket?: WebSocket;
  private timer?: ReturnType<typeof setTimeout>;
  private retryMs = 100;
  private nextId = 1;
  private readonly waiting = new Map<number, (result: unknown, error?: Problem) => void>();
  /** Sent again on each new connection. */
  private readonly standing = new Map<string, Command>();
  private onSound?: (samples: Float32Array) => void;

  constructor(private readonly address = socketAddress(location.href)) {
    this.connect();
  }

  /** Applies an engine command. When it resolves, `state` shows it. Rejects with a Refusal. */
  async send(command: Command): Promise<void> {
    await this.ask(command);
  }

  /** Makes one of the studio's own requests. Rejects with a Refusal. */
  request<Op extends keyof Requests>(op: Op, keys: Requests[Op][0]): Promise<Requests[Op][1]> {
    return this.ask({ ...keys, op }) as Promise<Requests[Op][1]>;
  }

  /** Sends without waiting, for notes and moving knobs. A refusal goes to `log`. */
  post(command: Command): void {
    if (this.status.get() === "open") this.socket?.send(JSON.stringify(command));
  }

  /** Chooses the nodes in `meters`, and those of them that come with a scope. */
  watch(nodes: string[], scopes: string[] = []): void {
    this.keep({ op: "watch", nodes, scopes });
  }

  /** Tells the other pages where this one is. */
  announce(data: unknown): void {
    this.keep({ op: "presence", data });
  }

  /** Streams interleaved sound to `listener`, or with none stops. SoundPlayer does this. */
  listen(listener?: (samples: Float32Array) => void): void {
    this.onSound = listener;
    this.keep({ op: "listen", on: listener !== undefined });
  }

  close(): void {
    this.drop();
  }

  private keep(command: Command): void {
    this.standing.set(command.op, command);
    this.post(command);
  }

  private ask(command: Command): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const id = this.nextId++;
      const text = JSON.stringify({ ...command, id });
      if (this.status.get() !== "open") throw new Refusal({ cause: "the studio is not connected" });
      if (new Blob([text]).size > maxMessageBytes) {
        throw new Refusal({ cause: "it is more than 4 MiB, which is too much to send" });
      }
      this.waiting.set(id, (result, error) =>
        error ? reject(new Refusal(error)) : resolve(result),
      );
      this.socket?.send(text);
    });
  }

  private connect(): void {
    this.socket = new WebSocket(this.address);
    this.socket.binaryType = "arraybuffer";
    this.socket.onclose = () => this.retry();
    this.socket.onmessage = ({ data }: MessageEvent<string | ArrayBuffer>) => {
      this.after(silenceMs, () => this.retry());
      if (typeof data === "string") this.receive(JSON.parse(data) as ServerMessage);
      else this.onSound?.(new Float32Array(data));
    };
    this.after(silenceMs, () => this.retry());
  }

  private after(ms: number, action: () => void): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(action, ms);
  }

  private drop(): void {
    clearTimeout(this.timer);
    if (this.socket) {
      this.socket.onclose = this.socket.onmessage = null;
      this.socket.close();
    }
    this.status.set("lost");
    this.peers.set(new Map());
    for (const settle of this.waiting.values()) settle(null, { cause: "the connection was lost" });
    this.waiting.clear();
  }

  private retry(): void {
    this.drop();
    this.after(this.retryMs, () => this.connect());
    this.retryMs = Math.min(2 * this.retryMs, longestRetryMs);
  }

  private receive(message: ServerMessage): void {
    switch (message.type) {
      case "hello":
        this.peer = message.peer;
        break;
      case "state":
        this.takeState(message);
        break;
      case "meters":
        this.meters.set(share(this.meters.get(), message));
        break;
      case "log":
        this.note(message);
        break;
      case "presence": {
        const peers = new Map(this.peers.get()).set(message.peer, message.data);
        if (message.data === null) peers.delete(message.peer);
        this.peers.set(peers);
        break;
      }
      case "reply":
        if (message.id !== undefined) {
          this.waiting.get(message.id)?.(message.result, message.error);
          this.waiting.delete(message.id);
        } else if (message.error) {
          this.note({ level: "warning", ...message.error });
        }
    }
  }

  private note(line: LogLine): void {
    this.log.set([...this.log.get().slice(1 - logLines), line]);
  }

  private takeState(message: Extract<ServerMessage, { type: "state" }>): void {
    const isFirst = this.status.get() !== "open";
    const old = this.state.get();
    const entries = Object.entries({ ...(isFirst ? {} : old?.nodes), ...message.nodes });
    const nodes = Object.fromEntries(entries.flatMap(([path, it]) => (it ? [[path, it]] : [])));
    const state = share<State>(old, { ...message, nodes });
    if (isFirst) {
      this.retryMs = 100;
      for (const command of this.standing.values()) this.socket?.send(JSON.stringify(command));
      // First, so that whoever hears of the state can already send.
      this.status.set("open");
    }
    this.state.set(state);
  }
}
