import type { LibraryHandle } from "koffi";
import { ProblemError } from "../../errors.js";
import { isLaunchedForMpich } from "./launcher.js";

/** The system's MPI, through koffi. It has two binary forms: Open MPI's handles are addresses, and MPICH's are integers. */

export type Handle = bigint | number;
export type Handles = BigUint64Array | Int32Array;
/** MPI ends the job on any error, so there is no code to read. */
type Call = (...args: (Handle | ArrayBufferView | null)[]) => void;

const FILES = {
  openMpi: ["libmpi.so.40", "libmpi.40.dylib"],
  // Intel's and Cray's MPI share MPICH's form.
  mpich: ["libmpich.so.12", "libmpi.so.12", "libmpi_cray.so.12", "libmpi.12.dylib"],
};

/** Open MPI's symbol, and MPICH's number. */
const CONSTANTS = {
  world: ["ompi_mpi_comm_world", 0x44000000],
  double: ["ompi_mpi_double", 0x4c00080b],
  sum: ["ompi_mpi_op_sum", 0x58000003],
  max: ["ompi_mpi_op_max", 0x58000001],
} as const;

/** An argument is a handle, a pointer or an int. */
const SIGNATURES = {
  Init_thread: "ppip",
  Finalize: "",
  Abort: "hi",
  Comm_rank: "hp",
  Comm_size: "hp",
  Comm_dup: "hp",
  Type_vector: "iiihp",
  Type_commit: "p",
  Type_free: "p",
  Isend: "pihiihp",
  Irecv: "pihiihp",
  Iallreduce: "ppihhhp",
  Testall: "ippp",
};

export interface Mpi {
  readonly file: string;
  readonly isOpenMpi: boolean;
  readonly constants: Record<keyof typeof CONSTANTS, Handle>;
  readonly calls: Record<keyof typeof SIGNATURES, Call>;
  /** Room for so many handles. */
  handles(count: number): Handles;
  /** Lets another process have the core. */
  giveWay(): void;
}

async function loadKoffi() {
  try {
    return (await import("koffi")).default;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const fault = code === "ERR_MODULE_NOT_FOUND" ? "is not installed" : `did not load (${message.split("\n")[0]})`;
    throw new ProblemError(
      "--mpi",
      `it needs the package koffi, which ${fault}. Run "npm install koffi" where blockheat is installed, with -g if that is global.`,
    );
  }
}

function openLibrary(open: (file: string) => LibraryHandle): [file: string, library: LibraryHandle] {
  const chosen = process.env.BLOCKHEAT_MPI_LIBRARY;
  const files = chosen
    ? [chosen]
    : isLaunchedForMpich()
      ? [...FILES.mpich, ...FILES.openMpi]
      : [...FILES.openMpi, ...FILES.mpich];
  let reason = "";
  for (const file of files) {
    try {
      return [file, open(file)];
    } catch (error) {
      reason = (error as Error).message;
    }
  }
  const what = chosen ? `BLOCKHEAT_MPI_LIBRARY did not load (${reason})` : "no MPI library was found";
  const install = 'Install Open MPI or MPICH, as with "apt install openmpi-bin", or load the cluster\'s MPI module';
  throw new ProblemError(
    "--mpi",
    `${what}. ${install}. BLOCKHEAT_MPI_LIBRARY can give the full path of its libmpi.so.`,
  );
}

export async function loadMpi(): Promise<Mpi> {
  const koffi = await loadKoffi();
  // UCX, which MPI may load, tries its memory hooks by setting the heap's end without malloc's lock. That can unmap
  // what one of Node's threads has just been given.
  process.env.UCX_MEM_EVENTS ??= "no";
  // Open MPI's plug-ins look for its symbols among the global ones.
  const [file, library] = openLibrary((name) => koffi.load(name, { global: true }));
  const addressOf = (symbol: string) => {
    try {
      return koffi.address(library.symbol(symbol));
    } catch {
      return undefined;
    }
  };
  if (!addressOf("MPI_Iallreduce"))
    throw new ProblemError("--mpi", `${file} is not a library of MPI 3 or later. Use Open MPI or MPICH.`);
  const isOpenMpi = !!addressOf(CONSTANTS.world[0]);
  const types: Record<string, string> = { h: isOpenMpi ? "uintptr_t" : "int", p: "void *", i: "int" };
  const calls = Object.entries(SIGNATURES).map(([name, signature]) => [
    name,
    library.func(
      `MPI_${name}`,
      "int",
      Array.from(signature, (letter) => types[letter]),
    ),
  ]);
  const constants = Object.entries(CONSTANTS).map(([name, [symbol, number]]) => [
    name,
    isOpenMpi ? addressOf(symbol) : number,
  ]);
  return {
    file,
    isOpenMpi,
    constants: Object.fromEntries(constants),
    calls: Object.fromEntries(calls) as Mpi["calls"],
    handles: (count) => (isOpenMpi ? new BigUint64Array(count) : new Int32Array(count)),
    giveWay: koffi.load(null).func("sched_yield", "int", []),
  };
}
