// Turns the letters that PNG labels may use into polygons, so that drawing them needs no font on the user's machine.
import { readFileSync, writeFileSync } from "node:fs";
import opentype from "opentype.js";

export const FONT_FOLDER = "node_modules/@fontsource/arimo";
const UNITS_PER_EM = 200;
const between = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => String.fromCodePoint(first + i));
const SUBSETS = {
  latin: [...between(0x20, 0x7e), ...between(0xa0, 0xff), ..."…−–—‘’“”•′″"],
  greek: between(0x391, 0x3c9),
};

function polygons(path) {
  const outlines = [];
  let pen;
  for (const { type, x, y, x1, y1 } of path.commands) {
    if (type === "M") outlines.push([]);
    // TrueType's curves are quadratic, and three chords follow one closely enough at these sizes.
    for (const s of type === "Q" ? [1 / 3, 2 / 3] : []) {
      outlines
        .at(-1)
        .push(
          (1 - s) ** 2 * pen.x + 2 * s * (1 - s) * x1 + s * s * x,
          (1 - s) ** 2 * pen.y + 2 * s * (1 - s) * y1 + s * s * y,
        );
    }
    if (type !== "Z") outlines.at(-1).push(x, y);
    pen = { x, y };
  }
  return outlines.map((outline) => outline.map(Math.round));
}

export function writeGlyphs() {
  const glyphs = {};
  for (const [subset, letters] of Object.entries(SUBSETS)) {
    const font = opentype.parse(
      new Uint8Array(readFileSync(`${FONT_FOLDER}/files/arimo-${subset}-400-normal.woff`)).buffer,
    );
    for (const letter of letters.filter((one) => font.charToGlyphIndex(one) > 0)) {
      const glyph = font.charToGlyph(letter);
      glyphs[letter] = {
        advance: Math.round((glyph.advanceWidth * UNITS_PER_EM) / font.unitsPerEm),
        outlines: polygons(glyph.getPath(0, 0, UNITS_PER_EM)),
      };
    }
  }
  const lines = [
    "// Generated from the Arimo font by scripts/glyphs.mjs.",
    `export const UNITS_PER_EM = ${UNITS_PER_EM};`,
    `export const GLYPHS: Record<string, { advance: number; outlines: number[][] }> = JSON.parse(${JSON.stringify(JSON.stringify(glyphs))});`,
  ];
  writeFileSync("src/plot/glyphs.ts", `${lines.join("\n")}\n`);
}
