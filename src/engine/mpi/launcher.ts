/** What `mpirun`, `mpiexec` and `srun` tell a process through its environment, before any MPI is loaded. */

function firstNumber(...names: string[]): number | undefined {
  const text = names.map((name) => process.env[name]).find(Boolean);
  return text === undefined ? undefined : Number(text);
}

export const launchedRanks = () => firstNumber("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS");

export const isFirstOnMachine = () => !firstNumber("OMPI_COMM_WORLD_LOCAL_RANK", "MPI_LOCALRANKID", "SLURM_LOCALID");

/** MPICH and its relatives start through PMI, and Open MPI does not. */
export const isLaunchedForMpich = () => !process.env.OMPI_COMM_WORLD_SIZE && !!process.env.PMI_SIZE;
