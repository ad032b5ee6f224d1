import { loadProtocol } from "../regression/protocol-file.js";
import { thrownMessage } from "../regression/run-failure.js";
import { statesHtml, statesText } from "../report/protocol/states.js";
import { exploreWatched, type ExploreProtocolOptions } from "../simulator/states/explore.js";

/** Explores what `--protocol` names, and gives the result in each form that the command prints. */
export async function exploreNamed(
  options: ExploreProtocolOptions & { protocol: string },
  watchdog: Parameters<typeof exploreWatched>[1],
): Promise<{ verdict: "holds" | "fails" | "unknown"; text: string; json: string; html: string }> {
  const protocol = await loadProtocol(options.protocol);
  const result = await exploreWatched({ ...options, protocol }, watchdog);
  if ("error" in result) result.message = thrownMessage(result.error, options.protocol);
  const path = result.verdict === "fails" && {
    log: undefined,
    error: undefined,
    events: result.log.events,
  };
  const json = JSON.stringify({ ...result, ...path });
  return { verdict: result.verdict, text: statesText(result), json, html: statesHtml(result) };
}
