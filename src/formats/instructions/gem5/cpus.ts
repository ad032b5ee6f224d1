import { NONE } from "../../../history/history.js";
import { bytesOf } from "../../bytes.js";
import type { Site } from "../recorder.js";
import type { Scanner } from "../scanner.js";
import { Core, type Machine } from "./core.js";
import type { KnownLine } from "./sites.js";

/** The names that gem5's own scripts give to a CPU before and after a switch. */
const SWITCHED_NAMES: [RegExp, string][] = [
  [/\.(?:repeat_)?switch_cpus(?:_1)?(\d*)$/, ".cpu$1"],
  [
    /\.processor\.(?:start|switch|atomic|timing|minor|o3|kvm)(\d*)\.core$/,
    ".processor.cores$1.core",
  ],
];

/** A hardware thread, whichever CPU models run it in turn. */
export interface Cpu {
  name: string;
  context: number;
  core: Core;
  lastLine: KnownLine | undefined;
  /** The last line that announced micro-ops. */
  macro: Site | undefined;
}

/** Tells the threads of a log apart. */
export class Cpus {
  readonly all: Cpu[] = [];
  private readonly headers: { text: number; cpu: Cpu }[] = [];
  private readonly knownHeaders = new Map<string, Cpu>();
  private lastHeader = 0;

  constructor(
    private readonly scanner: Scanner,
    private readonly machine: Machine,
  ) {}

  /** Reads a line from after its tick up to its program counter, if such a header has been seen. */
  find(): Cpu | undefined {
    const { headers, scanner } = this;
    for (let tried = 0, index = this.lastHeader; tried < headers.length; tried++) {
      if (scanner.takesAll(headers[index].text)) return headers[(this.lastHeader = index)].cpu;
      index = index + 1 === headers.length ? 0 : index + 1;
    }
    return undefined;
  }

  /** Takes a match of GEM5_HEADER. */
  learn([header, shownName, shownContext]: RegExpExecArray): Cpu {
    const text = header.replace(/^\s*(?:\d+:\s*)?/, "");
    let cpu = this.knownHeaders.get(text);
    if (cpu) return cpu;
    const name = SWITCHED_NAMES.reduce(
      (each, [names, plain]) => each.replace(names, plain),
      shownName,
    );
    const context = Number(shownContext);
    cpu = this.all.find((known) => known.name === name && known.context === context);
    if (!cpu) {
      let number = numberIn(name);
      while (this.all.some(({ core }) => core.thread.number === number)) number++;
      cpu = {
        name,
        context,
        core: new Core(this.machine, number),
        lastLine: undefined,
        macro: undefined,
      };
      this.all.push(cpu);
    }
    this.knownHeaders.set(text, cpu);
    this.headers.push({ text: this.scanner.remember(bytesOf(text)), cpu });
    return cpu;
  }

  /** By index: each thread's CPU number where those differ, else its rank by CPU and `T` number. */
  threadNumbers(): number[] {
    const active = this.all.filter(({ core }) => core.thread.index !== NONE);
    const clashes = new Set(active.map(({ name }) => numberIn(name))).size < active.length;
    if (clashes) {
      const { compare } = new Intl.Collator("en", { numeric: true });
      active.sort(
        (first, second) => compare(first.name, second.name) || first.context - second.context,
      );
    }
    const numbers: number[] = [];
    active.forEach(
      ({ name, core }, rank) => (numbers[core.thread.index] = clashes ? rank : numberIn(name)),
    );
    return numbers;
  }
}

function numberIn(name: string): number {
  return Number(name.match(/\d{1,9}/g)?.at(-1) ?? 0);
}
