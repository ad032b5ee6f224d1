import { checkWritable, replaceFile } from "../formats/replace-file.js";
import { print } from "./output.js";

export interface Report {
  write(text: string): void;
  close(): void;
}

/** "-" is standard output. A file keeps its old content until the report is closed. */
export function openReport(path: string): Report {
  if (path === "-") return { write: print, close: () => {} };
  checkWritable(path);
  const pieces: string[] = [];
  return { write: (text) => void pieces.push(text), close: () => replaceFile(path, pieces) };
}
