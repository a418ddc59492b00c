import { expect, test } from "vitest";
import {
  assemble,
  baumannOdenBlocks,
  predictModeError,
  spectrum,
  stencilBlocks,
  symbols,
} from "../src/analysis/index.ts";
import { solve } from "../src/index.ts";
import { abs, add, complex, mul, polar, scale, sub } from "../src/numerics/complex.ts";
import { expectNear, expectRefusal, slab } from "./support.js";

const expectSame = (a, b, within = 1e-11) => expect(abs(sub(a, b))).toBeLessThan(within);

test.each([
  [-4 / 13, 1],
  [0.8, 3],
  [-1, 5],
])("Appendix A as printed, at c = %d and ω = %d", (c, omega) => {
  const h = (2 * Math.PI) / 12;
  const q = (h * omega) / 4;
  const { mu, sigma, branches } = symbols(c, { omega, cells: 12 });
  const Omega = -Math.cos(2 * q) * (16 - (7 + Math.cos(4 * q)) * c);
  const Delta = Math.sqrt(Omega ** 2 + 4 * c ** 2 * Math.sin(2 * q) ** 6);
  [1, -1].forEach((sign, k) => {
    const slow = add(
      complex(-(Math.sin(q) ** 2) * (7 - Math.cos(2 * q))),
      mul(complex(0, -sign), polar(4 * c * Math.sin(q) ** 5, sign * q)),
    );
    const fast = add(complex(-(Math.cos(q) ** 2) * (7 + Math.cos(2 * q))), polar(4 * c * Math.cos(q) ** 5, sign * q));
    expectSame(mu[k], scale(slow, 8 / (3 * h * h)));
    expectSame(sigma[k], scale(fast, 8 / (3 * h * h)));
    const symbol = (2 / (3 * h * h)) * (-(15 + Math.cos(4 * q)) + (5 + 3 * Math.cos(4 * q)) * c + sign * Delta);
    expectSame(branches[k].symbol, complex(symbol));
    const r = (Omega + sign * Delta) / (16 * c * Math.sin(q) * Math.cos(q) ** 5);
    expectSame(branches[k].r, complex(0, r), 1e-10);
    // The printed α₂ is i r₂/|r₂| = -sign(r), over the norm. Only the opposite sign makes an eigenvector.
    const [alpha, beta] = k === 0 ? [1, r] : [Math.sign(r), Math.abs(r)];
    expectSame(branches[k].alpha, complex(alpha / Math.hypot(1, r)));
    expectSame(branches[k].beta, complex(beta / Math.hypot(1, r)));
  });
});

test.each([0, -4 / 13, 1, 3, baumannOdenBlocks(), stencilBlocks([1, 2, -7, 3, 0, 1], [0, 1, 3, -9, 5, 0])])(
  "every mode of scheme %# is an eigenvector of the assembled matrix",
  (scheme) => {
    for (const cells of [7, 8]) {
      const Q = assemble(scheme, cells);
      for (let omega = -(cells >> 1); omega <= cells / 2; omega++) {
        const { branches } = symbols(scheme, { omega, cells });
        for (const { symbol, alpha, beta, eigenvector } of branches) {
          const psi = eigenvector();
          expectNear(Math.hypot(abs(alpha), abs(beta)), 1, 1e-14);
          Q.forEach((row, i) => {
            const rate = row.map((entry, j) => scale(psi[j], entry * (cells / (2 * Math.PI)) ** 2)).reduce(add);
            expectSame(rate, mul(symbol, psi[i]));
          });
        }
        const [one, other] = branches;
        expect(abs(sub(mul(one.alpha, other.beta), mul(one.beta, other.alpha)))).toBeGreaterThan(0.1);
      }
    }
  },
);

test.each([
  ["-4/13", 2],
  [0, 3],
  [1, -1],
  [0, 0],
  [0, 12],
  ["-4/13", 12],
])("the predicted error at c = %s, ω = %d is that of a run", (c, omega) => {
  const time = omega === 12 ? 0.01 : 0.3;
  const [cosine, sine] = ["cos", "sin"].map((wave) => {
    const exact = `exp(-(${omega})^2 t) ${wave}(${omega} x)`;
    const problem = { domain: [[0, "2pi"]], cells: 24, initial: exact, exact, boundary: "periodic", time };
    return solve({ ...problem, method: { c, filter: "none", tolerance: 1e-14 } }).error.l2;
  });
  const { l2, asymptoticL2 } = predictModeError(c, { omega, cells: 24, time });
  expectNear(Math.hypot(cosine, sine), l2, 1e-6 * l2 + 1e-14);
  if (omega !== 12) expectNear(asymptoticL2, l2, 0.05 * l2 + 1e-14);
});

test("the spectrum of each axis, and the stable step", () => {
  const problem = {
    domain: [
      [0, 1],
      [0, 2],
      [0, 1],
    ],
    cells: 16,
    diffusivity: [1, 1, 3],
    boundary: { x: { value: 0 }, y: "periodic", z: "insulated" },
  };
  const { axes, stableStep } = spectrum(problem);
  expectNear(axes[0].eigenvalues[0].re, -(Math.PI ** 2), 1e-7);
  expectNear(axes[1].eigenvalues[1].re, -(Math.PI ** 2), 1e-6);
  expectNear(axes[2].eigenvalues[1].re, -3 * Math.PI ** 2, 1e-5);
  expectNear(stableStep / (2.856 / ((320 / 13) * 256 * 4.25)), 1, 0.005);
  const radius = (closure, boundary) => spectrum({ ...slab, boundary, method: { c: 0, closure } }).axes[0].radius / 256;
  expectNear(radius("taylor", { value: 0 }), 64 / 3, 1e-9);
  expect(radius("extrapolated", { value: 0 })).toBeGreaterThan(21.5);
  expect(spectrum({ ...slab, method: { c: 3, closure: "taylor" } })).toMatchObject({
    stableStep: 0,
    axes: [{ stable: false }],
  });
  expectRefusal(() => spectrum({ ...slab, cells: 5000 }), "cells", /at most 400/);
  expectRefusal(() => spectrum({ ...problem, body: "x^2 + y^2 < 1" }), "", /plain box/);
  const ice = { conductivity: 2, density: 900, specificHeat: 2000, melting: { temperature: 0, latentHeat: 334000 } };
  expectRefusal(() => spectrum({ ...slab, material: ice }), "", /plain box/);
});
