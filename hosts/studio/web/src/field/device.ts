import { type Client, type Command, liveValue, type Port } from "../client";
import type { Device, Edit } from "./widget";

/** A node of the engine's patch. */
export class LiveDevice implements Device {
  /** Values under a hand, which the engine has yet to confirm. */
  private readonly turning = new Map<string, number>();
  private known?: { ports: Port[]; byName: Map<string, Port> };

  constructor(
    private readonly client: Client,
    private readonly keep: (commands: Command[]) => Promise<unknown>,
    readonly name: string,
    readonly type: string,
    readonly ports: readonly Port[],
  ) {}

  value(port: Port): number {
    const ports = this.client.state.get()?.nodes[this.name]?.ports ?? [];
    if (this.known?.ports !== ports) {
      this.known = { ports, byName: new Map(ports.map((it) => [it.name, it])) };
    }
    const now = this.known.byName.get(port.name) ?? port;
    return this.turning.get(port.name) ?? liveValue(this.client.meters.get(), this.name, now);
  }

  edit(): Edit {
    const changes = new Map<string, number>();
    const command = (name: string, value: number) => ({
      op: "set",
      port: `${this.name}.${name}`,
      value,
    });
    return {
      set: (port, value) => {
        if (value === this.value(port)) return;
        changes.set(port.name, value);
        this.turning.set(port.name, value);
        this.client.post({ ...command(port.name, value), live: true });
      },
      end: () => {
        if (changes.size === 0) return;
        void this.keep([...changes].map((change) => command(...change))).then(() => {
          for (const [name, value] of changes) {
            if (this.turning.get(name) === value) this.turning.delete(name);
          }
        });
      },
    };
  }

  send(port: Port, command: Command): void {
    this.client.post({ ...command, port: `${this.name}.${port.name}` });
  }

  scope(): number[][] | undefined {
    return this.client.meters.get().nodes[this.name]?.scope;
  }
}
