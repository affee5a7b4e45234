import type { Client } from "./client";
import { Store } from "./store";

const leastLeadSeconds = 0.06;
const mostLeadSeconds = 0.4;

/** Decides when each piece of a stream is played, in frames of the page's own clock. */
export class Pacer {
  private next = -1;
  private leadSeconds = leastLeadSeconds;

  constructor(private readonly rate: number) {}

  /** Null if the piece must be left out, because too much is waiting already. */
  place(now: number, frames: number): number | null {
    if (this.next < now) {
      // After a gap it keeps more in hand.
      if (this.next >= 0) this.leadSeconds = Math.min(1.5 * this.leadSeconds, mostLeadSeconds);
      this.next = Math.ceil(now + this.leadSeconds * this.rate);
    }
    if (this.next - now > (2 * this.leadSeconds + 0.05) * this.rate) return null;
    this.next += frames;
    return this.next - frames;
  }
}

/** Plays the engine's sound in the page. */
export class SoundPlayer {
  /**
   * Carries all the channels while it plays, and is connected to its context's destination.
   * To place the sound in a room, disconnect it and connect it elsewhere.
   */
  readonly output = new Store<GainNode | null>(null);

  constructor(private readonly client: Client) {}

  /** Browsers allow this only after a click or a key. It does nothing if it is playing. */
  start(): void {
    const audio = this.client.state.get()?.audio;
    const playing = this.output.get();
    if (playing) void (playing.context as AudioContext).resume();
    if (playing || !audio) return;
    const context = new AudioContext({ sampleRate: audio.rate, latencyHint: "interactive" });
    const output = new GainNode(context);
    const pacer = new Pacer(audio.rate);
    output.connect(context.destination);
    this.client.listen((samples) => {
      const { rate, channels } = this.client.state.get()?.audio ?? audio;
      if (rate !== audio.rate) {
        this.stop();
        this.start();
        return;
      }
      const frames = Math.floor(samples.length / channels);
      if (context.state !== "running" || frames === 0) return;
      const start = pacer.place(context.currentTime * rate, frames);
      if (start === null) return;
      const buffer = context.createBuffer(channels, frames, rate);
      for (let channel = 0; channel < channels; channel++) {
        const data = buffer.getChannelData(channel);
        for (let i = 0; i < frames; i++) data[i] = samples[i * channels + channel] ?? 0;
      }
      const source = new AudioBufferSourceNode(context, { buffer });
      source.connect(output);
      source.start(start / rate);
    });
    this.output.set(output);
  }

  stop(): void {
    this.client.listen();
    void (this.output.get()?.context as AudioContext | undefined)?.close();
    this.output.set(null);
  }
}
