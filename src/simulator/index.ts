export { clientProgram } from "./client/client-program.js";
export type { ClientOptions } from "./client/options.js";
export type { Clock } from "./clock.js";
export type { AccessEvent, EventLog, ProtocolEvent, TransitionEvent } from "./events/event.js";
export { protocolEvents, type EventOptions } from "./events/log.js";
export type { Label, Network } from "./network.js";
export type { SimulateOptions } from "./options.js";
export { SimulationError, type Settings } from "./protocol.js";
export type { CoreName, GreedyName } from "./run-options.js";
export type {
  Client,
  Instruction,
  Machine,
  MemorySystem,
  Protocol,
  Request,
  Thread,
} from "./protocol.js";
export type { Random } from "../base/random.js";
export { shrinkRun } from "./shrink.js";
export { simulate, type Simulation } from "./simulate.js";
export {
  exploreProtocol,
  type ExploreProtocolOptions,
  type ExploreProtocolResult,
} from "./states/explore.js";
export { PROTOCOLS } from "./table.js";
export * as actions from "./tables/actions.js";
export { tableProtocol } from "./tables/table-protocol.js";
export type {
  Access,
  Action,
  Cell,
  Invariant,
  Line,
  Message,
  Payload,
  ProtocolTables,
  Table,
  TableNode,
} from "./tables/transitions.js";
