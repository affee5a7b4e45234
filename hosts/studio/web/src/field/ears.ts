import { type Client, SoundPlayer } from "../client";
import type { Board } from "./board";
import type { Pose } from "./pose";

const modes = ["speakers", "direct", "off"] as const;

/**
 * Plays each output channel from its speaker in the room. The panners are the page's own, so each
 * listener has a head of their own, and turning it waits for no network.
 */
export class Ears {
  private chosen?: (typeof modes)[number];
  private readonly player: SoundPlayer;
  private routed?: { output: GainNode; count: number };
  private panners: PannerNode[] = [];
  private mayPlay = false;

  constructor(private readonly client: Client) {
    this.player = new SoundPlayer(client);
    const allow = () => {
      this.mayPlay = true;
      if (this.mode !== "off") this.player.start();
    };
    for (const type of ["pointerup", "keydown"]) addEventListener(type, allow);
  }

  /** At first it is off only on the computer whose own sound card is playing. */
  get mode(): (typeof modes)[number] {
    const isHeard = !this.client.state.get()?.audio.streamed && location.protocol !== "https:";
    return this.chosen ?? (isHeard ? "off" : "speakers");
  }

  nextMode(): void {
    this.chosen = modes[(modes.indexOf(this.mode) + 1) % modes.length];
    if (this.mode === "off") this.player.stop();
  }

  follow(head: Pose, speakers: Board[]): void {
    if (this.mayPlay && this.mode !== "off" && !this.player.output.get()) this.player.start();
    const output = this.player.output.get();
    if (!output) return;
    const count = this.mode === "speakers" ? Math.min(speakers.length, 32) : 0;
    if (this.routed?.output !== output || this.routed.count !== count) this.route(output, count);
    // The listener stays at the origin, since not every browser can move it smoothly.
    const inverse = head.quaternion.clone().invert();
    this.panners.forEach((panner, channel) => {
      const at = speakers[channel]?.mesh.position.clone().sub(head.position);
      if (!at) return;
      at.applyQuaternion(inverse);
      panner.positionX.value = at.x;
      panner.positionY.value = at.y;
      panner.positionZ.value = at.z;
    });
  }

  private route(output: GainNode, count: number): void {
    const { context } = output;
    this.routed = { output, count };
    output.disconnect();
    for (const panner of this.panners) panner.disconnect();
    this.panners = [];
    if (count === 0) {
      output.connect(context.destination);
      return;
    }
    const splitter = output.connect(new ChannelSplitterNode(context, { numberOfOutputs: count }));
    for (let channel = 0; channel < count; channel++) {
      const panner = new PannerNode(context, { panningModel: "HRTF", refDistance: 2 });
      splitter.connect(panner, channel).connect(context.destination);
      this.panners.push(panner);
    }
  }
}
