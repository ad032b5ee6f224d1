import type { Machine } from "../../protocol.js";

type Send = (event: string, deliver: () => void, words?: readonly number[]) => void;

/** Sends the messages about one line between two nodes, under the names that a report shows. */
export interface Link {
  there: Send;
  /** It arrives after those that were sent in order before it. */
  thereInOrder: Send;
  back: Send;
}

/** From a cache to another node: by default the home. */
export function link(
  { network, settings }: Machine,
  from: number,
  line: number,
  to = settings.threads,
): Link {
  return {
    there: (event, deliver, words) => network.send(deliver, { event, from, to, line, words }),
    thereInOrder: (event, deliver, words) =>
      network.sendInOrder(from, to, deliver, { event, line, words }),
    back: (event, deliver, words) =>
      network.send(deliver, { event, from: to, to: from, line, words }),
  };
}
