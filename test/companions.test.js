import { describe, expect, test } from "vitest";
import { readCsv } from "../src/io/index.ts";

// Columns beside the times and the values, which change what those mean. Every row is made up.

const read = (rows, options) => readCsv(rows.replaceAll(" / ", "\n"), { column: "Temp", ...options });

describe("a time that is spread over columns", () => {
  test.each([
    ["Year,Month,Day,Time,Temp / 2024,3,14,08:00:00,1 / 2024,3,15,09:00:00,2", 90_000],
    ["Day,Time,Temp / 1,08:00,1 / 2,09:00,2", 90_000],
    ["Year,Day,Hour (hhmm),Temp / 2024,45,2330,1 / 2024,46,100,2", 5400],
    ["Year,DOY,Hour,Temp / 2024,45,23,1 / 2024,46,1,2", 7200],
    ["Date,Hour (hhmm),Temp / 3/14/2024,0100,1 / 3/14/2024,0230,2", 5400],
    ["time,zone,Temp / 2024-03-31 01:00,GMT+01:00,1 / 2024-03-31 03:00,GMT+02:00,2", 3600],
    ["time,Temp,zone / 2024-04-07 02:30,1,NZDT / 2024-04-07 02:30,2,NZST", 3600],
    ["time,Temp,half / 2024-04-07 08:00,1,AM / 2024-04-07 09:00,2,PM", 46_800],
    ["time;Temp / 14/03/2024 11:00:00 a. m.;1 / 14/03/2024 1:00:00 p. m.;2", 7200],
    ["time,Temp / 3/14/2024 10:00:00:015,1 / 3/14/2024 10:00:02:515,2", 2.5],
    ["time,zone,Temp / 2024-03-31 01:00,IST,1 / 2024-03-31 03:00,IST,2", 7200],
  ])("%s", (rows, span) => {
    const { t, notes } = read(rows);
    expect([t.at(-1) - t[0], notes?.warnings]).toEqual([span, undefined]);
  });
});

describe("is refused, and not read in part", () => {
  test.each([
    ["Year,Day,Hour,Temp / 2024,45,000,1 / 2024,45,100,2", /100 is no hour.*\(hhmm\)/],
    ["Year,Day,Time,Temp / 2024,45,100,1 / 2024,45,200,2", /"Day" looks like a part of the time/],
    ["Date,Time,Temp / 45356,18:00,1 / 45357,06:00,2", /"Time" looks like a part/],
    ["Date;Time;Temp / 14/03/2024;08-30-00;1 / 15/03/2024;09-30-00;2", /"Time" looks like a part/],
    ["Date;Heure;Temp / 14/03/2024;08h30;1 / 15/03/2024;09h30;2", /"Heure" looks like a part/],
    ["Year,Month,Day,Hour_UTC,Temp / 2024,3,14,8,1 / 2024,3,15,9,2", /name it "hour"/],
    [
      "Date,Time,Temp / 2024-03-14,08:00-09:00,1 / 2024-03-15,09:00-10:00,2 / 2024-03-16,10:00-11:00,3",
      /spans of time/,
    ],
    ["time,zone,Temp / 2024-03-31 00:30,GMT,1 / 2024-03-31 02:30,IST,2", /line 3: "zone" changes/],
    ["t,Unit,Temp / 0,C,20 / 1,F,70", /line 3: "Unit" changes from "C" to "F"/],
    ["t,Temp / s,C / 0,20 / 1,21 / t,Temp / s,F / 2,70", /line 6: this header differs/],
    ['"t","Temp" / "0","+0026,1" / "1","+0030,1"', /tenths and a flag/],
  ])("%s", (rows, message) => expect(() => read(rows)).toThrow(message));
});

test("a stated time column is read alone", () =>
  expect([...read("Date;Heure;Temp / 14/03/2024;08h30;1 / 15/03/2024;09h30;2", { time: "Date" }).t]).toEqual([
    0, 86_400,
  ]));

test.each([
  ["t,Unit,Temp / 0,F,70 / 1,F,71", /is in F, which is not SI/],
  ["t,Temp / 0,20 / 1,21 / 2,-3276.8 / 3,22", /-3276.8.*may be a code/],
])("%s gets a warning", (rows, message) => expect(read(rows).notes.warnings[0]).toMatch(message));
