import type { Instruction } from "../../protocol.js";
import { Random } from "../../../base/random.js";
import { access, phasedClient, type Author } from "./phases.js";

/** Who may use an object during one phase: every reader, the holder of its lock, or one thread. */
type Role = "read-only" | "locked" | { owner: number };

/** An acquire, an access and a release. */
const SHORTEST_VISIT = 3;
const LONGEST_VISIT = 5;

/**
 * Race-free programs over objects of one line each. An object has many readers or one writer at a
 * time, and changes its role at barriers. Its lock lies above the shared words.
 */
export const oneWriterClient = phasedClient(visits, ["barrier"]);

function* visits(author: Author, length: number, seed: number): Iterable<Instruction> {
  const { random, settings, thread } = author;
  const { locations, lineWords, threads } = settings;
  const objects = Math.ceil(locations / lineWords);
  // One object has no owner, so that every thread has somewhere to go.
  const common = seed % objects;
  const roleOf = (object: number): Role => {
    const agreed = new Random(seed, object);
    if (object !== common && agreed.chance(0.3)) return { owner: agreed.below(threads) };
    return length >= SHORTEST_VISIT && agreed.chance(0.7) ? "locked" : "read-only";
  };

  for (let left = length; left > 0;) {
    const wanted = random.between(SHORTEST_VISIT, LONGEST_VISIT);
    const size = left - wanted < SHORTEST_VISIT ? left : wanted;
    left -= size;
    let object = random.below(objects);
    let role = roleOf(object);
    if (typeof role === "object" && role.owner !== thread) role = roleOf((object = common));

    const start = object * lineWords;
    if (role === "locked") yield { kind: "acquire", addr: locations + object };
    for (let count = role === "locked" ? size - 2 : size; count > 0; count--) {
      const addr = start + random.below(Math.min(lineWords, locations - start));
      yield role === "read-only" ? { kind: "read", addr } : access(author, addr);
    }
    if (role === "locked") yield { kind: "release", addr: locations + object };
  }
}
