// What ranks write, against the real NumPy and VTK.
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { scratchFolder } from "../command.js";
import { CASES } from "./cases.js";
import { COMMAND, MPIRUN, solveOn, start } from "./ranks.js";

const file = scratchFolder();
const python = (code) =>
  execFileSync(process.env.PYTHON ?? "/usr/bin/python3", ["-c", code], { cwd: file(""), encoding: "utf8" });

const READ = `
import numpy as np, vtk
from vtk.util.numpy_support import vtk_to_numpy
def read(reader, name):
    reader.SetFileName(name)
    reader.Update()
    data = reader.GetOutput()
    places = np.array([data.GetPoint(i) for i in range(data.GetNumberOfPoints())])
    return data, places, lambda name: vtk_to_numpy(data.GetPointData().GetArray(name))
`;

const rampOf = (dimensions) => ["x", "10y", "100z"].slice(0, dimensions).join("+");

test.each([
  [2, 5],
  [3, 3],
  [3, 1],
])("NumPy and VTK read a %dD system from %d ranks", async (dimensions, ranks) => {
  const problem = {
    domain: [
      [0, 1],
      [-1, 1],
      [2, 5],
    ].slice(0, dimensions),
    cells: [5, 6, 17].slice(-dimensions),
    diffusivity: 0,
    fields: { θ: { initial: rampOf(dimensions), source: 1 }, b: { initial: `-(${rampOf(dimensions)})` } },
    time: { end: 2, every: 1 },
    probes: [[0.5, 0, 3].slice(0, dimensions)],
  };
  const outputs = ["--out", file("a.npy"), "--out", file("a & b.pvd"), "--out-probes", file("probes.csv")];
  expect(await solveOn(ranks, [file("system.json", JSON.stringify(problem)), ...outputs])).toMatchObject({
    status: 0,
    stderr: "",
  });
  const printed = python(`${READ}
import xml.etree.ElementTree as tree
sets = list(tree.parse("a & b.pvd").iter("DataSet"))
data, places, array = read(vtk.vtkXMLPImageDataReader(), sets[-1].get("file"))
ramp = places @ [1, 10, 100]
assert np.allclose(array("θ"), ramp + 2, rtol=0, atol=1e-9) and np.allclose(array("b"), -ramp, rtol=0, atol=1e-9)
whole = np.load("a.npy")
assert (whole[0].ravel("F") == array("θ")).all() and (whole[1].ravel("F") == array("b")).all()
print(list(whole.shape), [one.get("timestep") for one in sets])`);
  expect(printed).toBe(`[2, ${problem.cells.map((cells) => 2 * cells).join(", ")}] ['0', '1', '2']\n`);
  expect(readFileSync(file("probes.csv"), "utf8").trim().split("\n")).toHaveLength(4);
  expect(readdirSync(file("")).filter((name) => name.endsWith(".tmp"))).toEqual([]);
});

test.each([2, 3])("VTK reads the pieces of a %dD body as it does the serial file", async (dimensions) => {
  const last = "xyz"[dimensions - 1];
  const problem = {
    domain: Array(dimensions).fill([0, 1]),
    regions: [
      { [last]: [0, 0.2], diffusivity: 2 },
      { x: [0, 0.5], [last]: [0.8, 1], void: true },
    ],
    grading: "none",
    cells: dimensions > 2 ? [10, 5, 20] : [10, 20],
    initial: rampOf(dimensions),
    boundary: "insulated",
    time: 1e-4,
    method: { integrator: "rk6" },
  };
  const args = [file("body.json", JSON.stringify(problem)), "--out"];
  expect((await solveOn(0, [...args, file("body.vtr")])).status).toBe(0);
  expect((await solveOn(3, [...args, file("body.pvtr")])).status).toBe(0);
  const printed = python(`${READ}
one, places, array = read(vtk.vtkXMLRectilinearGridReader(), "body.vtr")
many, their_places, theirs = read(vtk.vtkXMLPRectilinearGridReader(), "body.pvtr")
assert (places == their_places).all() and np.allclose(array("u"), theirs("u"), rtol=1e-12, equal_nan=True)
assert (array("region") == theirs("region")).all() and (array("vtkGhostType") == theirs("vtkGhostType")).all()
hidden = [vtk_to_numpy(data.GetCellData().GetArray("vtkGhostType")) for data in (one, many)]
print((hidden[0] == hidden[1]).all(), hidden[1].any())`);
  expect(printed).toBe("True True\n");
});

test("ranks that start in different folders put their pieces beside the index", async () => {
  const problem = file("square.json", JSON.stringify(CASES["RK6 with moving data"]));
  const [first, second] = ["first", "second"].map((name) => {
    mkdirSync(file(name));
    return ["-n", 1, "-wdir", file(name), ...COMMAND, problem, "--out", "u.pvti", "--mpi"];
  });
  expect((await start(MPIRUN, [...first, ":", ...second]).done).status).toBe(0);
  expect(readdirSync(file("first")).sort()).toEqual(["u.0.vti", "u.1.vti", "u.pvti"]);
});
