import { toSettings, type CheckOptions, type Settings } from "../../engine/settings.js";
import { bytesOf, plainBytes } from "../../formats/bytes.js";
import { checkReadOptions, type ReadOptions, type Source } from "../../formats/reader.js";
import { History } from "../../history/history.js";
import { InputError } from "../../history/input-error.js";
import { described, isRecord } from "../../history/words.js";
import { check } from "../check.js";
import { OperationFeed, TextFeed, type ThreadOperation } from "./feeds.js";
import { asChunks, asLine } from "./text-items.js";
import { abortable, watch, type LiveReport } from "./watch.js";

/** A chunk or a line of text in any format, or the next operations of one trace. An input has one sort. */
export type LiveItem = string | Uint8Array | ThreadOperation | readonly ThreadOperation[];

export type LiveOptions = CheckOptions & ReadOptions;

type Items = AsyncIterator<LiveItem> | Iterator<LiveItem>;

const MIXED = "an input is all text or all operations";

/**
 * Checks traces while they are being made. It takes an item only when it has dealt with the last, so
 * a producer that is faster waits. Each trace ends with a `final` report, and a violation is reported
 * before that too, as soon as it shows. Leaving the loop closes the input.
 */
export async function* checkLive(
  input: AsyncIterable<LiveItem> | Iterable<LiveItem>,
  options: LiveOptions = {},
): AsyncGenerator<LiveReport> {
  if (!isRecord(options as unknown))
    throw new InputError('options must be an object, such as { model: "tso" }');
  const { format, addresses, program, radix, file, onWarning, ...checking } = options;
  const settings = toSettings(checking);
  const reading = checkReadOptions({
    format,
    addresses,
    radix,
    file,
    onWarning,
    initial: checking.initial,
  });
  // An interface of readline drops the lines that come before it has an iterator.
  const items = iteratorOf(input);
  const lines = isReadline(input) ? input : undefined;
  try {
    const source = {
      ...reading,
      program: program === undefined ? undefined : await loadProgram(program),
    };
    settings.signal?.throwIfAborted();
    const first = await abortable(Promise.resolve(items.next()), settings.signal);
    for await (const found of follow(first, items, source, settings, !!lines)) {
      yield found instanceof History
        ? { history: found, result: await check(found, settings), standing: "final" }
        : found;
    }
  } finally {
    // A request for the next item may be waiting for ever, and this would wait behind it.
    Promise.resolve(items.return?.()).catch(() => {});
    (input as { destroy?(): void }).destroy?.();
    lines?.close();
  }
}

async function loadProgram(program: Uint8Array | string | URL): Promise<Source["program"]> {
  return (await import("../../formats/read.js")).loadProgram(program);
}

function iteratorOf(input: unknown): Items {
  if (typeof input === "string" || ArrayBuffer.isView(input)) return [input as LiveItem].values();
  const iterable = Object(input);
  const iterate = iterable[Symbol.asyncIterator] ?? iterable[Symbol.iterator];
  if (typeof iterate === "function") return iterate.call(iterable);
  throw new InputError(`checkLive needs a stream or an iterable, not ${described(input)}`);
}

/** By its looks, since a browser has no such module. */
function isReadline(input: object): input is { close(): void } {
  return typeof input === "object" && "question" in input && "close" in input;
}

function isText(item: unknown): item is string | Uint8Array {
  return typeof item === "string" || ArrayBuffer.isView(item);
}

function follow(
  first: IteratorResult<LiveItem>,
  rest: Items,
  source: Source,
  settings: Settings,
  givesLines: boolean,
): AsyncGenerator<LiveReport | History> {
  const options = { looksEarly: true };
  if (isText(first.value)) {
    const chunks = givesLines
      ? converted(first, rest, (item) => asLine(toBytes(item)))
      : asChunks(converted(first, rest, toBytes), source.file);
    return watch(chunks, new TextFeed(source), settings, options);
  }
  if (source.format ?? source.ranges ?? source.program ?? source.radix) {
    throw new InputError("format, addresses, program and radix apply to text, not to operations");
  }
  return watch(
    converted(first, rest, toOperations),
    new OperationFeed(source.file),
    settings,
    options,
  );
}

async function* converted<Item>(
  first: IteratorResult<LiveItem>,
  rest: Items,
  convert: (item: LiveItem) => Item,
): AsyncGenerator<Item> {
  for (let step = first; !step.done; step = await rest.next()) yield convert(step.value);
}

function toBytes(item: LiveItem): Uint8Array {
  if (!isText(item)) throw new InputError(MIXED);
  return typeof item === "string" ? bytesOf(item) : plainBytes(item);
}

function toOperations(item: LiveItem): readonly ThreadOperation[] {
  if (isText(item)) throw new InputError(MIXED);
  return Array.isArray(item) ? item : [item as ThreadOperation];
}
