import { fstatSync } from "node:fs";
import type { Progress } from "../engine/settings.js";
import type { Stage } from "../engine/result.js";
import { now } from "../engine/run.js";
import { printAside } from "./output.js";

/** Work that ends sooner shows no bar. */
const QUIET_MS = 500;
const REDRAW_MS = 100;
const BAR_WIDTH = 24;
const ERASE_LINE = "\r\x1b[K";

const ACTIVITIES: Record<Stage, string> = {
  prepare: "preparing",
  saturation: "saturating",
  search: "searching",
  solverStart: "starting the solver",
  solver: "solving",
};

/** Whether standard output (1) or standard error (2) is a terminal that takes escape codes. */
export function isTerminal(descriptor: 1 | 2): boolean {
  // The streams are slow to set up, so files and pipes are ruled out first.
  if (process.env.TERM === "dumb" || !fstatSync(descriptor).isCharacterDevice()) return false;
  return (descriptor === 1 ? process.stdout : process.stderr).isTTY === true;
}

/** How an explanation is to look on standard output. */
export function terminalStyle(): { colour?: boolean; width?: number } {
  if (!isTerminal(1)) return {};
  return { colour: !process.env.NO_COLOR, width: process.stdout.columns || undefined };
}

/** One line on standard error, shown only on a terminal and only while long work is silent. */
export class ProgressBar {
  private startedAt = now();
  private drawnAt: number | undefined;
  private onTerminal: boolean | undefined;
  private printsToFile: boolean | undefined;
  private lastResultAt = -Infinity;
  private fractionRead: number | undefined;
  private listens = false;
  private turnedAt = 0;

  /** Set it only if the work lets the event loop turn, or else Ctrl-C would go unnoticed. */
  clearsOnInterrupt = false;

  readonly onReading = (fraction: number): void =>
    this.showStep("reading", (this.fractionRead = fraction));
  readonly onChecking = ({ stage, fraction }: Progress): void =>
    this.showStep(ACTIVITIES[stage], fraction);
  readonly onExplaining = (): void => this.showStep("explaining");

  show(activity: string, fraction?: number): void {
    const time = now();
    if (time - this.startedAt < QUIET_MS || time - (this.drawnAt ?? -Infinity) < REDRAW_MS) return;
    if (!(this.onTerminal ??= isTerminal(2))) return;
    if (this.clearsOnInterrupt && !this.listens) this.listen();
    this.drawnAt = time;
    const seconds = ((time - this.startedAt) / 1000).toFixed(1);
    const line = `${bar(fraction, time)} ${activity}, ${seconds} s`;
    // The cursor goes back, so that a warning starts at the margin.
    printAside(`${ERASE_LINE}${line.slice(0, (process.stderr.columns || 80) - 1)}\r`);
  }

  /** Call it before printing a trace's result. The bar stays if that goes to a file. */
  makeRoom(): void {
    if (!(this.printsToFile ??= fstatSync(1).isFile())) return this.clear();
    this.lastResultAt = now();
  }

  /** Call it before printing anything else. */
  clear(): void {
    if (this.drawnAt !== undefined) printAside(ERASE_LINE);
    this.drawnAt = undefined;
    this.startedAt = now();
  }

  /** Between quick pieces of work, gives Ctrl-C its chance. */
  async letInterrupt(): Promise<void> {
    if (!this.listens || now() - this.turnedAt < REDRAW_MS) return;
    await new Promise((resume) => setImmediate(resume));
    this.turnedAt = now();
  }

  private listen(): void {
    this.listens = true;
    process.once("SIGINT", () => {
      this.clear();
      process.kill(process.pid, "SIGINT");
    });
  }

  /** The stages of quick traces would only flicker. */
  private showStep(activity: string, fraction?: number): void {
    if (now() - this.lastResultAt >= QUIET_MS) this.show(activity, fraction);
    else this.show("checking traces", this.fractionRead);
  }
}

function bar(fraction: number | undefined, time: number): string {
  if (fraction === undefined) {
    const offset = Math.floor(time / REDRAW_MS) % (BAR_WIDTH - 2);
    return `[${`${" ".repeat(offset)}===`.padEnd(BAR_WIDTH)}]`;
  }
  const filled = "=".repeat(Math.round(Math.min(Math.max(fraction, 0), 1) * BAR_WIDTH));
  return `[${filled.padEnd(BAR_WIDTH)}] ${Math.floor(100 * fraction)}%`;
}
