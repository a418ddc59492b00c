export interface Complex {
  readonly re: number;
  readonly im: number;
}

export const complex = (re: number, im = 0): Complex => ({ re, im });
export const polar = (size: number, angle: number) => complex(size * Math.cos(angle), size * Math.sin(angle));
export const abs = (a: Complex) => Math.hypot(a.re, a.im);
export const add = (a: Complex, b: Complex) => complex(a.re + b.re, a.im + b.im);
export const sub = (a: Complex, b: Complex) => complex(a.re - b.re, a.im - b.im);
export const scale = (a: Complex, factor: number) => complex(a.re * factor, a.im * factor);
export const mul = (a: Complex, b: Complex) => complex(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
export const div = (a: Complex, b: Complex) => scale(mul(a, complex(b.re, -b.im)), abs(b) ** -2);
export const exp = (a: Complex) => polar(Math.exp(a.re), a.im);
/** The root with no negative real part. */
export const sqrt = (a: Complex) => polar(Math.sqrt(abs(a)), Math.atan2(a.im, a.re) / 2);
