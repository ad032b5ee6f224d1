import { AxeReader } from "./axe-reader.js";
import { Gem5Reader } from "./instructions/gem5/reader.js";
import { SpikeReader } from "./instructions/spike/reader.js";
import { JsonReader } from "./json-reader.js";
import type { FormatName, ReaderClass } from "./reader.js";
import { RocketReader } from "./rocket-reader.js";
import { CsvReader } from "./tables/csv-reader.js";

export const READERS: Record<FormatName, ReaderClass> = {
  axe: AxeReader,
  gem5: Gem5Reader,
  spike: SpikeReader,
  rocket: RocketReader,
  json: JsonReader,
  csv: CsvReader,
};
