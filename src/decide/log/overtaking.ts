import { NONE, type History } from "../../history/history.js";
import { RMW } from "../../history/kinds.js";
import { PAIRED } from "../../history/links.js";
import {
  INSTRUCTION_BARRIER,
  PASSES_LOAD_LOAD,
  PASSES_LOAD_STORE,
  PASSES_STORE_LOAD,
  PASSES_STORE_STORE,
} from "../../history/marks.js";
import type { ThreadRules } from "../../models/model.js";
import { ATOMIC_STORE, LOAD, STORE, type Rule } from "../../models/rules.js";
import { traitsOf, traitsOfHalf } from "../lowering/events.js";

const NEVER = 0x7fffffff;

/**
 * Which earlier operations of its thread an operation may overtake. It errs on the strict side, so
 * that an order which it allows is one that the model allows. Above all, it keeps accesses to one
 * byte in order, but for a load that returns a buffered store.
 */
export class Overtaking {
  /** By id. */
  readonly traits: Uint16Array;
  /** By id: the SC of an LR, the LR of an SC, or NONE. Absent without links. */
  readonly partners: Int32Array | undefined = undefined;
  /** False if some LR or SC has several partners. */
  readonly hasSimplePairs: boolean = true;
  /** By id: from which id on its thread's stores wait for it, by way of a link. */
  private readonly guardsFrom: Int32Array | undefined = undefined;
  private readonly classRules: Rule[] = [];
  private readonly answerRules: Rule[] = [];
  private readonly forwardingBars: Rule[] = [];
  /** The sorts of link whose targets an operation itself waits for, and those that last. */
  private directSorts = PAIRED;
  private lastingSorts = 0;
  private guardedClasses = 0;

  constructor(
    private readonly history: History,
    model: ThreadRules,
  ) {
    for (const rule of Object.values(model.keeps)) this.learn(rule);
    this.forwardingBars.push({ earlier: model.forwarding ? ATOMIC_STORE : STORE, later: LOAD });
    const { kinds, links } = history.columns;
    this.traits = new Uint16Array(history.length);
    for (let id = 0; id < kinds.length; id++) {
      const ofStoreHalf = kinds[id] === RMW ? traitsOfHalf(history, id, STORE) : 0;
      this.traits[id] = traitsOf(history, id) | ofStoreHalf;
    }
    // The halves of a split atomic are a pair too.
    const atomicsGuard = model.splitsAtomics && this.lastingSorts & PAIRED;
    if (!links && !atomicsGuard) return;
    const partners = (this.partners = new Int32Array(history.length).fill(NONE));
    const guardsFrom = (this.guardsFrom = new Int32Array(history.length).fill(NEVER));
    for (let id = history.length - 1; id >= 0; id--) {
      if (atomicsGuard && kinds[id] === RMW) guardsFrom[id] = id;
      for (let link = links?.start[id] ?? 0; links && link < links.start[id + 1]; link++) {
        const [target, sort] = [links.targets[link], links.sorts[link]];
        if (sort & this.lastingSorts) guardsFrom[target] = id;
        if (!(sort & PAIRED)) continue;
        if (partners[target] !== NONE || partners[id] !== NONE) this.hasSimplePairs = false;
        partners[(partners[id] = target)] = id;
      }
    }
  }

  /** The classes that an access cannot overtake, whatever lies between. */
  classesKeptBefore(id: number): number {
    return earlierClasses(this.classRules, this.traits[id]);
  }

  /** The classes that a partial fence keeps before an access. */
  classesFenced(fence: number, id: number): number {
    const passes = this.history.columns.marks?.[fence] ?? 0;
    const loads = this.traits[id] & LOAD ? PASSES_LOAD_LOAD | PASSES_STORE_LOAD : 0;
    const stores = this.traits[id] & STORE ? PASSES_LOAD_STORE | PASSES_STORE_STORE : 0;
    const kept = (loads | stores) & ~passes;
    return (
      (kept & (PASSES_LOAD_LOAD | PASSES_LOAD_STORE) ? LOAD : 0) |
      (kept & (PASSES_STORE_LOAD | PASSES_STORE_STORE) ? STORE : 0)
    );
  }

  isInstructionBarrier(fence: number): boolean {
    return ((this.history.columns.marks?.[fence] ?? 0) & INSTRUCTION_BARRIER) !== 0;
  }

  /** Whether a link or an answer in time orders two accesses. `barrier` is an ISB between, or NONE. */
  isHeldBack(earlier: number, id: number, barrier: number): boolean {
    const { guardsFrom, traits } = this;
    if (guardsFrom !== undefined) {
      if (guardsFrom[earlier] <= (traits[id] & this.guardedClasses ? id : barrier)) return true;
      if (this.waitsFor(id, earlier)) return true;
    }
    const { requestTimes, responseTimes } = this.history.columns;
    if (this.answerRules.length === 0 || !requestTimes || !responseTimes) return false;
    if (responseTimes[earlier] === NONE) return false;
    const isAnswered = requestTimes[id] === NONE || responseTimes[earlier] < requestTimes[id];
    return isAnswered && (earlierClasses(this.answerRules, traits[id]) & traits[earlier]) !== 0;
  }

  /** Whether an operation has a link to an earlier one that it must itself wait for. */
  waitsFor(id: number, earlier: number): boolean {
    const { links } = this.history.columns;
    if (links === undefined) return false;
    for (let link = links.start[id]; link < links.start[id + 1]; link++) {
      if (links.targets[link] === earlier && links.sorts[link] & this.directSorts) return true;
    }
    return false;
  }

  /** Whether a load may return a store that is still buffered, once that has its operands. */
  mayForward(store: number, load: number): boolean {
    const { traits } = this;
    if (traits[load] & STORE || (this.partners?.[load] ?? NONE) !== NONE) return false;
    return !(earlierClasses(this.forwardingBars, traits[load]) & traits[store]);
  }

  private learn(rule: Rule): void {
    if (rule.via !== undefined) {
      if (rule.then !== "from there on" && rule.then !== "past an ISB")
        this.directSorts |= rule.via;
      if (rule.then === undefined || rule.then === "local successor") return;
      this.lastingSorts |= rule.via;
      if (rule.then !== "past an ISB") this.guardedClasses |= rule.later;
    } else if (rule.when === undefined) this.classRules.push(rule);
    else if (rule.when === "answered first") this.answerRules.push(rule);
    else if (rule.when !== "fence between") this.forwardingBars.push(rule);
  }
}

function earlierClasses(rules: Rule[], traits: number): number {
  let classes = 0;
  for (let index = 0; index < rules.length; index++)
    if (rules[index].later & traits) classes |= rules[index].earlier;
  return classes;
}
