export { Gem5Reader } from "./instructions/gem5/reader.js";
