import { oneOf } from "../history/choices.js";
import { toHistory, type HistoryInput } from "../history/from-input.js";
import { axeText } from "./axe-writer.js";
import { jsonText } from "./json-writer.js";

/** A history as the text of a file, which `parseTraces` reads back. */
export function formatTrace(history: HistoryInput, format: "axe" | "json" = "axe"): string {
  const isJson = oneOf("format", format, ["axe", "json"]) === "json";
  return isJson ? `${jsonText(toHistory(history))}\n` : axeText(toHistory(history));
}
