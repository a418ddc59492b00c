// Starts real ranks on this machine. MPIRUN=mpirun.mpich runs the same tests on MPICH.
import { spawn, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { readNpy } from "../../dist/io.js";

export const MPIRUN = process.env.MPIRUN ?? "mpirun";
export const IS_OPEN_MPI = /Open MPI|OpenRTE/.test(spawnSync(MPIRUN, ["--version"], { encoding: "utf8" }).stdout);

/** Neither opens a connection to any other machine. */
const TRANSPORTS = {
  memory: { OMPI_MCA_btl: "self,vader", UCX_TLS: "self,sm" },
  tcp: {
    OMPI_MCA_btl: "self,tcp",
    OMPI_MCA_btl_tcp_if_include: "lo",
    MPIR_CVAR_NOLOCAL: "1",
    UCX_TLS: "self,tcp",
    UCX_NET_DEVICES: "lo",
  },
};

export const environment = (transport = "memory") => ({
  ...process.env,
  ...TRANSPORTS[transport],
  OMPI_MCA_pml: "ob1",
  OMPI_MCA_oob_tcp_if_include: "lo",
  OMPI_MCA_rmaps_base_oversubscribe: "1",
  OMPI_MCA_hwloc_base_binding_policy: "none",
  OMPI_ALLOW_RUN_AS_ROOT: "1",
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: "1",
  // Every operation then checks that all the ranks came to it by the same calls.
  BLOCKHEAT_MPI_CHECK: "1",
});

/** Returns the process, with a promise of its exit code and of what it printed. */
export function start(program, args, env = environment()) {
  const child = spawn(program, args, { env, stdio: ["ignore", "pipe", "pipe"], timeout: 150_000 });
  const printed = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (text) => (printed[name] += text));
  return Object.assign(child, {
    done: new Promise((settle) => child.on("close", (status) => settle({ status, ...printed }))),
  });
}

export const COMMAND = [process.execPath, resolve("dist/cli.js"), "solve"];

export const startRanks = (ranks, args, env) => start(MPIRUN, ["-n", ranks, ...COMMAND, ...args, "--mpi"], env);

/** No ranks means a plain run, without --mpi. */
export const solveOn = (ranks, args, env) =>
  (ranks ? startRanks(ranks, args, env) : start(COMMAND[0], [...COMMAND.slice(1), ...args])).done;

/** What --json prints, with the last field. */
export async function resultOn(ranks, args, field, env) {
  const { status, stdout, stderr } = await solveOn(ranks, [...args, "--json", "--out", field], env);
  if (status !== 0) throw new Error(`exit code ${status} on ${ranks} ranks: ${stderr}`);
  return { ...JSON.parse(stdout), stderr, field: readNpy(readFileSync(field)) };
}

/** The largest difference between two lists, as a share of the largest size in them or of `least`. A NaN must be in both. */
export function gapBetween(some, others, least = 0) {
  let [gap, size] = [some.length === others.length ? 0 : Infinity, least];
  for (let i = 0; i < some.length; i++) {
    if (Number.isNaN(some[i]) && Number.isNaN(others[i])) continue;
    gap = Math.max(gap, Math.abs(some[i] - others[i]));
    size = Math.max(size, Math.abs(some[i]));
  }
  return gap && gap / size;
}

/** The same, for each kind of number in two results. `size` is typical of a flow or a total. */
export function gapsBetween(serial, shared) {
  const largest = serial.field.values.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0);
  const gap = (pick, least) => gapBetween(pick(serial), pick(shared), least);
  return {
    field: gap(({ field }) => field.values),
    probes: gap(({ probes }) => probes.flatMap(({ values }) => values), largest),
    integrals: gap(({ fields }) => fields.map(({ integral }) => integral), 1e-3 * largest),
    extremes: gap(
      ({ fields }) =>
        fields
          .flatMap((field) => [field, ...Object.values(field.regions ?? {})])
          .flatMap(({ min, max, mean }) => [min.value, max.value, mean]),
      largest,
    ),
    gains: gap(
      ({ fields }) =>
        fields.flatMap(({ balance, heatFlow }) => [
          balance.sources,
          balance.carried,
          balance.stored,
          ...Object.values(heatFlow),
        ]),
      largest,
    ),
    errors: gap(({ fields }) => fields.flatMap(({ error }) => (error ? [error.l2, error.max] : [])), largest),
    flows: gap(({ fields }) => fields.flatMap(({ heatFlow }) => Object.values(heatFlow)), largest),
  };
}

function descendantsOf(pid) {
  const children = spawnSync("pgrep", ["-P", pid], { encoding: "utf8" }).stdout.match(/\d+/g) ?? [];
  return children.flatMap((child) => [Number(child), ...descendantsOf(child)]);
}

/** The process ids of a job's ranks, in their order. */
export function ranksOf({ pid }) {
  const ranks = [];
  for (const own of descendantsOf(pid)) {
    const [, rank] =
      /\0(?:OMPI_COMM_WORLD|PMI)_RANK=(\d+)/.exec(`\0${readFileSync(`/proc/${own}/environ`, "latin1")}`) ?? [];
    if (rank) ranks[rank] = own;
  }
  return ranks;
}
