const insulated = { domain: [[0, 1]], boundary: "insulated" };

/** Each with the place where it is read, and its value there if that has a closed form. stiff_rival.py states them too. */
export const STIFF = {
  equilibrium: {
    problem: {
      ...insulated,
      cells: 16,
      diffusivity: 0.1,
      time: 1,
      fields: { A: { initial: "1+cos(pi x)", source: "1e9(B-A)" }, B: { initial: 0, source: "1e9(A-B)" } },
    },
    at: 0,
    exact: (1 + Math.exp(-0.1 * Math.PI ** 2)) / 2,
  },
  robertson: {
    problem: {
      ...insulated,
      cells: 8,
      diffusivity: 1e-3,
      time: 4e5,
      fields: {
        A: { initial: 1, source: "-0.04A+1e4B C" },
        B: { initial: 0, source: "0.04A-1e4B C-3e7B^2" },
        C: { initial: 0, source: "3e7B^2" },
      },
    },
    at: 0.5,
  },
  traps: {
    problem: {
      domain: [[0, 1]],
      cells: 20,
      time: 3,
      parameters: { capture: 1e15, release: "1e13exp(-0.1)" },
      fields: {
        free: {
          initial: 0,
          source: "release*held-capture*(0.1-held)*free",
          boundary: { "x-": { value: 1e-4 }, "x+": { value: 0 } },
        },
        held: { initial: 0, diffusivity: 0, source: "capture*(0.1-held)*free-release*held" },
      },
    },
    at: 0.5,
  },
  ignition: {
    problem: {
      ...insulated,
      domain: [[0, 0.01]],
      cells: 16,
      diffusivity: 1e-7,
      time: 0.9,
      fields: {
        T: { initial: 450, source: "1e16exp(-15000/T)Y" },
        Y: { initial: 1, diffusivity: 0, source: "-1e13exp(-15000/T)Y" },
      },
    },
    at: 0.005,
    exact: 1450,
  },
  graded: {
    problem: {
      domain: [[0, 1]],
      cells: 16,
      diffusivity: "1+x",
      source: 1,
      initial: 1e6,
      time: 1e7,
      boundary: { "x-": "insulated", "x+": { convection: { coefficient: 1e-6, ambient: 0 } } },
    },
    at: 1,
  },
};
