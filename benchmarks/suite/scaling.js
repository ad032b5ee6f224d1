import { randomTrace } from "../generate.js";
import { compareWithFirst } from "../series.js";
import { count } from "../table.js";

async function compareShapes(shapes) {
  const cases = shapes.map((shape) => ({
    label: `${count(shape.operations)} / ${shape.threads} / ${count(shape.addresses)}`,
    model: shape.model,
    makeText: () => randomTrace(shape),
  }));
  return { text: await compareWithFirst("Operations / threads / addresses", [cases]) };
}

export const scaling = () =>
  compareShapes([
    { operations: 200_000, threads: 16, addresses: 16 },
    { operations: 2_000_000, threads: 16, addresses: 16 },
    { operations: 10_000_000, threads: 16, addresses: 16 },
  ]);

export function weakModels() {
  const shape = { operations: 1_000_000, threads: 16, addresses: 4096, fences: 0.02 };
  const weak = ["tso", "pso", "wmo"].map((model) => ({ ...shape, model }));
  return compareShapes([shape, ...weak]);
}
