import { CapacityError } from "./formula.js";
import { smtLibLines } from "./smtlib.js";
import type { Solver } from "./solver.js";
import { ThreadPool } from "./threads.js";

// The package's own eval_smtlib2_string starts a further thread and copies the script to the
// stack, so the C function is called directly. A context for each script keeps memory flat.
const RUN_SCRIPT = `async ({ init }) => {
  const { Z3, em } = await init({ print() {}, printErr() {} });
  const evaluate = (context, script) => {
    const bytes = Buffer.from(script + "\\0");
    const pointer = em._malloc(bytes.length);
    em.HEAPU8.set(bytes, pointer);
    const output = em.ccall("Z3_eval_smtlib2_string", "string", ["number", "number"], [context, pointer]);
    em._free(pointer);
    return output;
  };
  return (script) => {
    const config = Z3.mk_config();
    const context = Z3.mk_context(config);
    Z3.del_config(config);
    const verdict = evaluate(context, script).trim();
    const model = verdict === "sat" ? evaluate(context, "(get-model)") : "";
    const details = evaluate(context, "(get-info :all-statistics) (get-info :reason-unknown)");
    Z3.del_context(context);
    return { verdict, model, details };
  };
}`;

// Left to itself Z3 picks the simplex method, which is many times slower here than Bellman-Ford.
const OPTIONS =
  "(set-option :auto_config false) (set-option :smt.arith.solver 1) (set-option :smt.relevancy 0)";

interface Reply {
  verdict: string;
  model: string;
  details: string;
}

/** Z3's difference logic: one integer for each node. */
export const solver: Solver = {
  threads: new ThreadPool({ packageName: "z3-solver", source: RUN_SCRIPT }),

  async solve(formula, thread, effort) {
    const script = [OPTIONS, ...smtLibLines(formula), "(check-sat-using smt)"].join("");
    const { verdict, model, details } = await thread.ask<Reply>(script);
    effort.conflicts += Number(/:conflicts\s+(\d+)/.exec(details)?.[1] ?? 0);
    if (verdict === "unsat") return undefined;
    if (verdict !== "sat") {
      const reason = /:reason-unknown "(.*)"/.exec(details)?.[1];
      if (!/memory|memout/.test(`${verdict} ${reason}`)) {
        throw new Error(`z3-solver answered ${verdict} (${reason})`);
      }
      throw new CapacityError("z3-solver ran out of memory");
    }
    const assignment = new Uint8Array(formula.variableCount + 1);
    for (const [, variable] of model.matchAll(/c(\d+) \(\) Bool\s+true/g)) {
      assignment[Number(variable)] = 1;
    }
    return assignment;
  },
};
