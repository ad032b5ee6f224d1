// Three FIFO queues for Intel's Single-chip Cloud Computer. The labels in comments, such as E1, are
// the lines of the published pseudo-code. The chip's uncached memory is taken to be SC.
//
//   seqcheck explore examples/queues.js
//   seqcheck explore examples/queues.js --export acknowledgedAsPrinted

import { CLIENTS, EMPTY, queueProgram } from "./linearizability.js";

const isSet = (word) => word !== 0;

function* fillSlot(m, slot, value, { flagFirst = false } = {}) {
  if (flagFirst) yield* m.store(`slot${slot}.flag`, 1);
  yield* m.store(`slot${slot}.value`, value);
  if (!flagFirst) yield* m.store(`slot${slot}.flag`, 1);
}

function* emptySlot(m, slot, { waits }) {
  if (waits) yield* m.until(`slot${slot}.flag`, isSet);
  const value = yield* m.load(`slot${slot}.value`);
  yield* m.store(`slot${slot}.flag`, 0);
  return value;
}

/** The locks guard only the offsets. `flagFirst` is a seeded bug. */
export function twoLockQueue({ flagFirst = false } = {}) {
  const lock = (m, name) =>
    m.rmwWhen(
      name,
      (taken) => !taken,
      () => 1,
    );
  return queueProgram({
    *enqueue(m, client, value) {
      yield* lock(m, "enqueueLock"); // E1
      const slot = yield* m.load("tail");
      yield* m.store("tail", slot + 1);
      yield* m.store("enqueueLock", 0); // E6
      yield* fillSlot(m, slot, value, { flagFirst }); // E8, E9
    },
    *dequeue(m) {
      yield* lock(m, "dequeueLock"); // D1
      const slot = yield* m.load("head");
      const isEmpty = slot === (yield* m.load("tail")); // D3
      if (!isEmpty) yield* m.store("head", slot + 1);
      yield* m.store("dequeueLock", 0); // D4, D10
      return isEmpty ? EMPTY : yield* emptySlot(m, slot, { waits: true }); // D13 to D16
    },
  });
}

// A message is one word, and 0 is none. An acknowledgment is the number of its slot, from 1.
const [ENQUEUE, DEQUEUE, DONE] = [100, 200, 300];

/**
 * A server owns the offsets and hands out slots. With `acknowledges`, a slot joins the queue only
 * when its enqueuer has said that it is filled, so that no dequeuer has to wait for that.
 *
 * As printed, the algorithms need three repairs, which can be switched off one by one:
 * - `clearsFirst`: the server clears a request before it responds, lest it wipe out the next one;
 * - `clearsEmpty`: a dequeuer clears the response "empty" too, lest it take that for the next one;
 * - `awaitsServer`: an enqueuer returns only once the server has its acknowledgment.
 *
 * The pseudo-code also has one value for the first slot and for "empty". This follows its text,
 * which has a negative one for "empty".
 *
 * `hasty` is a seeded bug: the slot is taken for filled before it is.
 */
export function messageQueue({
  acknowledges = false,
  clearsFirst = true,
  clearsEmpty = true,
  awaitsServer = true,
  hasty = false,
} = {}) {
  function* ask(m, client, request) {
    yield* m.store(`request${client}`, request);
    return yield* m.until(`response${client}`, isSet);
  }

  function* enqueue(m, client, value) {
    const slot = yield* ask(m, client, ENQUEUE); // EC3, EC4; C3, C4
    const fillsLate = acknowledges && hasty;
    if (!fillsLate) yield* fillSlot(m, slot, value);
    if (acknowledges && !awaitsServer) yield* m.store(`request${client}`, slot); // C10
    yield* m.store(`response${client}`, 0); // EC9; C11
    if (acknowledges && awaitsServer) {
      yield* ask(m, client, slot);
      yield* m.store(`response${client}`, 0);
    }
    if (fillsLate) yield* fillSlot(m, slot, value);
  }

  function* dequeue(m, client) {
    const slot = yield* ask(m, client, DEQUEUE); // DC3, DC4; DA3, DA4
    if (slot === EMPTY && !clearsEmpty) return EMPTY; // DC6; DA6
    const waits = !acknowledges && !hasty;
    const value = slot === EMPTY ? EMPTY : yield* emptySlot(m, slot, { waits });
    yield* m.store(`response${client}`, 0); // DC13; DA11
    return value;
  }

  /** Polls the clients in turn, from one on. */
  const nextRequest = (m, first) =>
    m.retry(function* () {
      for (let turn = 0; turn < CLIENTS.length; turn++) {
        const client = (first + turn) % CLIENTS.length;
        const request = yield* m.load(`request${client}`); // S3
        if (isSet(request)) return { client, request };
      }
    });

  /** It stops after the last request, so that the run is finite. */
  function* server(m) {
    const requests = CLIENTS.flat().map(({ enqueues }) => (enqueues && acknowledges ? 2 : 1));
    const queued = [];
    let [tail, turn] = [1, 0];
    for (let left = requests.reduce((sum, count) => sum + count); left > 0; left--) {
      const { client, request } = yield* nextRequest(m, turn);
      let response = awaitsServer ? DONE : undefined;
      if (request === ENQUEUE) {
        response = tail++;
        if (!acknowledges) queued.push(response);
      } else if (request === DEQUEUE) response = queued.shift() ?? EMPTY;
      else queued.push(request);
      if (clearsFirst) yield* m.store(`request${client}`, 0);
      if (response) yield* m.store(`response${client}`, response); // S10
      if (!clearsFirst) yield* m.store(`request${client}`, 0); // S11
      turn = client + 1;
    }
  }

  return queueProgram({ enqueue, dequeue, server });
}

const AS_PRINTED = { clearsFirst: false, clearsEmpty: false, awaitsServer: false };

export const twoLockWithBug = twoLockQueue({ flagFirst: true });
export const messages = messageQueue();
export const messagesWithBug = messageQueue({ hasty: true });
export const messagesAsPrinted = messageQueue(AS_PRINTED);
export const acknowledged = messageQueue({ acknowledges: true });
export const acknowledgedWithBug = messageQueue({ acknowledges: true, hasty: true });
export const acknowledgedAsPrinted = messageQueue({ acknowledges: true, ...AS_PRINTED });

export default twoLockQueue();
