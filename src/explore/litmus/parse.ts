// Reads a litmus test in the format of herdtools7.
import { InputError } from "../../history/input-error.js";
import { aarch64 } from "../../isa/aarch64/assembly.js";
import { tableOf, type InstructionSet } from "../../isa/assembly.js";
import { riscv } from "../../isa/riscv/assembly.js";
import { x86, x86_64 } from "../../isa/x86/assembly.js";
import type { MemoryOrderName } from "../../models/table.js";
import { readCode, type Statement } from "./code.js";
import {
  BYTES_OF_A_LOCATION,
  comparePlaces,
  Places,
  POINTER,
  TYPES,
  type Place,
  type Type,
} from "./places.js";
import {
  placesIn,
  showProposition,
  takeProposition,
  takeStates,
  TRUE,
  type Proposition,
} from "./propositions.js";
import { countLineBreaks, Source, Tokens } from "./source.js";

export interface Architecture {
  instructionSet: InstructionSet;
  model: MemoryOrderName;
}

const ARCHITECTURES = tableOf<Architecture>({
  RISCV: { instructionSet: riscv, model: "rvwmo" },
  AArch64: { instructionSet: aarch64, model: "armv8" },
  X86: { instructionSet: x86, model: "tso" },
  X86_64: { instructionSet: x86_64, model: "tso" },
});

export type Quantifier = "exists" | "~exists" | "forall";

export interface Condition {
  quantifier: Quantifier;
  proposition: Proposition;
}

export interface Title {
  architecture: Architecture;
  name: string;
}

export interface LitmusTest extends Title, Condition {
  file: string | undefined;
  /** From its `Hash=` line. */
  hash: string | undefined;
  places: Places;
  threads: Statement[][];
  /** The places that a state shows, in herd's order. */
  observed: Place[];
  /** Only the executions that end in such a state count. */
  filter: Proposition;
}

const END_OF_CODE = /;\s*(?=(?:locations|filter|exists|forall|final|[Oo]bserved)\b|[~(])/g;

export function parseLitmus(text: string, file?: string): LitmusTest {
  if (typeof text !== "string") throw new InputError("a litmus test must be a string", { file });
  const { source, ...title } = readTitle(text, file);
  const { instructionSet } = title.architecture;
  const { offset, hash } = readHeader(source);
  const places = new Places(instructionSet);
  const initialState = new Tokens(source, offset);
  takeInitialState(initialState, places);
  // herd would show their low halves, but RISC-V's tests of mixed widths are not written for herd.
  if (instructionSet === riscv) places.widenRegisters();

  END_OF_CODE.lastIndex = initialState.offset;
  const codeEnd = END_OF_CODE.test(source.text) ? END_OF_CODE.lastIndex : source.text.length;
  const threads = readCode(source, initialState.offset, codeEnd, instructionSet, places);

  const tokens = new Tokens(source, codeEnd);
  const listed = tokens.accept("locations") ? takeLocations(tokens, places) : [];
  const filter = tokens.accept("filter") ? takeProposition(tokens, places) : TRUE;
  const condition = takeCondition(tokens, places);
  tokens.accept(";");
  // Old tests go on to list what each model of their time says.
  if (tokens.next !== "" && tokens.next !== "with") throw tokens.unexpected("the end of the test");
  const stray = places.registers.find(({ thread = 0 }) => thread >= threads.length);
  if (stray) throw source.error(`${stray.name} belongs to no thread`, initialState.offset);

  const observed = [...new Set([...listed, ...placesIn(condition.proposition)])].sort(
    comparePlaces,
  );
  return { ...title, ...condition, file, hash, places, threads, observed, filter };
}

export function readTitle(text: string, file: string | undefined): Title & { source: Source } {
  const known = `a litmus test starts with one of ${[...ARCHITECTURES.keys()].join(", ")}, and then its name`;
  // Another language has other comments, so its name must be found before they are looked for.
  const [opening = "", other] =
    /^(?:\s|\/\/.*\n|\(\*(?:(?!\*\))[^])*\*\))*([A-Z]\w*)(?=[ \t]+\S)/.exec(text) ?? [];
  if (other && !ARCHITECTURES.has(other)) {
    const line = 1 + countLineBreaks(opening);
    throw new InputError(`the architecture ${other} is not supported; ${known}`, { file, line });
  }
  const source = new Source(text, file);
  const [, blank = "", word, name] = /^(\s*)(\S+)[ \t]+([^\s{"]+)/.exec(source.text) ?? [];
  const architecture = ARCHITECTURES.get(word);
  if (architecture) return { source, architecture, name: name.replace(/\.litmus$/, "") };
  throw source.error(known, blank.length);
}

/** Reads up to the initial state, and gives its offset. */
function readHeader(source: Source): { offset: number; hash: string | undefined } {
  let hash;
  for (const match of source.text.matchAll(/"[^"]*"|^[ \t]*(\w+)[ \t]*=(.*)|\{/gm)) {
    const [whole, key = "", value] = match;
    if (whole === "{") return { offset: match.index, hash };
    if (key === "Hash") hash = value.trim();
    // Widths may always be mixed. Any other variant of herd changes what a test means.
    if (key.toLowerCase() === "variant" && value.trim() !== "mixed") {
      throw source.error(`the variant "${value.trim()}" is not supported`, match.index);
    }
  }
  throw source.error("the test has no initial state in braces", 0);
}

function takeInitialState(tokens: Tokens, places: Places): void {
  tokens.expect("{");
  const given = new Set<Place>();
  while (!tokens.accept("}")) {
    if (tokens.accept(";")) continue;
    const type = takeType(tokens);
    const place = places.takeWhole(tokens);
    if (type) place.type = type;
    if (tokens.accept("[")) {
      const length = /^\d+$/.test(tokens.next) ? Number(tokens.next) : 0;
      const most = BYTES_OF_A_LOCATION / place.type.width;
      if (!type || place.thread !== undefined)
        throw tokens.error("an array needs a type and a name");
      if (length < 1 || length > most) throw tokens.unexpected(`a length from 1 to ${most}`);
      place.type = { ...type, length };
      tokens.take();
      tokens.expect("]");
    }
    if (tokens.accept("=")) {
      const isWrapped = tokens.accept("ATOMIC_INIT") && tokens.accept("(");
      const value = places.takeValue(tokens, place.type);
      if (isWrapped) tokens.expect(")");
      if (given.has(place) && value !== place.initial) {
        throw tokens.error(`${place.name} already has another initial value`);
      }
      given.add(place);
      place.initial = value;
    }
    if (tokens.next !== "}") tokens.expect(";");
  }
  tokens.accept(";");
}

function takeType(tokens: Tokens): Type | undefined {
  tokens.accept("_Atomic");
  const type = TYPES.get(tokens.next);
  if (type) tokens.take();
  else if (/^\w+$/.test(tokens.next) && /^\w/.test(tokens.following)) {
    throw tokens.error(`the type ${tokens.next} is not supported`);
  }
  return tokens.accept("*") ? POINTER : type;
}

function takeLocations(tokens: Tokens, places: Places): Place[] {
  const listed: Place[] = [];
  tokens.expect("[");
  while (!tokens.accept("]")) {
    const place = places.take(tokens);
    place.type = takeType(tokens) ?? place.type;
    listed.push(place);
    if (tokens.next !== "]") tokens.expect(";");
  }
  return listed;
}

export function takeCondition(tokens: Tokens, places: Places): Condition {
  if (tokens.next === "") return { quantifier: "forall", proposition: TRUE };
  if (tokens.accept("Observed") || tokens.accept("observed")) {
    return { quantifier: "exists", proposition: takeStates(tokens, places) };
  }
  let quantifier: Quantifier = "exists";
  if (tokens.accept("forall")) quantifier = "forall";
  else if (tokens.next !== "(" && !tokens.accept("final")) {
    if (tokens.accept("~")) quantifier = "~exists";
    tokens.expect("exists");
  }
  return { quantifier, proposition: takeProposition(tokens, places) };
}

export function showCondition({ quantifier, proposition }: Condition, places: Places): string {
  return `${quantifier} (${showProposition(proposition, places)})`;
}
