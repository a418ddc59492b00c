import { node } from "../node.js";
import type { Outcome, Report, Saving } from "../run/reports.js";
import { type FromWorker, unpackError, workerFailure } from "./messages.js";
import { type Client, PooledWorker } from "./pool.js";

export interface Delegation {
  readonly problem: object;
  readonly saving?: Saving;
  readonly threads: number;
  readonly insist: boolean;
  readonly signal: AbortSignal | undefined;
  readonly listen: (report: Report) => void;
}

/**
 * Runs a job on workers. Resolves to undefined if a page will not start one, so that the caller can do without.
 * This thread only relays, so it is free to end the whole crew when one of them fails or the signal fires.
 */
export function delegate({
  problem,
  saving,
  threads,
  insist,
  signal,
  listen,
}: Delegation): Promise<Outcome | undefined> {
  return new Promise((resolve, reject) => {
    const crew = new Set<PooledWorker>();
    const spare: PooledWorker[] = [];
    let leader: PooledWorker | undefined;
    let outcome: Outcome | undefined;

    const end = (answer: () => void) => {
      signal?.removeEventListener("abort", abort);
      for (const worker of crew) worker.terminate();
      answer();
    };
    const abort = () => end(() => reject(signal?.reason));
    const hire = () => {
      const worker = PooledWorker.hire(client);
      crew.add(worker);
      return worker;
    };
    const letGo = (worker: PooledWorker) => {
      crew.delete(worker);
      worker.release();
    };
    const fail = (cause: string) =>
      end(() => (node || leader?.proven ? reject(workerFailure(cause)) : resolve(undefined)));

    function receive(message: FromWorker, from: PooledWorker): void {
      switch (message.kind) {
        case "report":
          listen(message.report);
          if ("frame" in message.report) from.post({ kind: "taken" });
          return;
        case "recruit":
          for (let i = 0; i < message.helpers; i++)
            (spare.pop() ?? hire()).post({ kind: "help", summons: message.summons });
          return;
        case "failed":
          throw unpackError(message.error);
        case "done":
          outcome = message.outcome;
          for (const worker of spare) letGo(worker);
          break;
      }
      if (from !== leader) letGo(from);
      // The leader goes back last, so that it leads again, with its code optimised for that.
      if (leader && outcome && crew.size === 1) {
        letGo(leader);
        end(() => resolve(outcome));
      }
    }

    const client: Client = {
      onFailure: fail,
      onMessage(message, from) {
        try {
          receive(message, from);
        } catch (error) {
          end(() => reject(error));
        }
      },
    };

    signal?.addEventListener("abort", abort);
    try {
      leader = hire();
      leader.post({ kind: "lead", problem, saving, threads, insist });
      while (insist && crew.size < threads) spare.push(hire());
    } catch (error) {
      fail(String(error));
    }
  });
}
