import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { parseTraces } from "../../src/index.js";
import { flatten } from "../support/histories.js";
import { fixture } from "../support/paths.js";

export const tracesOf = (...parts) => parseTraces(readFileSync(fixture(...parts)));
/** A trace from lines that are joined by " | ". */
export const trace = (text) => parseTraces(text.replaceAll(" | ", "\n"))[0];
export const roundTrip = (value) => JSON.parse(JSON.stringify(value));

export function operationsOf(history) {
  if (history.threads) return flatten(history);
  return Array.from({ length: history.length }, (_, id) => ({
    ...history.operation(id),
    id,
    thread: history.thread(id),
  }));
}

const loaded = ({ kind, old, value }) =>
  kind === "rmw" ? old : kind === "write" ? undefined : value;
const gives = (store, reader) =>
  ["write", "rmw"].includes(store.kind) &&
  `${store.addr}` === `${reader.addr}` &&
  store.value === loaded(reader);

function toInput(parts) {
  const threads = [];
  const final = {};
  for (const { id, thread, ...operation } of parts) {
    if (id === undefined) final[operation.addr] = operation.value;
    else (threads[thread] ??= []).push(operation);
  }
  return { threads: threads.filter(Boolean), final };
}

/** Holds a core against the plain definition, with `allows` as the judge of each sub-history. */
export async function expectMinimalCore(history, { core, coreFinals, minimal }, allows) {
  const all = operationsOf(history);
  const finals = coreFinals.map((addr) => ({ addr, value: history.final[addr] }));
  const parts = [...core.map((id) => all[id]), ...finals];
  expect(minimal).toBe(true);
  expect(await allows(toInput(parts))).toBe(false);
  const missingStores = all.filter(
    (store) => !parts.includes(store) && parts.some((part) => gives(store, part)),
  );
  expect(missingStores).toEqual([]);
  for (const dropped of parts) {
    const gone = new Set([dropped]);
    for (const store of gone) for (const part of parts) if (gives(store, part)) gone.add(part);
    const rest = toInput(parts.filter((part) => !gone.has(part)));
    if (rest.threads.length > 0) expect(await allows(rest)).toBe(true);
  }
}
