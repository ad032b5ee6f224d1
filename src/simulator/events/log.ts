import { AMOUNT, ANY, knownOptions } from "../../history/options.js";
import { WORD_BYTES } from "../cores/weak/bytes.js";
import { toSettings, type SimulateOptions } from "../options.js";
import type { Settings } from "../protocol.js";
import type { EventLog, ProtocolEvent, TransitionEvent } from "./event.js";
import {
  cycleOf,
  findStaleness,
  isTransition,
  rankEnding,
  rankViolation,
  type Happening,
  type Ranks,
  type Staleness,
} from "./focus.js";
import { replay, wordsInLine, type Replay } from "./replay.js";

/** Of a long run, at least this many of the latest events are kept to choose from. */
const KEPT_EVENTS = 200_000;

export interface EventOptions {
  /** The core of the run's violation, as `explain` gives it. */
  core?: readonly number[];
  /** The most events to give. Those that matter least are left out. */
  limit?: number;
}

/**
 * Makes a run again, and gives the protocol's messages and state changes: those behind `core`, or
 * the last ones if the run cannot finish, or else all of them.
 */
export function protocolEvents(options: SimulateOptions, focus: EventOptions = {}): EventLog {
  const { core, limit = Infinity } = knownOptions(focus, { core: ANY, limit: AMOUNT });
  const settings = toSettings(options);
  const inCore = new Set(core);
  const coreOf = ({ answered }: Replay): Replay["answered"] =>
    answered.filter(({ operation }) => inCore.has(operation as number));

  // A first pass tells the second what is worth keeping.
  const first = replay(settings);
  const lines = new Set(coreOf(first).map(({ line }) => line));
  const end = coreOf(first).at(-1)?.answered ?? 0;
  const failed = first.ending !== "finished";
  let all: Happening[] = [];
  const run = replay(settings, (happening) => {
    // A message that is still on its way when the core ends may be just what was overtaken.
    const began = (isTransition(happening) && happening.message?.sent) || cycleOf(happening);
    if (core && !failed && !(lines.has(happening.line) && began <= end)) return;
    if (all.push(happening) > 2 * KEPT_EVENTS && (core || failed)) all = all.slice(-KEPT_EVENTS);
  });
  markOvertaking(all.filter(isTransition), settings.threads);
  const hitStates = new Map<Happening, string>();
  for (const [place, hit] of all.entries())
    if (isHit(hit)) hitStates.set(all[place + 1], hit.before);
  all = all.some(isTransition) ? all.filter((happening) => !isHit(happening)) : [];

  // Under a weaker model an access may rightly miss a store.
  const isCoherent = (settings.protocol.model ?? "sc") === "sc";
  const stale = isCoherent && !failed ? findStaleness(run, coreOf(run)) : undefined;
  const ranks: Ranks = failed
    ? rankEnding(all, run)
    : core
      ? rankViolation(all, coreOf(run), stale)
      : new Map(all.map((happening, place) => [happening, place]));
  const ranked = [...ranks].sort(([, one], [, other]) => one - other);
  const chosen = new Set(ranked.slice(0, limit).map(([happening]) => happening));
  return {
    events: all.filter((happening) => chosen.has(happening)).flatMap(toEvents(settings, hitStates)),
    history: run.history,
    finished: !failed,
    home: settings.threads,
    lineSize: wordsInLine(settings) * (settings.core === "weak" ? WORD_BYTES : 1),
    stale: stale && idsOf(stale),
    omitted: ranks.size - chosen.size,
  };
}

/** The access that follows it says all that there is to say. */
function isHit(happening: Happening): happening is TransitionEvent {
  if (!isTransition(happening) || happening.stalled) return false;
  const { event, before, after } = happening;
  return before === after && (event === "Load" || event === "Store");
}

/** Requests of different caches always race to the home, so that is not worth a word. */
export function markOvertaking(transitions: TransitionEvent[], home: number): void {
  const arrivals = new Map<string, TransitionEvent[]>();
  for (const late of transitions) {
    const { node, line, message } = late;
    if (!message) continue;
    const earlier = arrivals.get(`${node} ${line}`) ?? [];
    arrivals.set(`${node} ${line}`, earlier);
    for (let place = earlier.length - 1; earlier[place]?.cycle > message.sent; place--) {
      const early = earlier[place];
      const { sender, serial } = early.message as typeof message;
      const isRace = node === home ? sender === message.sender : early.origin !== late.origin;
      if (isRace && serial > message.serial) early.overtakes = late.event;
    }
    earlier.push(late);
  }
}

const toEvents =
  ({ core }: Settings, hitStates: Map<Happening, string>) =>
  (happening: Happening): ProtocolEvent[] => {
    if (isTransition(happening)) {
      // The weak core's words hold version numbers, which are no values of the trace.
      if (core === "weak") delete happening.message?.words;
      return [happening];
    }
    const { line, operation, request } = happening;
    if (operation === undefined) return [];
    const place = { cycle: cycleOf(happening), node: request.thread, line };
    return [{ kind: "access", ...place, operation, state: hitStates.get(happening) }];
  };

function idsOf({ access, missed }: Staleness): EventLog["stale"] {
  return { access: access.operation as number, missed: missed.operation as number };
}
