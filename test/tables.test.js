import { describe, expect, test } from "vitest";
import { createSimulation, solve } from "../src/index.ts";
import { readCsv } from "../src/io/index.ts";
import { distance, expectNear, expectRefusal, noise, slab, unitBox } from "./support.js";

const pot = { domain: [[0, 1]], cells: 6, initial: 0, boundary: "insulated" };

describe("tables", () => {
  test.each(["rk6", "exponential"])("steps land on the kinks, under %s", (integrator) => {
    const t = Array.from(noise(200), (jitter, i) => (i && i + 0.4 * jitter) / 100);
    const values = noise(200, 5);
    const area = t.slice(1).reduce((sum, time, i) => sum + ((time - t[i]) * (values[i] + values[i + 1])) / 2, 0);
    for (const more of [{}, { fields: { u: {}, v: { source: "u" } } }]) {
      const { integral, stats } = solve({
        ...pot,
        ...more,
        source: { t, values },
        time: t.at(-1),
        method: { integrator },
      });
      expectNear(integral(), area, 1e-13);
      if (integrator === "exponential" && !more.fields) expect(stats.steps).toBe(199);
    }
  });

  test("the axis listed first runs fastest, and a cubic table is exact for cubics", () => {
    const [x, y, t] = [
      [0, 0.1, 0.5, 0.7, 1],
      [0, 0.3, 0.4, 1],
      [0, 0.2, 0.5, 1],
    ];
    const f = (a, b, c) => a ** 3 - a * b * b * c + c ** 3;
    const box = { ...pot, domain: unitBox(2), time: 1 };
    const expected = solve({ ...box, source: "x^3 - x y^2 t + t^3" }).values;
    const byX = t.flatMap((c) => y.flatMap((b) => x.map((a) => f(a, b, c))));
    const byT = x.flatMap((a) => y.flatMap((b) => t.map((c) => f(a, b, c))));
    for (const source of [
      { x, y, t, values: byX },
      { t, y, x, values: byT },
    ]) {
      expect(distance(solve({ ...box, source: { ...source, interpolation: "cubic" } }).values, expected)).toBeLessThan(
        1e-12,
      );
    }
  });

  test("serve for a start and along a wall", () => {
    const ramp = { y: [0, 1], values: [1, 3] };
    expect(
      solve({ ...pot, domain: unitBox(2), initial: ramp, boundary: { value: ramp }, exact: "1+2y", time: 0.1 }).error
        .max,
    ).toBeLessThan(1e-12);
  });

  test("a year of hourly wall data takes one step an hour", () => {
    const t = Array.from({ length: 8761 }, (_, hour) => 3600 * hour);
    const exact = "10 + 8 exp(-k x) sin(w t - k x)";
    const value = {
      t,
      values: t.map((time) => 10 + 8 * Math.sin((2 * Math.PI * time) / 86_400)),
      interpolation: "cubic",
    };
    const soil = {
      domain: [[0, 1]],
      cells: 32,
      diffusivity: 5e-7,
      parameters: { w: "2pi/86400", k: "sqrt(w/1e-6)" },
      initial: exact,
      exact,
    };
    const { stats, error } = solve({ ...soil, boundary: { "x-": { value }, "x+": { value: exact } }, time: t.at(-1) });
    expect([stats.steps, error.max < 2e-3]).toEqual([8760, true]);
  });

  test.each([
    [{ source: { t: [0, 0.05], values: [1, 2] } }, "source", /range is t = 0 to 0.05, but the run needs t = 0 to 0.1/],
    [{ boundary: { value: { t: [0.01, 1], values: [1, 2] } } }, "boundary.value", /Extend the table/],
    [{ initial: { x: [0, 0.7], values: [1, 2] } }, "initial", /x = 0 to 0.7/],
    [{ source: { t: [0, 1, 1], values: [1, 2, 3] } }, "source.t[2]", /increasing/],
    [{ source: { t: [0, 1], values: [1] } }, "source.values", /1 values/],
    [{ source: { t: [0, 1], values: [1, null] } }, "source.values[1]", /finite/],
    [{ source: { t: [0, 1], values: [1, 2], interpolation: "cubic" } }, "source.t", /needs 4/],
    [{ source: { time: [0, 1], values: [1, 2] } }, "source.time", /unknown key/],
    [{ source: { y: [0, 1], values: [1, 2] } }, "source.y", /1D/],
    [{ source: { file: "a.csv" } }, "source", /loadProblem/],
    [{ source: { t: [0, 1], values: [1, 2] }, time: "steady" }, "source", /steady/],
  ])("refusal %#", (change, path, message) => expectRefusal(() => solve({ ...slab, ...change }), path, message));

  test("a simulation will not go beyond one", () => {
    const simulation = createSimulation({ ...slab, source: { t: [0, 1], values: [1, 2] } });
    expectRefusal(() => simulation.advanceTo(2), "source", /range/);
    expect(simulation.time).toBe(0);
  });
});

describe("CSV as people save it", () => {
  const expected = { t: Float64Array.of(0, 1800, 90_000), values: Float64Array.of(20.5, -1.25, 1022) };
  const clean = "t,temp\n0,20.5\n1800,-1.25\n90000,1022\n";
  const stamped = (...stamps) => `Time;Temp\n${stamps.map((stamp, i) => `${stamp};${expected.values[i]}`).join("\n")}`;

  test.each([
    ["clean", clean],
    ["a byte-order mark and CRLF", Buffer.from(`\ufeff${clean.replaceAll("\n", "\r\n")}`)],
    ["UTF-16", Buffer.from(`\ufeff${clean.replaceAll(",", "\t")}`, "utf16le")],
    ["UTF-16, big-endian and unmarked", Buffer.from(clean, "utf16le").swap16()],
    ["Windows-1252, with units", Buffer.from(clean.replace("t,temp", "time [s],temp (°C)"), "latin1")],
    ["semicolons and decimal commas", "sep=;\nt;temp;\n0;20,5;\n1800;−1,25;\n90.000;1.022;\n"],
    ["quoted decimal commas", 't,temp\n0,"20,5"\n1800,"-1,25"\n90000,1022'],
    ["spaces", "  t (s)   temp (°C)\n  0   20.5\n 1800  -1.25\n90000 1.022e3\n"],
    ["spaces and decimal commas", "t temp\n0 20,5\n1800 -1,25\n90000 1022\n"],
    [
      "a title, a preamble and blank rows",
      `Logger 7, north wall\n2025-01-31\nSerial,1234\n\n${clean.replace("\n1800", "\n,\n\n1800")}`,
    ],
    ["a row of units, and capitals", clean.replace("t,temp", "TIME,TEMP\ns,°C")],
    ["NumPy's commented header", `# ${clean}`],
    ["other columns, in another order", "note,temp,T,t\nok,20.5,1,0\n,-1.25,2,1800\nok,1022,3,90000"],
    ["ISO timestamps", stamped("2025-03-30T00:30:00+01:00", "2025-03-30T00:00:00Z", "2025-03-31T02:30:00+02:00")],
    ["day-first dates", stamped("31/01/2025 23:00", "31/01/2025 23:30", "02/02/2025 00:00")],
    ["month-first dates", stamped("1/31/25 11:00 PM", "1/31/25 11:30 PM", "2/2/25 12:00 AM")],
    ["month names", stamped("31 Jan 2025 23:00", "January 31, 2025 23:30", "02-Feb-25 00:00")],
    [
      "a date and a time apart",
      "Date;Time;Temp\n01.02.2025;23:00:00;20,5\n01.02.2025;23:30:00;-1,25\n03.02.2025;00:00:00;1022",
    ],
  ])("%s", (_, contents) => expect(readCsv(contents, { column: "temp" })).toEqual(expected));

  test("with no header, with t beside T, and with the options that settle a doubt", () => {
    for (const text of [clean.slice(7), clean.replace("temp", "T"), "0;20,5\n1800;-1,25\n90000;1022"])
      expect(readCsv(text)).toEqual(expected);
    expect(readCsv("t (h),u\n0,20.5\n0.5,-1.25\n25,1022", { timeScale: 3600 })).toEqual(expected);
    expect(
      readCsv(stamped("01/02/2025 23:00", "01/02/2025 23:30", "03/02/2025 00:00"), { dateOrder: "day-first" }),
    ).toEqual(expected);
  });

  test("rows over two axes, in any order", () => {
    const { x, y, values } = readCsv("y,x,T\n1,0,3\n0,0,1\n0,2,2\n1,2,4");
    expect([x, y, values].map((list) => [...list])).toEqual([
      [0, 2],
      [0, 1],
      [1, 2, 3, 4],
    ]);
  });

  test.each([
    ["t,u\n0,1\n1,\n2,3", /line 3: the value of "u" is missing/],
    ["t,u\n0,1\n\n1,n/a\n2,3", /line 4: "n\/a" in "u" is not a finite number/],
    ["t,u\n0,1\n2,2\n1,3", /line 4: "1" is out of order after line 3/],
    ["t,u\n0,1\n0,2", /line 3: "0" repeats/],
    ["t,u\n0,20,5\n1,21,5", /3 values, where 2 are expected/],
    ["t\tu\n0\t1,234\n1\t2,500", /line 2: "1,234" is ambiguous/],
    ["t;u\n0;1,5\n1;2.5", /line 3: "2.5".*decimal mark/],
    [stamped("01/02/2025 23:00", "01/02/2025 23:30", "03/02/2025 00:00"), /line 4: .* is ambiguous.*dateOrder/],
    [stamped("2025-02-27", "2025-02-28", "2025-02-30"), /line 4: .* no real date/],
    ["t (h),u\n0,1\n1,2", /timeScale = 3600/],
    ["t,a,b\n0,1,2\n1,2,3", /2 columns of values.*a, b/],
    ["when,u\n0,1\n1,2", /line 1: no column is named t/],
    ["x,y,u\n0,0,1\n1,0,1\n0,1,1", /do not fill a grid/],
    ["t,u\n", /no rows/],
  ])("is refused with its cause: %j", (text, message) => expectRefusal(() => readCsv(text), "", message));
});
