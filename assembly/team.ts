// Threads. A parallel kernel takes a Lane first, claims pieces of the work until none is left, and ends at a barrier.
// Pieces never overlap and no sum crosses them, so the bits do not depend on who takes which.
import { CACHE_LINE } from "./plan";

/** About 100 µs. Spinning beats sleeping while every thread has a core, and sleeping covers the rest. */
const SPINS = 100000;

/** One thread's place in the team, and its scratch. */
@unmanaged
export class Lane {
  seat: usize;
  /** The threads at work on the current call. */
  threads: usize;
  /** Shared by all lanes: a cache line for the barrier, and then one for each lane's claims. */
  barrier: usize;
  scratch: usize;
  /** How many lanes' shares this one has found empty since the last barrier. */
  emptied: usize;
}

export function describeLane(lane: Lane, seat: usize, threads: usize, barrier: usize, scratch: usize): void {
  lane.seat = seat;
  lane.threads = threads;
  lane.barrier = barrier;
  lane.scratch = scratch;
}

/**
 * The next piece for this lane, or `pieces` when none is left. A lane takes its own share from the front, which keeps
 * it in that core's cache, and then takes from the back of the others', so that a slow core holds nobody up.
 */
export function claim(lane: Lane, pieces: usize): usize {
  for (; lane.emptied < lane.threads; lane.emptied++) {
    const owner = (lane.seat + lane.emptied) % lane.threads;
    const first = <usize>((<u64>pieces * owner) / lane.threads);
    const end = <usize>((<u64>pieces * (owner + 1)) / lane.threads);
    const taken = atomic.add<u64>(lane.barrier + CACHE_LINE * (owner + 1), lane.emptied ? (<u64>1) << 32 : 1);
    const fromFront = <usize>(<u32>taken);
    const fromBack = <usize>(taken >> 32);
    if (first + fromFront + fromBack < end) return lane.emptied ? end - 1 - fromBack : first + fromFront;
  }
  return pieces;
}

/** Returns once every lane has arrived. A lone lane never waits, so it may run on a page's main thread. */
export function meet(lane: Lane): void {
  const threads = <i32>lane.threads;
  lane.emptied = 0;
  const arrivals = lane.barrier;
  const rounds = arrivals + 4;
  const sleepers = arrivals + 8;
  const round = atomic.load<i32>(rounds);
  if (atomic.add<i32>(arrivals, 1) === threads - 1) {
    for (let owner: usize = 0; owner < lane.threads; owner++) store<u64>(arrivals + CACHE_LINE * (owner + 1), 0);
    atomic.store<i32>(arrivals, 0);
    atomic.add<i32>(rounds, 1);
    if (atomic.load<i32>(sleepers) > 0) atomic.notify(rounds, threads);
    return;
  }
  for (let spin = 0; spin < SPINS; spin++) {
    if (atomic.load<i32>(rounds) !== round) return;
  }
  atomic.add<i32>(sleepers, 1);
  while (atomic.load<i32>(rounds) === round) atomic.wait<i32>(rounds, round, -1);
  atomic.sub<i32>(sleepers, 1);
}
