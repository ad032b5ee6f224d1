import { dimacsLines } from "../../encodings/dimacs.js";
import { CapacityError, type Formula } from "../../encodings/formula.js";
import { orient } from "../../encodings/orient.js";
import { smtLibLines } from "../../encodings/smtlib.js";
import { NONE, type History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { lower } from "../decide/admit.js";
import type { Lowered } from "../decide/lowering/lowered.js";
import { findSources } from "../decide/sources.js";
import { chooseModel } from "../models/choice.js";
import type { ModelTable } from "../models/language.js";
import {
  hasMemoryOrder,
  MEMORY_ORDER_NAMES,
  MODEL_NAMES,
  type ModelName,
} from "../models/table.js";
import type { OrderingProblem, Refutation } from "../engine/problem.js";
import { encodeOpenProblem } from "../decide/open/encode.js";
import { narrow } from "../decide/open/narrow.js";
import { reduce } from "../engine/solvers/reduce.js";
import { Residual } from "../engine/solvers/residual.js";
import { finish, LimitReached } from "../base/task.js";

export type FormulaFormat = "smt2" | "dimacs";

const CONTRADICTION: Formula = {
  nodeCount: 0,
  fixed: { from: [], to: [] },
  variableCount: 1,
  guarded: [],
  clauses: [[1], [-1]],
};

/** A formula, and what a reader of it should know. */
interface Encoding {
  formula: Formula;
  note: string;
}

/**
 * Chunks of a formula that is satisfiable exactly when the model allows the history. Throws
 * InputError for a model without one memory order, and for a history past the limits.
 */
export async function formulaText(
  history: History,
  format: FormulaFormat,
  model: ModelName | ModelTable,
): Promise<Iterable<string>> {
  const choice = chooseModel(model, MODEL_NAMES);
  const modelName = choice.model;
  if (!hasMemoryOrder(modelName)) {
    throw new InputError(
      `the model ${modelName} has no formula; choose from ${MEMORY_ORDER_NAMES.join(", ")}`,
    );
  }
  try {
    const lowered = lower(history, choice);
    const { pieces } = lowered;
    const { formula: whole, note } = encode(lowered);
    const reduced = finish(reduce(whole));
    const { formula } = orient(reduced ?? whole);
    const notes = [`Satisfiable exactly when the model ${modelName} allows the trace.`, note];
    if (format === "dimacs") return withComments("c", notes, dimacsLines(formula));
    for (let node = 0; node < formula.nodeCount; node++) {
      const id = reduced?.originalNodes[node] ?? node;
      if (id < pieces.length) notes.push(`n${node} is the time of ${pieces.where(id)}`);
    }
    return withComments(";", notes, smtLibLines(formula), ["(check-sat)\n"]);
  } catch (error) {
    if (!(error instanceof LimitReached || error instanceof CapacityError)) throw error;
    throw new InputError(`cannot write ${format}: ${error.message}`, { file: history.file });
  }
}

function* withComments(
  mark: string,
  notes: string[],
  ...parts: Iterable<string>[]
): Generator<string> {
  for (const note of notes) yield `${mark} ${note}\n`;
  for (const part of parts) yield* part;
}

function encode(lowered: Lowered): Encoding {
  const history = lowered.pieces;
  const sources = finish(findSources(history));
  if (sources.unwritten) return { formula: CONTRADICTION, note: "Nobody stored a value it shows." };
  const narrowing = finish(narrow(lowered, sources));
  switch (narrowing.state) {
    case "no-source":
    case "no-final":
      return { formula: CONTRADICTION, note: "No store can have given a value that it shows." };
    case "cycle":
      return refuted(lowered.problem(narrowing.sources), narrowing.refutation);
    case "open":
      return saturated(finish(encodeOpenProblem(narrowing.narrowed)));
  }
}

function saturated(residual: Residual): Encoding {
  const note = "The orders that wSC saturation derives are fixed, and the rest are choices.";
  return { formula: residual.toFormula(), note };
}

/** Leaves the pairs that a refutation rests on open, so that the solver finds it for itself. */
function refuted(problem: OrderingProblem, { nodes }: Refutation): Encoding {
  const residual = new Residual(problem);
  const { ofNode, heads } = residual.graph.blocks;
  const blocksOfAddress = new Map<number, number[]>();
  for (const block of new Set(nodes.map((node) => ofNode[node] ?? NONE))) {
    if (block < problem.addressCount) continue;
    const address = problem.addresses[heads[block]];
    const others = blocksOfAddress.get(address) ?? [];
    for (const other of others) residual.addOpenPair(other, block);
    blocksOfAddress.set(address, [...others, block]);
  }
  const note = "wSC saturation refutes it. The choices are the store orders that its proof needs.";
  return { formula: residual.toFormula(), note };
}
