// Our files against the real NumPy and VTK, and the sweep in docs/clusters.md against GNU parallel.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { solve } from "blockheat";
import { readNpy, save } from "blockheat/io";
import { expect, test } from "vitest";
import { scratchFolder } from "../command.js";

const file = scratchFolder();
// Debian's packages install for the system's own Python.
const python = (code) =>
  execFileSync(process.env.PYTHON ?? "/usr/bin/python3", ["-c", code], { cwd: file(""), encoding: "utf8" });

test.each([1, 2, 3])("NumPy and VTK read a %dD system", (dimensions) => {
  const ramp = ["x", "10y", "100z"].slice(0, dimensions).join("+");
  const domain = [
    [0, 1],
    [-1, 1],
    [2, 5],
  ].slice(0, dimensions);
  const fields = { θ: { initial: ramp, source: 1 }, b: { initial: `-(${ramp})` } };
  const solution = solve({
    domain,
    cells: [5, 6, 7].slice(0, dimensions),
    diffusivity: 0,
    fields,
    time: { end: 2, every: 1 },
  });
  for (const name of ["a.npy", "a.csv", "a & b.pvd"]) save(file(name), solution);
  const report = python(`
import numpy as np, vtk, xml.etree.ElementTree as tree
from vtk.util.numpy_support import vtk_to_numpy
D = ${dimensions}
weights = np.array([1, 10, 100][:D])
for entry in tree.parse("a & b.pvd").iter("DataSet"):
    reader = vtk.vtkXMLImageDataReader()
    reader.SetFileName(entry.get("file"))
    reader.Update()
    image = reader.GetOutput()
    time = image.GetFieldData().GetArray("TimeValue").GetValue(0)
    assert time == float(entry.get("timestep"))
    points = np.array([image.GetPoint(i)[:D] for i in range(image.GetNumberOfPoints())])
    values = vtk_to_numpy(image.GetPointData().GetArray("θ"))
    assert np.allclose(values, points @ weights + time, rtol=0, atol=1e-9)
stacked = np.load("a.npy")
assert np.array_equal(stacked[0].ravel(order="F"), values)
rows = np.loadtxt("a.csv", delimiter=",", skiprows=1, encoding="utf8")
assert np.array_equal(rows[:, D], values) and np.allclose(rows[:, :D], points)
print(time, stacked.shape)`);
  expect(report.trim()).toBe(`2.0 (${[2, ...solution.shape].join(", ")})`);
});

test("we read what NumPy writes, in every order and type", () => {
  const names = python(`
import numpy as np
base = np.fromfunction(lambda i, j, k: i + 2 * j + 6 * k, (2, 3, 4))
for kind in "f8 f4 f2 i8 i4 i2 i1 u8 u4 u2 u1".split():
    for order in "CF":
        for end, mark in (("little", "<"), ("big", ">")):
            name = f"{kind}-{order}-{end}.npy"
            with open(name, "wb") as out:
                np.lib.format.write_array(out, (base - (kind[0] != "u")).astype(mark + kind, order=order), version=(2, 0) if end == "big" else None)
            print(name)`);
  for (const name of names.trim().split("\n")) {
    const values = Float64Array.from({ length: 24 }, (_, i) => i - (name[0] !== "u"));
    expect(readNpy(readFileSync(file(name))), name).toEqual({ shape: [2, 3, 4], values });
  }
});

test("the documented sweep runs under GNU parallel", () => {
  const [line] = readFileSync("docs/clusters.md", "utf8").match(/^parallel .*$/m);
  const command = line
    .replace("blockheat", `${process.execPath} ${resolve("dist/cli.js")}`)
    .replace("examples/", `${resolve("examples")}/`);
  execFileSync("bash", ["-c", command], { cwd: file("") });
  const centres = [500, 1000, 2000].map((h) =>
    JSON.parse(readFileSync(file(`h${h}.json`), "utf8")).probes[0].values.at(-1),
  );
  expect(centres).toEqual(centres.toSorted((a, b) => b - a));
  expect(centres[0] - centres[2]).toBeGreaterThan(100);
});

test.each([1, 2, 3])("VTK reads a %dD body, with its regions and without its void", (dimensions) => {
  const ramp = ["x", "10y", "100z"].slice(0, dimensions).join("+");
  const regions = [
    { x: [0, 0.1], diffusivity: 2 },
    { x: [0.7, 1], void: true },
  ];
  const domain = Array(dimensions).fill([0, 1]);
  const solution = solve({
    domain,
    regions,
    cells: [16, 5, 6].slice(0, dimensions),
    initial: ramp,
    boundary: "insulated",
    time: 0,
  });
  save(file("body.pvd"), solution);
  const report = python(`
import numpy as np, vtk, xml.etree.ElementTree as tree
from vtk.util.numpy_support import vtk_to_numpy
reader = vtk.vtkXMLRectilinearGridReader()
reader.SetFileName(next(tree.parse("body.pvd").iter("DataSet")).get("file"))
reader.Update()
grid = reader.GetOutput()
points = np.array([grid.GetPoint(i) for i in range(grid.GetNumberOfPoints())])
u, region, hidden = (vtk_to_numpy(grid.GetPointData().GetArray(name)) for name in ("u", "region", "vtkGhostType"))
x = points[:, 0]
assert np.array_equal(region, (x < 0.1) + 2 * (x > 0.7))
assert np.array_equal(hidden == vtk.vtkDataSetAttributes.HIDDENPOINT, x > 0.7)
assert np.allclose(u[x < 0.7], (points @ [1, 10, 100])[x < 0.7], rtol=0, atol=1e-12)
assert [grid.IsCellVisible(i) for i in range(grid.GetNumberOfCells())] == [grid.GetCell(i).GetNumberOfPoints() > 0 and grid.GetCell(i).GetBounds()[1] < 0.7 for i in range(grid.GetNumberOfCells())]
print(grid.HasAnyBlankCells(), grid.GetDimensions()[:${dimensions}])`);
  expect(report.replace(/[(),]/g, "").trim()).toBe(`True ${solution.shape.join(" ")}`);
});

test.each([
  [2, "vti"],
  [2, "vtr"],
  [3, "vti"],
  [3, "vtr"],
])("VTK reads a curved %dD body as .%s, with its regions and without its outside", (dimensions, extension) => {
  const radius = `hypot(${["x - 0.03", "y + 0.02", "z"].slice(0, dimensions)})`;
  const solution = solve({
    domain: Array(dimensions).fill([-1, 1]),
    body: `${radius} < 0.93`,
    regions: [{ where: `${radius} < 0.45`, diffusivity: 2 }],
    cells: [9, 10, 9].slice(0, dimensions),
    initial: ["x", "10y", "100z"].slice(0, dimensions).join("+"),
    boundary: "insulated",
    time: 0,
    method: { filter: "none" },
  });
  save(file(`curved.${extension}`), solution);
  const report = python(`
import numpy as np, vtk
from vtk.util.numpy_support import vtk_to_numpy
reader = vtk.vtkXML${extension === "vti" ? "ImageData" : "RectilinearGrid"}Reader()
reader.SetFileName("curved.${extension}")
reader.Update()
grid = reader.GetOutput()
points = np.array([grid.GetPoint(i) for i in range(grid.GetNumberOfPoints())])
u, region, hidden = (vtk_to_numpy(grid.GetPointData().GetArray(name)) for name in ("u", "region", "vtkGhostType"))
radius = np.linalg.norm(points - [0.03, -0.02, 0], axis=1)
inside = radius < 0.93
assert np.array_equal(region, np.where(inside, radius < 0.45, -1))
assert np.array_equal(hidden == vtk.vtkDataSetAttributes.HIDDENPOINT, ~inside)
assert np.array_equal(np.isnan(u), ~inside)
assert np.allclose(u[inside], (points @ [1, 10, 100])[inside], rtol=0, atol=1e-9)
corners = vtk.vtkIdList()
for cell in range(grid.GetNumberOfCells()):
    grid.GetCellPoints(cell, corners)
    assert grid.IsCellVisible(cell) == all(inside[corners.GetId(k)] for k in range(corners.GetNumberOfIds()))
surface = vtk.vtkDataSetSurfaceFilter()
surface.SetInputData(grid)
surface.Update()
drawn = surface.GetOutput()
# A flat grid keeps its hidden cells, with their marks, for the renderer to pass over.
marks = drawn.GetCellData().GetArray("vtkGhostType")
shown = [cell for cell in range(drawn.GetNumberOfCells()) if not (marks and marks.GetValue(cell))]
drawn_u = vtk_to_numpy(drawn.GetPointData().GetArray("u"))
for cell in shown:
    drawn.GetCellPoints(cell, corners)
    assert all(np.isfinite(drawn_u[corners.GetId(k)]) for k in range(corners.GetNumberOfIds()))
print(len(shown) > 0, grid.GetDimensions()[:${dimensions}])`);
  expect(report.replace(/[(),]/g, "").trim()).toBe(`True ${solution.shape.join(" ")}`);
});
