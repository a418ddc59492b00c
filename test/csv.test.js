import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readCsv } from "../src/io/index.ts";
import { expectRefusal, SEED } from "./support.js";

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

  test("of two columns of times, the user says which", () =>
    expectRefusal(
      () => readCsv("time,a,time.1,b\n0,1,0,3\n1,2,5,4", { column: "b" }),
      "",
      /both hold times.*time = 0 or 2/,
    ));

  test("rows over two axes, in any order", () => {
    const { x, y, values } = readCsv("y,x,T\n1,0,3\n0,0,1\n0,2,2\n1,2,4");
    expect([x, y, values].map((list) => [...list])).toEqual([
      [0, 2],
      [0, 1],
      [1, 2, 3, 4],
    ]);
  });

  test.each([
    ["t,u\n0,1\n\n1,OPEN\n2,3", /line 4: "OPEN" in "u" is not a finite number.*missing = "OPEN"/],
    ["t,u\n0,1\nsoon,2\n2,3", /line 3: "soon" in "t"/],
    ["t,a\n0,1\n1,2\nt (min),a\n2,3", /line 4: this header differs from the one on line 1/],
    ['t,u,note\n0,1,"\n1,2,"\n2,3,', /line 2: a quote opens here, and takes in line 3/],

    ["Day of year,u\n0,1\n1,2", /timeScale = 86400/],
    ["min,C\ntime,u\n0,1\n1,2", /line 1: .*timeScale = 60/],
    ["x (cm),y (mm),u\n0,0,1\n1,0,2", /both cm and mm/],
    ["Month,u\nNov-23,1\nDec-23,2", /line 2: .*its day or with its year/],
    ["Date,Time,u\n2024-01-01,930,1\n2024-01-01,1000,2", /plain numbers.*\(hhmm\)/],
    ["# time,u,note\n0,1,\n# time,note,u\n1,,2", /line 3: this header differs/],
    ["Time,Temp\n0 sec,20\n60 sec,21", /no rows of numbers in it: line 2 is "0 sec,20"/],
    ["t (ticks),u\n0,1\n1,2", /line 1: .*"ticks".*no known unit.*timeScale/],
    ["time_msec,u\n0,1\n1,2", /timeScale = 0.001/],
    ["Elapsed Time\tu\nMinutes\tdegC\n0\t1\n1\t2", /line 2: .*timeScale = 60/],
    ["hours,u\n0,1\n1,2", /timeScale = 3600/],
    ["# probe 2\n# time in hours\nt,u\n0,1\n1,2", /line 2: .*timeScale = 3600/],
    ["Units: min, °C\nt,u\n0,1\n1,2", /line 1: .*timeScale = 60/],
    ["% Length unit: µm\n% x T (K)\n0 1\n1 2", /line 1: .*lengthScale = 0.000001/],
    ["Date,u\n45356.5,1\n45357,2", /line 2: .*serial.*timeScale = 86400, timeOrigin = 45356.5/],
    [stamped("24.03.05", "24.03.06", "24.03.07"), /line 3: .*"day-first" or "year-first"/],
    [stamped("24/03/05 23:00", "24/03/05 23:30", "24/03/06 00:00"), /line 4: .*"day-first" or "year-first"/],
    [stamped("03.05.2025 23:00", "03.05.2025 23:30", "03.06.2025 00:00"), /line 4: .*"day-first" or "month-first"/],
    [stamped("2025-01-31 10:00", "2025-01-31 25:30", "2025-02-01 10:00"), /line 3: .*no real date and time/],
    ["x,y,u\n0,0,1\n1,0,\n0,1,1\n1,1,1", /line 3: "u" has no reading/],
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

const plain = (table) =>
  Object.fromEntries(Object.entries(table).map(([key, list]) => [key, list.length ? [...list] : list]));

describe("times", () => {
  const timesOf = (stamps, options, title = "time") => {
    const { t, notes } = readCsv(`${title};u\n${stamps.map((stamp, i) => `${stamp};${i}`).join("\n")}`, options);
    return notes ? [[...t], notes] : [...t];
  };
  test.each([
    [
      ["15.03.24 23:00", "16.03.24 01:00"],
      [0, 7200],
    ],
    [
      ["01.01.2024", "01.02.2024", "01.03.2024"],
      [0, 31 * 86_400, 60 * 86_400],
    ],
    [
      ["01.01.24", "01.02.24", "01.03.24"],
      [0, 31 * 86_400, 60 * 86_400],
    ],
    [
      ["12/31/99 23:00", "01/01/00 01:00"],
      [0, 7200],
    ],
    [
      ["Tue Mar  5 18:00:00 2024", "Wed Mar  6 06:00:00 2024"],
      [0, 43_200],
    ],
    [
      ["2024-10-27 02:30 CEST", "2024-10-27 02:00 CET"],
      [0, 1800],
    ],
    [
      ["2024-03-05T18:00:00-05:00", "2024-03-05T18:00:00-0600"],
      [0, 3600],
    ],
    [
      ["20240305T180000", "20240305T180001.5"],
      [0, 1.5],
    ],
    [
      ["202403052350", "202403060000"],
      [0, 600],
    ],
    [
      ["2024-03-05 23:59:59.9", "2024-03-06 00:00:00.1"],
      [0, 0.2],
    ],
    [
      ["3/15/2024 11:00 p.m.", "3/16/2024", "3/16/2024 12:30 a.m."],
      [0, 3600, 5400],
    ],
    [
      ["5. März 2024 10:00", "5. Okt. 2024 10:00"],
      [0, 214 * 86_400],
    ],
    [
      ["23:00:00", "23:30:00", "00:00:00", "00:30:00"],
      [0, 1800, 3600, 5400],
    ],
    [
      ["00:00.0", "00:59.5", "01:00.0"],
      [0, 59.5, 60],
    ],
    [
      ["00:00:00", "36:00:00"],
      [0, 129_600],
    ],
  ])("%j", (stamps, seconds) => expect(timesOf(stamps)).toEqual(seconds));

  test("what is stated wins, in an option or a title", () => {
    const stamps = ["01.02.03", "02.03.04"];
    const days = (options, title) => timesOf(stamps, options, title)[1] / 86_400;
    expect(["day-first", "month-first", "year-first"].map((dateOrder) => days({ dateOrder }))).toEqual([395, 397, 394]);
    expect([days({}, "Date (yy.mm.dd)"), days({ dateOrder: "day-first" }, "Date (yy.mm.dd)")]).toEqual([394, 395]);
    expect([...readCsv("t,clock,u\n0,5,1\n1,7,2", { time: "clock", column: "u" }).t]).toEqual([5, 7]);
    expect(timesOf([45356.75, 45357], { timeScale: 86_400, timeOrigin: 45356.75 }, "Date")).toEqual([0, 21_600]);
  });

  test("two numbers on a clock are hours unless the file says, and then with a word", () => {
    const stamps = ["00:00", "10:30"];
    expect(timesOf(stamps)).toEqual([
      [0, 37_800],
      { warnings: [expect.stringMatching(/line 3: .*timeScale = 0.01666/)] },
    ]);
    expect(timesOf(stamps, { timeScale: 1 })).toEqual([0, 37_800]);
    expect(timesOf(stamps, {}, "time (hh:mm)")).toEqual([0, 37_800]);
    for (const title of ["time", "time (mm:ss)"])
      expect(timesOf(stamps, { timeScale: 1 / 60 }, title)).toEqual([0, 630]);
    expect(timesOf(stamps, {}, "time (mm:ss)")).toEqual([0, 630]);
  });

  test("the newest row may come first", () =>
    expect(plain(readCsv("time,u\n2025-01-02,3\n2025-01-01,1"))).toEqual({ t: [0, 86_400], values: [1, 3] }));
});

describe("columns", () => {
  test.each([
    ["T,x\n300,0\n400,1", {}, { x: [0, 1], values: [300, 400] }],
    ["T,air\n0,20\n5,21", { time: "T" }, { t: [0, 5], values: [20, 21] }],
    ["t,x\n0,20\n5,21", {}, { t: [0, 5], values: [20, 21] }],
    ["time,1,2\n0,20,7\n5,21,8", { column: "2" }, { t: [0, 5], values: [7, 8] }],
    ["Date Time Temp\n2025-01-31 10:00 20\n2025-01-31 11:00 21", {}, { t: [0, 3600], values: [20, 21] }],
    ["time temp\n1/31/2025 11:00 AM 20\n1/31/2025 1:00 PM 21", {}, { t: [0, 7200], values: [20, 21] }],
    ["time  air temp  rh\n0     20        70\n5     21        71", { column: "rh" }, { t: [0, 5], values: [70, 71] }],
    ["t  a   b\n0  20  70\n5      71\n9  22  72", { column: "b" }, { t: [0, 5, 9], values: [70, 71, 72] }],
    ["Year,Month,Day,Hour,u\n2024,2,28,23,1\n2024,3,1,0,2", {}, { t: [0, 90_000], values: [1, 2] }],
    ["Date,Hour,u\n2024-02-28,23,1\n2024-02-29,1,2", {}, { t: [0, 7200], values: [1, 2] }],
    ['t,u,note\n0,1,5" pipe\n1,2,"say ""a,b""\nand go"\n2,3,open, shut', {}, { t: [0, 1, 2], values: [1, 2, 3] }],
    ['t,u\n0,"1,250"\n1,"1,5"', {}, { t: [0, 1], values: [1.25, 1.5] }],
    ["time,a,time,b\n0,1,0,3\n1,2,5,4", { column: "a" }, { t: [0, 1], values: [1, 2] }],
    ["time,a,time,b\n0,1,0,3\n1,2,5,4", { column: "b", time: 2 }, { t: [0, 5], values: [3, 4] }],
    ["time,tz,u\n2024-03-10 01:00,EST,1\n2024-03-10 03:00,EDT,2", {}, { t: [0, 3600], values: [1, 2] }],
    ["Date;Time;Half;u\n2024-03-10;8:00;AM;1\n2024-03-10;9:00;PM;2", {}, { t: [0, 46_800], values: [1, 2] }],
    ["time,Millitm,u\n10:00:00,250,1\n10:00:00,750,2", {}, { t: [0, 0.5], values: [1, 2] }],
    ["hour,minute,u\n0,0,1\n1,30,2", {}, { t: [0, 5400], values: [1, 2] }],
    ["Date,Time,u\n2024-01-01,0900,1\n2024-01-02,1500,2", {}, { t: [0, 108_000], values: [1, 2] }],
    ["Date,Time (hhmm),u\n2024-01-01,930,1\n2024-01-01,1000,2", {}, { t: [0, 1800], values: [1, 2] }],
    ["YEAR,MO,DY,HR,T2M\n2024,1,31,23,1\n2024,2,1,0,2", {}, { t: [0, 3600], values: [1, 2] }],
    [
      "#YY MM DD hh mm ATMP\n#yr mo dy hr mn degC\n2024 01 31 23 50 1\n2024 02 01 00 00 2",
      {},
      { t: [0, 600], values: [1, 2] },
    ],
    ["time,u\n22:00:00,1\n00:00:00,2", {}, { t: [0, 7200], values: [1, 2] }],
    ["time,u\n0 days 23:00:00,1\n1 days 01:00:00,2", {}, { t: [0, 7200], values: [1, 2] }],
    ["aika;u\n31.1.2025 14.00;1\n31.1.2025 14.30;2", {}, { t: [0, 1800], values: [1, 2] }],
    ["5 Jan 2024 10:00:00 6 50\n6 Jan 2024 10:00:00 9 10", { column: 2 }, { t: [0, 86_400], values: [50, 10] }],
    ["Date 2024-01-01\n0 -3.5\n1 4.1", {}, { t: [0, 1], values: [-3.5, 4.1] }],
    ["# Logged for 24 hours\n0 1\n1 2", {}, { t: [0, 1], values: [1, 2] }],
    ['"time" "temp"\n"1" 0 20\n"2" 60 21', {}, { t: [0, 60], values: [20, 21] }],
    ["t,u\n0,1\n1,2", { valueScale: 2, valueOffset: 1 }, { t: [0, 1], values: [3, 5] }],
  ])("%j", (text, options, table) => expect(plain(readCsv(text, options))).toEqual(table));

  test.each([
    ["t,u\n0,1\n1,2\nTotal,3", /line 4: left out.*"Total,3"/],
    ["t,u\n0,1\n-- battery changed --\n1,2", /line 3: left out/],
    ["t,u\n0,1\n1,2\n1,2", /line 4: left out, as the same row/],
    ["t,u,v\n0,1,7\n1,2\n", /line 3: there are fewer than the usual 3/],
    ["t u v\n0 1 7\n1 2\n", /line 3: there are fewer than the usual 3/],
    ["# trial u\n0 1\n1 2", /line 1: no column is named t/],
    ["T,u\n0,1\n1,2", /line 1: "T" is taken for the time/],
    ["Time,u\n0000,1\n0030,2", /read as seconds.*\(hhmm\)/],
    ["t,u (ºF)\n0,1\n1,2", /not SI/],
    ["t,u_kW\n0,1\n1,2", /not SI/],
    ["t,u (°F)\n0,1\n1,2", /line 1: .*°F, which is not SI/],
    ["t,u [kW/m2]\n0,1\n1,2", /not SI.*valueScale/],
  ])("are read with a word: %j", (text, message) => {
    const { values, notes } = readCsv(text, { column: "u" });
    expect([[...values], notes.warnings]).toEqual([[1, 2], [expect.stringMatching(message)]]);
  });
});

test("any log reads the same in every encoding, separator and spelling of its dates", () => {
  const two = (number) => `${number}`.padStart(2, "0");
  const spellings = [
    ([y, m, d], clock) => `${y}-${two(m)}-${two(d)} ${clock}`,
    ([y, m, d], clock) => `${y}-${two(m)}-${two(d)}T${clock}Z`,
    ([y, m, d], clock) => `${y}/${m}/${d} ${clock}`,
    ([y, m, d], clock) => `${two(d)}.${two(m)}.${y} ${clock}`,
    ([y, m, d], clock) => `${m}/${d}/${y} ${clock}`,
    ([y, m, d], clock) => `${two(y % 100)}.${two(m)}.${two(d)} ${clock}`,
    ([y, m, d], clock) => `${y}${two(m)}${two(d)}${clock.replaceAll(":", "")}`,
  ];
  const orders = { 3: "day-first", 4: "month-first", 5: "year-first" };
  const encodings = [
    (text) => text,
    (text) => Buffer.from(`\ufeff${text}`),
    (text) => Buffer.from(text, "latin1"),
    (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  ];
  const log = fc.record({
    start: fc.integer({ min: 9e8, max: 19e8 }),
    step: fc.constantFrom(1, 60, 3600, 86_400),
    hundredths: fc.array(fc.integer({ min: -4000, max: 9000 }), { minLength: 2, maxLength: 60 }),
    spelling: fc.nat(spellings.length - 1),
    delimiter: fc.constantFrom(",", ";", "\t", " ", "|"),
    hasComma: fc.boolean(),
    isQuoted: fc.boolean(),
    lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
    encode: fc.constantFrom(...encodings),
  });
  const property = fc.property(
    log,
    ({ start, step, hundredths, spelling, delimiter, hasComma, isQuoted, lineEnd, encode }) => {
      const rows = hundredths.map((value, i) => {
        const [date, clock] = new Date(1000 * (start + i * step)).toISOString().split(/[T.]/);
        const reading = (value / 100).toFixed(2);
        return [
          spellings[spelling](date.split("-").map(Number), clock),
          hasComma && (isQuoted || delimiter !== ",") ? reading.replace(".", ",") : reading,
        ];
      });
      const text = [["time", "air (°C)"], ...rows].map((cells) =>
        cells.map((cell) => (isQuoted ? `"${cell}"` : cell)).join(delimiter),
      );
      const expected = { t: hundredths.map((_, i) => i * step), values: hundredths.map((value) => value / 100) };
      const read = (dateOrder) => plain(readCsv(encode(text.join(lineEnd)), { dateOrder }));
      expect(read(orders[spelling])).toEqual(expected);
      // Unstated, the order is found or asked for, and never mistaken.
      try {
        expect(read(undefined)).toEqual(expected);
      } catch (error) {
        expect([spelling in orders, error.message]).toEqual([true, expect.stringMatching(/^line.*dateOrder/)]);
      }
    },
  );
  fc.assert(property, { ...SEED, numRuns: 1000 });
});

test("a scale of temperature is seen in any title, and a thermocouple's type is none", () => {
  const warns = (title) => !!readCsv(`t;${title}\n0;70\n1;71`).notes;
  expect(
    ["TempF", "Temp..F.", "Temp(F) ch1", "Temp (oF)", "T_F", "Fahrenheit", "Temp F"].filter((title) => !warns(title)),
  ).toEqual([]);
  expect(["Probe F", "TempC", "ROOF"].filter(warns)).toEqual([]);
});

test("numbers are read to the bit", () => {
  const number = fc
    .tuple(fc.integer({ min: -1e15, max: 1e15 }), fc.integer({ min: 0, max: 20 }))
    .map(([digits, shift]) => digits / 10 ** shift);
  const property = fc.property(fc.array(number, { minLength: 2 }), (values) => {
    const text = `t,u\n${values.map((value, i) => `${i},${value}`).join("\n")}`;
    expect([...readCsv(text, { missing: [] }).values]).toEqual(values);
  });
  fc.assert(property, { ...SEED, numRuns: 300 });
});

test("a file of many pieces loses no row at their joins, and keeps count of its lines", () => {
  const count = 120_000;
  const rows = Array.from({ length: count }, (_, i) => `${i};${i % 7},5;"−°\r\n€"\r\n# row ${i}\r\n`).join("");
  for (const encoding of ["utf8", "utf16le"]) {
    const read = (last) => readCsv(Buffer.from(`t;u;note\r\n${rows}${last}`, encoding));
    const { t, values } = read("");
    expect([t.length, t.every((time, i) => time === i && values[i] === (i % 7) + 0.5)]).toEqual([count, true]);
    expectRefusal(() => read("5;1"), "", new RegExp(`line ${3 * count + 2}: "5" is out of order`));
  }
});
