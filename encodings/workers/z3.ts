// Z3 first gets the cycles one by one, which settles most formulas in a few rounds. A formula that
// outlasts those is stated whole, in difference logic.
import {
  init,
  Z3_error_code,
  Z3_lbool,
  type Z3_ast,
  type Z3_context,
  type Z3_solver,
} from "z3-solver";
import type { Answer, Formula, Literal } from "../formula.js";
import { smtLibLines } from "../smtlib.js";
import { LazyCycles, type ClauseSolver } from "./lazy-cycles.js";
import { serve } from "./serve.js";

/** Formulas of unique values seldom take ten. Those of repeated values can take thousands. */
const MOST_LAZY_ROUNDS = 200;
// Left to itself Z3 picks the simplex method, which is many times slower here than Bellman-Ford.
const OPTIONS =
  "(set-option :auto_config false) (set-option :smt.arith.solver 1) (set-option :smt.relevancy 0)";

// The package's own `solver_check` and `eval_smtlib2_string` each start a further thread, so those
// two C functions are called directly, through `em`.
const { Z3, em } = await init({ print() {}, printErr() {} });

function newContext(): Z3_context {
  const config = Z3.mk_config();
  const context = Z3.mk_context_rc(config);
  Z3.del_config(config);
  return context;
}

/** Z3's SAT core. Making a context takes longer than most formulas do, so all of them share one. */
class Z3Clauses implements ClauseSolver {
  private static readonly context = newContext();
  private readonly solver: Z3_solver;
  private readonly terms = new Map<Literal, Z3_ast>();

  constructor(private readonly context = Z3Clauses.context) {
    this.solver = Z3.mk_solver_for_logic(context, Z3.mk_string_symbol(context, "QF_FD"));
    Z3.solver_inc_ref(context, this.solver);
  }

  add(clause: Literal[]): void {
    const { context } = this;
    const terms = clause.map((literal) => this.termOf(literal));
    const any = terms.length > 0 ? Z3.mk_or(context, terms) : Z3.mk_false(context);
    Z3.inc_ref(context, any);
    Z3.solver_assert(context, this.solver, any);
    // The package lets errors pass in silence.
    const code = Z3.get_error_code(context);
    if (code !== Z3_error_code.Z3_OK) throw gaveUp(Z3.get_error_msg(context, code));
    Z3.dec_ref(context, any);
  }

  solve(): number[] | undefined {
    const { context, solver } = this;
    const verdict: Z3_lbool = em._Z3_solver_check(context, solver);
    if (verdict === Z3_lbool.Z3_L_FALSE) return undefined;
    if (verdict !== Z3_lbool.Z3_L_TRUE) throw gaveUp(Z3.solver_get_reason_unknown(context, solver));
    const model = Z3.solver_get_model(context, solver);
    Z3.model_inc_ref(context, model);
    const trueVariables: number[] = [];
    for (const [literal, term] of this.terms) {
      if (literal < 0) continue;
      const name = Z3.get_app_decl(context, Z3.to_app(context, term));
      const value = Z3.model_get_const_interp(context, model, name);
      if (value && Z3.get_bool_value(context, value) === Z3_lbool.Z3_L_TRUE) {
        trueVariables.push(literal);
      }
    }
    Z3.model_dec_ref(context, model);
    return trueVariables;
  }

  free(): void {
    for (const term of this.terms.values()) Z3.dec_ref(this.context, term);
    Z3.solver_dec_ref(this.context, this.solver);
  }

  private termOf(literal: Literal): Z3_ast {
    const { context } = this;
    let term = this.terms.get(literal);
    if (term) return term;
    term =
      literal < 0
        ? Z3.mk_not(context, this.termOf(-literal))
        : Z3.mk_const(context, Z3.mk_int_symbol(context, literal), Z3.mk_bool_sort(context));
    Z3.inc_ref(context, term);
    this.terms.set(literal, term);
    return term;
  }
}

/** One integer for each node. A context for each formula keeps memory flat. */
function solveInDifferenceLogic(formula: Formula): Answer {
  const context = newContext();
  const script = [OPTIONS, ...smtLibLines(formula), "(check-sat-using smt)"].join("");
  const verdict = evaluate(context, script).trim();
  const model = verdict === "sat" ? evaluate(context, "(get-model)") : "";
  const details = evaluate(context, "(get-info :all-statistics) (get-info :reason-unknown)");
  Z3.del_context(context);
  // The options are global, and the SAT core takes no clause under them.
  Z3.global_param_reset_all();
  const conflicts = Number(/:conflicts\s+(\d+)/.exec(details)?.[1] ?? 0);
  if (verdict === "unsat") return { assignment: undefined, conflicts };
  if (verdict !== "sat") throw gaveUp(`${verdict} ${/:reason-unknown "(.*)"/.exec(details)?.[1]}`);
  const assignment = new Uint8Array(formula.variableCount + 1);
  for (const [, variable] of model.matchAll(/c(\d+) \(\) Bool\s+true/g)) {
    assignment[Number(variable)] = 1;
  }
  return { assignment, conflicts };
}

/** The script goes on the heap, since it can be larger than the stack. */
function evaluate(context: Z3_context, script: string): string {
  const bytes = Buffer.from(`${script}\0`);
  const pointer = em._malloc(bytes.length);
  em.HEAPU8.set(bytes, pointer);
  const output = em.UTF8ToString(em._Z3_eval_smtlib2_string(context, pointer));
  em._free(pointer);
  return output;
}

function gaveUp(reason: string): Error {
  return new Error(`Z3 gave no answer: ${reason}`);
}

serve((formula) => {
  const clauses = new Z3Clauses();
  const cycles = new LazyCycles(formula, clauses);
  let answer: Answer | undefined;
  for (let round = 0; !answer && round < MOST_LAZY_ROUNDS; round++) answer = cycles.round();
  clauses.free();
  if (answer) return answer;
  const { assignment, conflicts } = solveInDifferenceLogic(formula);
  return { assignment, conflicts: cycles.learned.length + conflicts };
});
