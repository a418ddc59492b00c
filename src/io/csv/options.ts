import type { Table } from "../../problem/types.js";

/** What may stand beside `file`. Each is needed only where the file does not say, or says otherwise. */
export interface CsvOptions {
  /** The values: by name, in any case and without its unit, or by number from 0. Needed if there are several. */
  column?: string | number;
  /** The column of times, likewise. */
  time?: string | number;
  interpolation?: Table["interpolation"];
  decimal?: "." | ",";
  dateOrder?: "day-first" | "month-first" | "year-first";
  /** What stands for no reading, besides the usual marks and codes. With `[]`, every number is a reading. */
  missing?: number | string | readonly (number | string)[];
  /** The longest gap that missing readings may leave, in the table's units. By default, five readings in a row. */
  longestGap?: number;
  /** What the file's times and lengths are multiplied by. Needed if they have units other than s and m. */
  timeScale?: number;
  lengthScale?: number;
  /** The file's time that is t = 0, before `timeScale`. Timestamps count in seconds from the first row. */
  timeOrigin?: number;
  /** Each value is multiplied by the one, and then the other is added. */
  valueScale?: number;
  valueOffset?: number;
}
