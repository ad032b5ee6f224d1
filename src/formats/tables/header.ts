// What the columns of a table, or the fields of a JSON line, are called.

/** In lower case, with no spaces or signs. A name after `|` yields to a column with one before it. */
const NAMES = {
  thread: "thread threadid tid core coreid hart hartid cpu cpuid proc processor | agent master",
  op: "op kind operation opcode optype rw | type cmd command access action event",
  writes: "| we wen iswrite isstore write",
  addr: "addr address | paddr vaddr location loc",
  value: "value val data",
  old: "old oldvalue olddata",
  new: "new newvalue newdata",
  loaded: "rdata readdata readvalue loaded",
  stored: "wdata writedata writevalue stored",
  request:
    "request requesttime requestcycle reqtime reqcycle issuetime issuecycle starttime startcycle | time cycle cycles tick timestamp req issue start",
  response:
    "response responsetime responsecycle resptime respcycle endtime endcycle | resp complete end",
  width: "width size",
  bytes: "bytes nbytes",
  bits: "bits",
  enables: "be strb strobe mask byteen byteenable byteenables bytemask",
  storeEnables: "wstrb wstrobe wmask wbe",
  loadEnables: "rstrb rmask rbe",
  split: "split",
  from: "from",
  acquire: "acquire acq aq",
  release: "release rel rl",
  weak: "weak",
  noReturn: "noreturn noret",
  unknownValue: "unknownvalue",
  unknownOld: "unknownold",
  pred: "pred",
  succ: "succ",
  variant: "variant",
  address: "addrdep addressdep",
  data: "datadep",
  control: "ctrldep controldep",
  pickAddress: "pickaddrdep",
  pickData: "pickdatadep",
  pickControl: "pickctrldep",
  pairedWith: "pair pairedwith",
  dependsOn: "dependson",
  grant: "grant",
  barrier: "barrier",
  peer: "peer",
};

export type Role = keyof typeof NAMES;

export interface Column {
  role: Role;
  /** As the header has it. */
  title: string;
  yields: boolean;
  /** What the title adds, as in `time (ns)`, `addr_hex` or `size [bits]`. */
  unit: string;
}

let roles: Map<string, Pick<Column, "role" | "yields">> | undefined;

/** Undefined for a column that seqcheck has no use for. */
export function columnOf(title: string): Column | undefined {
  roles ??= new Map(
    Object.entries(NAMES).flatMap(([role, names]) =>
      names
        .split("|")
        .flatMap((group, rank) =>
          (group.match(/\w+/g) ?? []).map(
            (name) => [name, { role: role as Role, yields: rank > 0 }] as const,
          ),
        ),
    ),
  );
  const words: string[] =
    title
      .toLowerCase()
      .replace(/\[\d+:\d+\]/, "")
      .match(/[\w\u00b5]+/g) ?? [];
  const parts = words.flatMap((word) => word.split("_"));
  const hasUnit =
    parts.length > 1 &&
    /^(?:[munpf\u00b5]?s|hex|dec|bits|bytes|cycles)$/.test(parts[parts.length - 1]);
  const unit = hasUnit ? (parts.pop() ?? "") : "";
  const known = roles.get(parts.join(""));
  if (!known) return undefined;
  const role = known.role === "width" && (unit === "bits" || unit === "bytes") ? unit : known.role;
  return { role, title, yields: known.yields, unit };
}

const ESSENTIALS: Record<string, Role[]> = {
  thread: ["thread"],
  op: ["op", "writes"],
  addr: ["addr"],
  value: ["value", "loaded", "stored"],
};

/** The names of ESSENTIALS that no title stands for. */
export function missingColumns(titles: string[]): string[] {
  const found = titles.map((title) => columnOf(title)?.role);
  return Object.keys(ESSENTIALS).filter(
    (name) => !ESSENTIALS[name].some((role) => found.includes(role)),
  );
}

/** Longer lines are not looked at. */
const LONGEST_HEADER = 2 ** 14;

/** The delimiter, if the line is a header. One that lacks a column still is, and is then refused. */
export function delimiterOfHeader(line: string): string | undefined {
  if (line.length > LONGEST_HEADER || !/addr|val|data/i.test(line)) return undefined;
  return [",", ";", "\t", "|"].find((delimiter) => {
    const titles = line.split(delimiter);
    return titles.length >= 3 && missingColumns(titles).length <= 1;
  });
}

/** Whether a line that may start a header ends inside a quoted title, which then goes on. */
export function endsInQuotes(line: string): boolean {
  if (!line.includes('"') || line.length > LONGEST_HEADER || /^\s*#/.test(line)) return false;
  return /(?:^|[,;\t|]) *"[^"]*$/.test(line.replace(/"[^"]*"/g, ""));
}
