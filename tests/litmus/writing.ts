/** A test's text. Each thread is a string of instructions with `;` between them. */
export function testText(architecture, initial, threads, ending, name = "T") {
  const columns = threads.map((thread, index) => [`P${index}`, ...thread.split(";")]);
  const height = Math.max(...columns.map((column) => column.length));
  const rows = Array.from(
    { length: height },
    (_, row) => `${columns.map((column) => column[row] ?? "").join(" | ")} ;`,
  );
  return [`${architecture} ${name}`, `{ ${initial} }`, ...rows, ending, ""].join("\n");
}

export const storeBuffering = (between = "", name = "SB") =>
  testText(
    "X86",
    "",
    [`MOV [x],$1;${between};MOV EAX,[y]`, `MOV [y],$1;${between};MOV EAX,[x]`],
    "exists (0:EAX=0 /\\ 1:EAX=0)",
    name,
  );
