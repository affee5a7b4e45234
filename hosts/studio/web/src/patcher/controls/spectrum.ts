/** The amplitude in each bin of the last 2ⁿ samples, through a Hann window. */
export function spectrumOf(samples: readonly number[]): Float64Array {
  const bits = Math.floor(Math.log2(Math.max(samples.length, 2)));
  const size = 1 << bits;
  const real = new Float64Array(size);
  const imaginary = new Float64Array(size);
  samples.slice(-size).forEach((sample, i) => {
    let reversed = 0;
    for (let bit = 0; bit < bits; bit++) reversed = (reversed << 1) | ((i >> bit) & 1);
    real[reversed] = sample * (1 - Math.cos((2 * Math.PI * i) / size));
  });
  for (let half = 1; half < size; half *= 2) {
    for (let k = 0; k < half; k++) {
      const [cos, sin] = [Math.cos((Math.PI * k) / half), -Math.sin((Math.PI * k) / half)];
      for (let a = k; a < size; a += 2 * half) {
        const b = a + half;
        const x = real[b]! * cos - imaginary[b]! * sin;
        const y = real[b]! * sin + imaginary[b]! * cos;
        real[b] = real[a]! - x;
        imaginary[b] = imaginary[a]! - y;
        real[a]! += x;
        imaginary[a]! += y;
      }
    }
  }
  return real.slice(0, size / 2).map((x, i) => (2 * Math.hypot(x, imaginary[i]!)) / size);
}

/** Where to start drawing so that a steady tone stands still: its steepest rise through zero. */
export function triggerOf(samples: readonly number[]): number {
  let [best, steepest] = [0, 0];
  for (let i = 1; i < samples.length / 2; i++) {
    const [before, here] = [samples[i - 1]!, samples[i]!];
    if (before <= 0 && here > 0 && here - before > steepest) [best, steepest] = [i, here - before];
  }
  return best;
}
