import { InputError } from "../../history/input-error.js";
import { described, isRecord } from "../../history/words.js";
import type { Cell, ProtocolTables, Table, Transition, Transitions } from "./transitions.js";

/**
 * One controller's table, to look up by state and single event. The cells of a fault take the place
 * of the table's own. Throws an InputError that names the place of anything malformed.
 */
export function compile(
  tables: ProtocolTables,
  controller: "cache" | "home",
  fault?: string,
): Transitions {
  const whole = { table: tables[controller], title: `the ${controller} table` };
  const changes = fault === undefined ? undefined : tables.faults?.[fault]?.[controller];
  const parts = [whole, { table: changes ?? {}, title: `${whole.title} of the fault ${fault}` }];
  for (const { table, title } of parts) demandObject(table, title, "rows, by state");
  const states = new Set(parts.flatMap(({ table }) => Object.keys(table)));
  if (states.size === 0) throw new InputError(`${whole.title} has no states`);

  const transitions: Transitions = new Map([...states].map((state) => [state, new Map()]));
  for (const { table, title } of parts) {
    for (const [state, row] of Object.entries(table as Table)) {
      demandObject(row, `state ${state} of ${title}`, "cells, by event");
      for (const [events, cell] of Object.entries(row)) {
        const place = `in ${title}, ${events} in state ${state}`;
        const { actions, next = state } = readCell(cell, place);
        if (!states.has(next)) throw new InputError(`${place} leads to ${next}, which has no row`);
        for (const event of events.split(" ").filter(Boolean)) {
          const name = `${controller} ${state} ${event}`;
          transitions.get(state)?.set(event, { name, actions, next });
        }
      }
    }
  }
  return transitions;
}

/** Whether a cell performs the core's access there and then. */
export const hits = (transition: Transition | undefined): boolean =>
  transition?.actions.some((step) => "hits" in step) ?? false;

export function demandObject(given: unknown, what: string, content: string): void {
  if (isRecord(given)) return;
  throw new InputError(`${what} must be an object of ${content}, not ${described(given)}`);
}

function readCell(cell: Cell, place: string): Pick<Transition, "actions"> & { next?: string } {
  if (!Array.isArray(cell)) {
    throw new InputError(`${place} must be an array of actions and then a state, if it changes`);
  }
  const stranger = cell.findIndex((step) => typeof step !== "string" && typeof step !== "function");
  if (stranger >= 0) {
    const step = `${described(cell[stranger])} as its step ${stranger + 1}`;
    throw new InputError(`${place} has ${step}, which is neither an action nor a state`);
  }
  const states = cell.filter((step) => typeof step === "string");
  if (states.length > 1) throw new InputError(`${place} leads to both ${states.join(" and ")}`);
  return { actions: cell.filter((step) => typeof step !== "string"), next: states[0] };
}
