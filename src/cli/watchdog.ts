// A loop in a user's program that never gives control back can only be ended by V8 itself.
import { createContext, Script } from "node:vm";
import { now } from "../engine/run.js";
import type { Watchdog } from "../explore/programs/explore.js";

/** With no timeout, work that does not pause for this long is taken to be stuck. */
const PATIENCE_MS = 5000;
/** Past the timeout, work that does pause gets this long to notice it. */
const GRACE_MS = 500;
/** The most that `vm` takes. */
const LONGEST_MS = 2 ** 32 - 1;

/** Ctrl-C ends the work too, and calls `onInterrupt` before it ends the process. */
export function watchdog(timeoutMs: number | undefined, onInterrupt: () => void): Watchdog {
  const script = new Script("work()");
  const context = createContext();
  const start = now();
  return (work) => {
    const patience =
      timeoutMs === undefined ? PATIENCE_MS : Math.max(0, start + timeoutMs - now()) + GRACE_MS;
    const timeout = Math.min(Math.ceil(patience), LONGEST_MS);
    context.work = work;
    try {
      script.runInContext(context, { timeout, breakOnSigint: true, displayErrors: false });
      return "done";
    } catch (error) {
      const code = (error as NodeJS.ErrnoException | undefined)?.code;
      if (code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return "stuck";
      if (code === "ERR_SCRIPT_EXECUTION_INTERRUPTED") {
        onInterrupt();
        process.removeAllListeners("SIGINT").kill(process.pid, "SIGINT");
      }
      throw error;
    }
  };
}
