import { AxeReader } from "./axe-reader.js";
import type { FormatName, ReaderClass } from "./reader.js";

/** Only the reader that is needed is loaded. */
export const READERS: Record<FormatName, () => Promise<ReaderClass>> = {
  axe: async () => AxeReader,
  gem5: async () => (await import("./instructions/gem5/reader.js")).Gem5Reader,
  spike: async () => (await import("./instructions/spike/reader.js")).SpikeReader,
  rocket: async () => (await import("./rocket-reader.js")).RocketReader,
  json: async () => (await import("./json-reader.js")).JsonReader,
  csv: async () => (await import("./tables/csv-reader.js")).CsvReader,
};
