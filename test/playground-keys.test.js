import { expect, test } from "vitest";
import { findKey, tokenise } from "../examples/playground/src/tokens.ts";

const TOML = `# cells = 1
domain = [[0, 1],
  [2, "oops"]]
source = """a = [
b"""
method.c = 0.5
time = { end = 1.5, outputs = [0.25, 7] }

[fields.v]
initial = 1
boundary = { "x-" = { value = "# no comment" }, "x+" = "insulated" }

[fields."u"]
initial = 2`;
const LISTS = `[[regions]]
x = [0, 1]
[[regions]]
source = { file = "a.csv" }
[regions.material]
density = 1
[boundary]
x = 1`;
const JSON_TEXT = '{"domain": [[0, 1]],\n"boundary": {"x-": {"value": 0},\n"x+": {"value": 1}},\n"cells": 2}';

test.each([
  [TOML, "domain[1][1]", 3, '"oops"'],
  [TOML, "method.c", 6, "c"],
  [TOML, "time.outputs[1]", 7, "7"],
  [TOML, "fields.v.boundary.x+", 11, '"x+"'],
  [TOML, "fields.v.boundary.y-", 11, "boundary"],
  [TOML, "fields.u.initial", 14, "initial"],
  [TOML, "fields.u.source", 13, '"u"'],
  [LISTS, "regions[0].x[1]", 2, "1"],
  [LISTS, "regions[1].where", 3, "regions"],
  [LISTS, "regions.1.source", 4, "source"],
  [LISTS, "regions[1].material.density", 6, "density"],
  [LISTS, "boundary.x", 8, "x"],
  [JSON_TEXT, "boundary.x+.value", 3, '"value"'],
  [JSON_TEXT, "cells", 4, '"cells"'],
])("the playground finds a key: %#", (text, path, line, word) => {
  const { start, end } = findKey(tokenise(text), path);
  expect([text.slice(0, start).split("\n").length, text.slice(start, end)]).toEqual([line, word]);
});

test.each(["cells", "a", "times", ""])("and does not find %j, which is not a key there", (path) => {
  expect(findKey(tokenise(TOML), path)).toBeUndefined();
});
