import FFT from "fft.js";

/** A discrete Fourier transform in place, on interleaved real and imaginary parts. */
export type Transform = (data: Float64Array) => void;

/** Multiplies the first `count` complex numbers of `a` by those of `b`. */
function multiply(out: Float64Array, a: Float64Array, b: Float64Array, count: number): void {
  for (let i = 0; i < 2 * count; i += 2) {
    const real = a[i] * b[i] - a[i + 1] * b[i + 1];
    out[i + 1] = a[i] * b[i + 1] + a[i + 1] * b[i];
    out[i] = real;
  }
}

/** Bluestein's algorithm: any length as a convolution of a length that fft.js takes. The data is not padded. */
function bluestein(length: number): Transform {
  const size = 2 ** Math.ceil(Math.log2(2 * length));
  const fft = new FFT(size);
  const chirp = new Float64Array(2 * length);
  const [work, spectrum, kernel] = [0, 1, 2].map(() => new Float64Array(2 * size));
  // k² is kept modulo 2 length, so that the angle stays small and exact.
  for (let k = 0, square = 0; k < length; square = (square + 2 * k++ + 1) % (2 * length)) {
    const angle = (Math.PI * square) / length;
    chirp.set([Math.cos(angle), -Math.sin(angle)], 2 * k);
    for (const place of [k, (size - k) % size]) work.set([Math.cos(angle), Math.sin(angle)], 2 * place);
  }
  fft.transform(kernel, work);
  return (data) => {
    multiply(work.fill(0), data, chirp, length);
    fft.transform(spectrum, work);
    multiply(spectrum, spectrum, kernel, size);
    fft.inverseTransform(work, spectrum);
    multiply(data, work, chirp, length);
  };
}

export function fourierTransform(length: number): Transform {
  if (length < 2 || length & (length - 1)) return bluestein(length);
  const fft = new FFT(length);
  const out = new Float64Array(2 * length);
  return (data) => {
    fft.transform(out, data);
    data.set(out);
  };
}
