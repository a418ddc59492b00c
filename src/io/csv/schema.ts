import * as z from "zod/mini";
import { expecting, oneOf } from "../../problem/shape.js";
import { DATE_ORDERS } from "./calendar.js";

const aScale = expecting("a number above zero");
const scale = z.optional(z.number(aScale).check(z.positive(aScale)));
const aNumber = z.optional(z.number(expecting("a finite number")));
const column = z.optional(z.union([z.string(), z.int()], expecting("a column's name or number")));
const aMark = expecting("a number or a text, or a list of them");
const marks = [z.number(), z.string()] as const;

/** The checks of `CsvOptions`. */
export const csvOptionKeys = {
  column,
  time: column,
  interpolation: z.optional(oneOf(["linear", "cubic"])),
  decimal: z.optional(oneOf([".", ","])),
  dateOrder: z.optional(oneOf(DATE_ORDERS)),
  missing: z.optional(z.union([...marks, z.array(z.union(marks, aMark))], aMark)),
  longestGap: scale,
  timeScale: scale,
  lengthScale: scale,
  timeOrigin: aNumber,
  valueScale: aNumber,
  valueOffset: aNumber,
};
