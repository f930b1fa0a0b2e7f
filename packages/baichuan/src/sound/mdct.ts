export const WINDOW_SAMPLES = 2048;
const INDEX_BITS = Math.log2(WINDOW_SAMPLES);
const PHASE_SAMPLES = (WINDOW_SAMPLES / 2 + 1) / 2;

/** AAC's forward transform under a sine window (ISO/IEC 14496-3, 4.6.11): 2048 samples give 1024 lines. */
export function mdct(samples: Int16Array): Float64Array {
  const real = new Float64Array(WINDOW_SAMPLES);
  const imaginary = new Float64Array(WINDOW_SAMPLES);
  // MDCT lines lie half a bin above those of a Fourier transform, so the input is shifted down in frequency by as much.
  samples.forEach((sample, n) => {
    const windowed = sample * Math.sin((Math.PI * (n + 0.5)) / WINDOW_SAMPLES);
    const angle = (Math.PI * n) / WINDOW_SAMPLES;
    const at = reverseBits(n);
    real[at] = windowed * Math.cos(angle);
    imaginary[at] = -windowed * Math.sin(angle);
  });
  fourierTransform(real, imaginary);
  return real.subarray(0, WINDOW_SAMPLES / 2).map((value, line) => {
    const angle = (2 * Math.PI * PHASE_SAMPLES * (line + 0.5)) / WINDOW_SAMPLES;
    return 2 * (value * Math.cos(angle) + (imaginary[line] ?? 0) * Math.sin(angle));
  });
}

function reverseBits(index: number): number {
  let reversed = 0;
  for (let bit = 0; bit < INDEX_BITS; bit++) reversed = (reversed << 1) | ((index >> bit) & 1);
  return reversed;
}

/** Radix 2, in place, on input in bit-reversed order. */
function fourierTransform(real: Float64Array, imaginary: Float64Array): void {
  for (let half = 1; half < WINDOW_SAMPLES; half *= 2) {
    for (let offset = 0; offset < half; offset++) {
      const cos = Math.cos((Math.PI * offset) / half);
      const sin = Math.sin((Math.PI * offset) / half);
      for (let even = offset; even < WINDOW_SAMPLES; even += 2 * half) {
        const odd = even + half;
        const evenReal = real[even] ?? 0;
        const evenImaginary = imaginary[even] ?? 0;
        const turnedReal = (real[odd] ?? 0) * cos + (imaginary[odd] ?? 0) * sin;
        const turnedImaginary = (imaginary[odd] ?? 0) * cos - (real[odd] ?? 0) * sin;
        real[even] = evenReal + turnedReal;
        imaginary[even] = evenImaginary + turnedImaginary;
        real[odd] = evenReal - turnedReal;
        imaginary[odd] = evenImaginary - turnedImaginary;
      }
    }
  }
}
