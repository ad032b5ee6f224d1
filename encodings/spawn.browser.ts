// Stands in for spawn.ts in a bundle for a browser: see "browser" in package.json.
import { CapacityError } from "./formula.js";

export const canSpawn = false;
export const mostThreads = 1;

export function spawn(program: string): never {
  throw new CapacityError(`the solver ${program} needs Node.js`);
}
