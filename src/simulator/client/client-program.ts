import { cProgram } from "./c-program.js";
import { targetOf, type ClientOptions } from "./options.js";
import { riscvProgram } from "./riscv-program.js";

/** The source of a random test for a real processor, as `seqcheck client` prints it. */
export function clientProgram(options: ClientOptions = {}): string {
  const target = targetOf(options);
  return target === "c" ? cProgram(options) : riscvProgram(options, target);
}
