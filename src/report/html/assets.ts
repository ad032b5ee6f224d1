import { REASON_INKS } from "../palette.js";

const REASON_RULES = Object.entries(REASON_INKS)
  .map(([reason, ink]) => `.${reason} { --reason: var(--${ink}) }`)
  .join("\n");

/** For the markup of violations, on top of the shell's style. */
export const STYLE = `
.conclusion { color: var(--faint); font-size: 13px; margin: 0 0 0 34px }
.lead { font-size: 17px; border-left: 4px solid var(--red); padding-left: 10px; margin: 10px 0 }
.memory { font: 13px var(--mono); white-space: pre-wrap }
.scene { display: flex; flex-wrap: wrap; gap: 14px 32px; align-items: flex-start; margin: 14px 0 }
.scene svg { text-anchor: middle }
.lane rect { fill: var(--panel) }
.lane text { font-size: 13px; font-weight: 600; fill: var(--faint) }
.operation { cursor: pointer }
.operation rect { fill: var(--card); stroke: var(--faint) }
.operation.suspect rect { stroke: var(--red); stroke-width: 2.5 }
.operation text { font: 14px var(--mono) }
.operation .place { font: 11px system-ui, Arial, sans-serif; fill: var(--faint) }
.operation .note { font-size: 11px; fill: var(--faint) }
.shaft { fill: none; stroke: var(--reason); stroke-width: 2.4 }
.support .shaft { stroke-width: 1.4; stroke-dasharray: 5 4 }
.head, .label circle, .label text { fill: var(--reason) }
.label { font: 12px Arial, sans-serif; cursor: default }
.label rect { fill: var(--card); stroke: var(--reason) }
.label .number { fill: var(--card); font-weight: 700 }
.label.support circle { fill: var(--card); stroke: var(--reason) }
.label.support .number { fill: var(--reason) }
.proof { flex: 1 1 340px; min-width: 0; display: grid; grid-template-columns: repeat(auto-fill, minmax(min(340px, 100%), 1fr)); gap: 12px 24px; font-size: 14px }
.proof ol { list-style: none; margin: 0; padding: 0 }
.proof li { display: flex; gap: 9px; padding: 3px 4px; border-radius: 6px; cursor: default }
.proof li i { flex: 0 0 20px; height: 20px; border: 1px solid var(--reason); border-radius: 50%; background: var(--reason); color: var(--card); font: 700 12px/20px Arial, sans-serif; text-align: center }
.proof li.support i { background: var(--card); color: var(--reason) }
.proof b { font-weight: 400 }
.proof em { font-style: normal; font-weight: 600; color: var(--reason); margin-left: 6px }
.proof small { display: block }
.source { max-height: 320px; overflow: auto; font: 12.5px/1.5 var(--mono); color: var(--faint); margin-top: 6px }
.source table { width: 100% }
.source th { width: 1%; font-weight: 400; text-align: right; padding: 0 14px 0 8px; white-space: nowrap }
.source td { white-space: pre }
.source .gap { border-top: 1px dashed var(--rule) }
.source [data-operation] { color: var(--text); font-weight: 700; background: var(--panel) }
li.lit, .source tr.lit { background: var(--lit) }
svg .lit rect { fill: var(--lit) }
.lit .shaft { stroke-width: 4.5 }
${REASON_RULES}
`;

/** Pointing at a step, an arrow or an operation lights up what belongs to it. */
export const SCRIPT = `
function related(target) {
  const section = target.closest("section");
  const operations = (ids) => ids.flatMap((id) => [...section.querySelectorAll('[data-operation="' + id + '"]')]);
  if (target.dataset.operation) return operations([target.dataset.operation]);
  const same = [...target.closest(".scene").querySelectorAll('[data-arrow="' + target.dataset.arrow + '"]')];
  return [...same, ...operations(same.find((part) => part.dataset.ends).dataset.ends.split(" "))];
}
function light(event) {
  for (const part of document.querySelectorAll(".lit")) part.classList.remove("lit");
  const target = event.target.closest("[data-arrow], [data-operation]");
  if (target) for (const part of related(target)) part.classList.add("lit");
}
document.addEventListener("mouseover", light);
document.addEventListener("focusin", light);
document.addEventListener("click", (event) => {
  const operation = event.target.closest(".operation");
  const row = operation && related(operation).find((part) => part.tagName === "TR");
  if (!row) return;
  row.closest("details").open = true;
  row.scrollIntoView({ block: "nearest" });
});
`;
