/** A stretch of the engine's output. */
export class Sound {
  constructor(
    readonly channels: Float32Array[],
    readonly rate: number,
  ) {}

  get peak(): number {
    return Math.max(...this.channels.map((c) => c.reduce((a, x) => Math.max(a, Math.abs(x)), 0)));
  }

  /** Of the first channel. */
  get rms(): number {
    const samples = this.channels[0] ?? new Float32Array();
    return Math.sqrt(samples.reduce((sum, x) => sum + x * x, 0) / samples.length);
  }

  /** The amplitude of the first channel at one frequency, through a Hann window. */
  level(hertz: number): number {
    const samples = this.channels[0] ?? new Float32Array();
    let real = 0;
    let imaginary = 0;
    samples.forEach((x, i) => {
      const windowed = x * (1 - Math.cos((2 * Math.PI * i) / samples.length));
      real += windowed * Math.cos((2 * Math.PI * hertz * i) / this.rate);
      imaginary += windowed * Math.sin((2 * Math.PI * hertz * i) / this.rate);
    });
    return (2 * Math.hypot(real, imaginary)) / samples.length;
  }

  /** The first channel's fundamental in hertz, by the YIN method, or 0 if it has none. */
  get pitch(): number {
    const samples = this.channels[0] ?? new Float32Array();
    const span = Math.min(4096, samples.length >> 1);
    const difference = (lag: number) => {
      let sum = 0;
      for (let i = 0; i < span; i++) sum += ((samples[i] ?? 0) - (samples[i + lag] ?? 0)) ** 2;
      return sum;
    };
    let total = 0;
    for (let lag = 1; lag < span - 1; lag++) {
      const here = difference(lag);
      total += here;
      if (!((here * lag) / total < 0.15)) continue;
      const [before, after] = [difference(lag - 1), difference(lag + 1)];
      if (after < here) continue;
      return this.rate / (lag + (before - after) / (2 * (before - 2 * here + after)));
    }
    return 0;
  }
}
