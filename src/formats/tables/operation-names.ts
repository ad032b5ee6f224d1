import type { Details } from "../../history/details.js";
import { InputError } from "../../history/input-error.js";
import type { KindName } from "../../history/kinds.js";
import type { FenceSet } from "../../history/marks.js";
import { quoted } from "../../history/words.js";

export type Meaning = { kind: KindName | "init" | "final" | "check" } & Details;

const NAMES: [names: string, meaning: Meaning][] = [
  ["read load r rd ld l get ldr lr ==", { kind: "read" }],
  ["write store w wr st s put str :=", { kind: "write" }],
  ["rmw atomic amo swap amoswap xchg exchange readmodifywrite", { kind: "rmw" }],
  ["fence sync f mfence membar mb dmb", { kind: "fence" }],
  ["ldar loadacquire", { kind: "read", acquire: true }],
  ["ldapr", { kind: "read", acquire: true, weak: true }],
  ["stlr storerelease", { kind: "write", release: true }],
  ["fencetso synctso", { kind: "fence", variant: "tso" }],
  ["isb", { kind: "fence", variant: "isb" }],
  ["lb lbu", { kind: "read", width: 1 }],
  ["lh lhu", { kind: "read", width: 2 }],
  ["lw lwu", { kind: "read", width: 4 }],
  ["sb", { kind: "write", width: 1 }],
  ["sh", { kind: "write", width: 2 }],
  ["sw", { kind: "write", width: 4 }],
  ["sd", { kind: "write", width: 8 }],
  ["init initial", { kind: "init" }],
  ...(
    ["acquire", "release", "barrier", "signal", "wait", "begin", "end", "final", "check"] as const
  ).map((kind): [string, Meaning] => [kind, { kind }]),
];

const MEANINGS = new Map(
  NAMES.flatMap(([names, meaning]) => names.split(" ").map((name) => [name, meaning] as const)),
);

/** Case, spaces, dots, dashes and underscores do not matter. The error has no place. */
export function meaningOf(cell: string): Meaning {
  const name = cell.toLowerCase().replace(/[\s._-]/g, "");
  const meaning = MEANINGS.get(name);
  if (meaning) return meaning;
  const sets = /^(?:fence|sync)(rw|r|w),(rw|r|w)$/.exec(name);
  if (sets) return { kind: "fence", pred: sets[1] as FenceSet, succ: sets[2] as FenceSet };
  const names = "read, load, R, write, store, W, rmw, swap, fence or sync";
  throw new InputError(`expected an operation, such as ${names}, but found ${quoted(cell)}`);
}
