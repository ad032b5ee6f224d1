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
export { judgeLitmusLog } from "./litmus/judge.js";
export type { JudgedLog, Judgement, LitmusFile } from "./litmus/judge.js";
export { litmus } from "./litmus/litmus.js";
export type { LitmusResult } from "./litmus/litmus.js";
export type { LitmusOptions } from "./litmus/options.js";
export type { Refutation } from "./litmus/why.js";
