export { explore } from "./programs/explore.js";
export type { ExploreOptions, ExploreProgress } from "./programs/explore.js";
export type {
  AccessOptions,
  Action,
  FenceOptions,
  Program,
  SharedMemory,
  Thread,
} from "./programs/program.js";
export type { ExploreResult, RunStep, Wait } from "./programs/result.js";
