// The steps that cells are made of.
import type { Access, Action, Line } from "./transitions.js";

function perform(line: Line, { request, done }: Access): void {
  const offset = request.addr % line.words.length;
  const found = line.words[offset];
  if (request.kind !== "read") {
    line.words = line.words.with(offset, request.value);
    line.dirty = true;
  }
  done(found);
}

/** Performs the core's load or store on the line. */
export const hit: Action = (line, { type, access }, node) =>
  perform(line, access ?? node.machine.fail(`${type} is no access, so it cannot hit`));
// A cache knows it by this mark, since the command has its own copy of the function.
Object.assign(hit, { hits: true });

/** Keeps the core's load or store for `finishMiss`, and sends a request to the home. */
export const miss =
  (type: string): Action =>
  (line, { access }, node) => {
    line.miss = access;
    node.send(node.home, type, line);
  };

export const finishMiss: Action = (line, { type }, node) => {
  const access = line.miss ?? node.machine.fail(`${type} found no miss on line ${line.index}`);
  line.miss = undefined;
  perform(line, access);
};

/** Puts the event aside until the line changes state. */
export const stall: Action = (_line, message, node) => node.stall(message);

/** Copies the message's words, if it has any, into the cache or into memory. */
export const fill: Action = (line, { words, dirty }) => {
  line.words = words ?? line.words;
  line.dirty = dirty;
};

/** Sends the requester a message without data. */
export const reply =
  (type: string): Action =>
  (line, { requester }, node) =>
    node.send(requester, type, line);

/** Sends the requester the line's words, and with them the duty to write them back. */
export const supply =
  (type: string): Action =>
  (line, { requester }, node) =>
    node.send(requester, type, line, {
      words: line.words,
      dirty: line.dirty && node.id !== node.home,
    });

/** Sends the home a message without data. */
export const tellHome =
  (type: string): Action =>
  (line, { requester }, node) =>
    node.send(node.home, type, line, { requester });

/** Sends the home a message, with the line's words if they are dirty. */
export const writeBack =
  (type: string): Action =>
  (line, _message, node) =>
    node.send(node.home, type, line, { words: line.dirty ? line.words : undefined });

/** At the home: passes the request on to the line's owner. */
export const forward =
  (type: string): Action =>
  (line, { requester }, node) =>
    node.send(line.owner, type, line, { requester });

/** At the home: the requester now owns the line. */
export const setOwner: Action = (line, { requester }) => {
  line.owner = requester;
};

/** Gives the cache an `Invalidate` event when a queue would have got to it. */
export const invalidateLater: Action = (line, _message, node) =>
  node.remind(node.machine.random.between(50, 250), "Invalidate", line);
