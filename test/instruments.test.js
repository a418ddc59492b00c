import { describe, expect, test } from "vitest";
import { readCsv } from "../src/io/index.ts";
import { expectRefusal } from "./support.js";

// Every row here is made up. The layouts are the formats' own.

const two = (number) => `${number}`.padStart(2, "0");
const airAt = (hour) => Math.round(100 * Math.sin(hour / 7)) / 10;
/** The hours of a year of 365 days, whose months come from these years. Two are leap years, February's among them. */
const YEARS = [1995, 1988, 2001, 2001, 1979, 2004, 1991, 1992, 1993, 1985, 1999, 1980];
const HOURS = Array.from({ length: 8760 }, (_, i) => {
  const date = new Date(Date.UTC(2023, 0, 1, i));
  const month = date.getUTCMonth() + 1;
  return { year: YEARS[month - 1], month, day: date.getUTCDate(), hour: date.getUTCHours(), air: airAt(i) };
});
const WHOLE_YEAR = {
  t: Float64Array.from(HOURS, (_, i) => 3600 * i),
  values: Float64Array.from(HOURS, ({ air }) => air + 0),
};
const rowsOf = (write) => HOURS.map(write).join("\r\n");

const EPW_HEAD = `LOCATION,Town,-,XXX,Made up,000000,50.0,5.0,1.0,0.0
DESIGN CONDITIONS,0
TYPICAL/EXTREME PERIODS,0
GROUND TEMPERATURES,1,.5,,,,1,2,3,4,5,6,7,8,9,10,11,12
HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0
COMMENTS 1,"none, at all"
COMMENTS 2, -- 5" of rain
DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31
`;
const epwRow = (date, air, sun = 0) => `${date},?9?9*9,${air},3.5,85,100700,0,0,300,${sun}${",0".repeat(21)}`;

describe("a typical year runs on without gaps", () => {
  test.each([
    [
      "EPW",
      "dry bulb temperature",
      EPW_HEAD + rowsOf(({ year, month, day, hour, air }) => epwRow([year, month, day, hour + 1, 60], air + 0)),
    ],
    [
      "TMY3",
      "Dry-bulb",
      `700000,"SOME FIELD",XX,-5.0,36.0,-80.0,200\nDate (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),GHI source,Dry-bulb (C),Dry-bulb source\n${rowsOf(
        ({ year, month, day, hour, air }) => `${two(month)}/${two(day)}/${year},${two(hour + 1)}:00,0,1,${air},A`,
      )}`,
    ],
    [
      "PVGIS",
      "T2m",
      `Latitude (decimal degrees): 45.000\nLongitude (decimal degrees): 8.000\nElevation (m): 250.0\nIrradiance Time Offset (h): 0.2\nmonth,year\n${YEARS.map((year, i) => `${i + 1},${year}`).join("\n")}\ntime(UTC),T2m,RH,G(h)\n${rowsOf(
        ({ year, month, day, hour, air }) => `${year}${two(month)}${two(day)}:${two(hour)}00,${air},80.0,0.0`,
      )}\n\nT2m: 2-m air temperature (degree Celsius)\nG(h): Global irradiance on the horizontal plane (W/m2)\n\nPVGIS (c) European Union, 2001-2025\n`,
    ],
    [
      "EnergyPlus",
      "Site Outdoor Air Drybulb Temperature",
      `Date/Time,Environment:Site Outdoor Air Drybulb Temperature [C](Hourly),ROOM:Zone Mean Air Temperature [C](Hourly) \n${rowsOf(
        ({ month, day, hour, air }) => ` ${two(month)}/${two(day)}  ${two(hour + 1)}:00:00,${air},21.0 `,
      )}`,
    ],
    [
      "a plain copy",
      "air",
      `time,air\n${rowsOf(({ year, month, day, hour, air }) => `${year}-${month}-${day} ${hour}:00,${air}`)}`,
    ],
  ])("%s", (_, column, text) => {
    const { t, values, notes } = readCsv(text, { column });
    expect({ t, values, notes }).toEqual({ ...WHOLE_YEAR, values: WHOLE_YEAR.values.map((value) => value || 0) });
  });
});

const read = (text, options) => {
  const { t, values, notes } = readCsv(text, options);
  return [[...t], [...values], ...(notes ? [notes] : [])];
};

test("EPW keeps a leap day that it has, quarters of an hour, and each field's own code", () => {
  const epw = (...rows) => EPW_HEAD + rows.join("\n");
  const days = epw(epwRow([2020, 2, 28, 24, 0], 1), epwRow([2020, 2, 29, 24, 0], 2), epwRow([2020, 3, 1, 24, 0], 3));
  expect(read(days, { column: 6 })[0]).toEqual([0, 86_400, 172_800]);
  const quarters = epw(
    epwRow([2020, 1, 1, 1, 45], 1, 99.9),
    epwRow([2020, 1, 1, 1, 60], 99.9, 5),
    epwRow([2020, 1, 1, 2, 15], 3, 9999),
  );
  expect(read(quarters, { column: "Dry Bulb Temperature" }).slice(0, 2)).toEqual([
    [0, 1800],
    [1, 3],
  ]);
  expect(read(quarters, { column: "global horizontal radiation" }).slice(0, 2)).toEqual([
    [0, 900],
    [99.9, 5],
  ]);
  expectRefusal(() => readCsv(quarters), "", /Say which with column.*Dry Bulb Temperature, Dew Point/);
});

test("TOA5, with an array's elements, NAN, and a second header", () => {
  const head = (program) =>
    `"TOA5","Site","CR1000X","1","Std.05","CPU:${program}.CR1X","1","Fast"\r\n"TIMESTAMP","RECORD","TC_Avg(1)","TC_Avg(2)"\r\n"TS","RN","Deg C","Deg C"\r\n"","","Avg","Avg"\r\n`;
  const text = `${head("a")}"2024-03-05 23:59:59.5",7,"NAN",20\r\n"2024-03-05 24:00:00",8,3,21\r\n${head("b")}"2024-03-06 00:00:01",0,4,22\r\n`;
  expect(read(text, { column: "TC_Avg(2)" })).toEqual([
    [0, 0.5, 1.5],
    [20, 21, 22],
  ]);
  expect(read(text, { column: "TC_Avg(1)" }).slice(0, 2)).toEqual([
    [0.5, 1.5],
    [3, 4],
  ]);
});

test("HOBOware, whose events need not be told from the readings", () => {
  const text = `\ufeff"Plot Title: Probe A"\n"#","Date Time, GMT-05:00","Temp, °C (LGR S/N: 1, SEN S/N: 1, LBL: wall)","Coupler Attached (LGR S/N: 1)","End Of File (LGR S/N: 1)"
1,03/15/24 11:00:00 PM,20.123,Logged,
2,03/16/24 12:00:00 AM,21.250,,
3,03/16/24 01:00:00 AM,19.875,,
4,03/16/24 01:07:31 AM,,,Logged`;
  expect(read(text).slice(0, 2)).toEqual([
    [0, 3600, 7200],
    [20.123, 21.25, 19.875],
  ]);
});

test.each([
  ["2024030523", "2024030600", 3600],
  ["202403052350", "202403060000", 600],
  ["20240228", "20240301", 172_800],
  ["2024030523:13", "2024030600:13", 3600],
])("DWD's MESS_DATUM, as %s", (first, second, seconds) => {
  const text = `STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor\n         44;${first};    3;  -1.5;-999;eor\n         44;${second};    3;   2.0;  80.0;eor\n`;
  expect(read(text, { column: "TT_TU" })).toEqual([
    [0, seconds],
    [-1.5, 2],
  ]);
});

describe("LabVIEW", () => {
  const file = (mark) =>
    `LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDecimal_Separator\t${mark}\nTime\t09:51:39${mark}197\n***End_of_Header***\t\n\t\n`;
  const segment = (start, titles, rows, unit = "Deg C") =>
    `Channels\t2\t\t\nSamples\t2\t2\t\nY_Unit_Label\tVolts\t${unit}\t\nX_Dimension\tTime\tTime\t\nX0\t${start}\t${start}\t\nDelta_X\t5E-1\t5E-1\t\n***End_of_Header***\t\t\t\n${titles}\tComment\n${rows}\n\n`;
  const titles = "X_Value\tSupply\tWall";

  test("with no column of times, in segments, with decimal commas", () => {
    const text =
      file(",") +
      segment(0, titles, "\t1\t20,125\n\t1\t20,250") +
      segment(10, titles, "\t1\t21,000\tdoor\n\t1\t22,000");
    expect(read(text, { column: "Wall" })).toEqual([
      [0, 0.5, 10, 10.5],
      [20.125, 20.25, 21, 22],
    ]);
  });

  test("with a column of times for each channel", () => {
    const text = file(".") + segment(0, "X_Value\tSupply\tX_Value\tWall", "0\t1\t0\t20\n1\t1\t4\t21");
    for (const time of [undefined, "X_Value"])
      expect(read(text, { column: "Wall", time })).toEqual([
        [0, 4],
        [20, 21],
      ]);
  });

  test("says what it assumed, and refuses other channels", () => {
    expect(
      read(file(".") + segment(0, titles, "\t1\t20\n\t1\t21\n\t1\t22"), { column: "Wall" })[2].warnings[0],
    ).toMatch(/Delta_X = 0.5/);
    const changed = file(".") + segment(0, titles, "0\t1\t20") + segment(0, "X_Value\tWall\tSupply", "1\t21\t1");
    expectRefusal(() => readCsv(changed, { column: "Wall" }), "", /other channels/);
  });
});
