import { REASON_COLOURS } from "../palette.js";

const REASON_RULES = Object.entries(REASON_COLOURS)
  .map(([reason, colour]) => `.${reason} { --reason: ${colour} }`)
  .join("\n");

export const STYLE = `
:root { --mono: ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace; --faint: #5b6472; --lit: #fef3c7 }
body { font: 15px/1.45 system-ui, Arial, sans-serif; color: #111827; background: #f3f4f6; max-width: 1240px; margin: 0 auto; padding: 16px }
section { background: #fff; border: 1px solid #d9dde3; border-radius: 10px; padding: 18px 22px; margin: 16px 0; overflow-wrap: anywhere }
h1 { font-size: 22px; margin: 0 0 8px }
h2 { font-size: 14px; font-weight: 400; color: var(--faint); margin: 0 }
h3 { font-size: 15px; margin: 18px 0 0; padding-top: 12px; border-top: 1px solid #e5e7eb }
h4 { font-size: 14px; margin: 0 0 4px }
p { margin: 6px 0 }
.headline { font-size: 17px; font-weight: 600; margin-top: 2px }
.aside, .conclusion, small { color: var(--faint); font-size: 13px }
.conclusion { margin: 0 0 0 34px }
.memory { font: 13px var(--mono); white-space: pre-wrap }
.problem, .inconsistent { color: #b91c1c }
.consistent { color: #047857 }
.unknown { color: #92400e }
.traces { max-height: 340px; overflow: auto }
table { border-collapse: collapse }
.traces table { width: 100%; font-size: 14px }
.traces th { text-align: left; position: sticky; top: 0; background: #fff }
.traces td, .traces th { padding: 3px 14px 3px 0; border-bottom: 1px solid #e5e7eb }
.traces td + td, .traces th { white-space: nowrap }
.scene { display: flex; flex-wrap: wrap; gap: 14px 32px; align-items: flex-start; margin: 14px 0 }
figure { margin: 0; max-width: 100%; overflow-x: auto }
svg { display: block; max-width: 100%; text-anchor: middle }
.lane rect { fill: #f1f4f8 }
.lane text { font-size: 13px; font-weight: 600; fill: var(--faint) }
.operation { cursor: pointer }
.operation rect { fill: #fff; stroke: #64748b }
.operation text { font: 14px var(--mono) }
.operation .place { font: 11px system-ui, Arial, sans-serif; fill: var(--faint) }
.shaft { fill: none; stroke: var(--reason); stroke-width: 2.4 }
.support .shaft { stroke-width: 1.4; stroke-dasharray: 5 4 }
.head, .label circle, .label text { fill: var(--reason) }
.label { font: 12px Arial, sans-serif; cursor: default }
.label rect { fill: #fff; stroke: var(--reason) }
.label .number { fill: #fff; font-weight: 700 }
.label.support circle { fill: #fff; stroke: var(--reason) }
.label.support .number { fill: var(--reason) }
.proof { flex: 1 1 340px; display: grid; grid-template-columns: repeat(auto-fill, minmax(340px, 1fr)); gap: 12px 24px; font-size: 14px }
ol { list-style: none; margin: 0; padding: 0 }
li { display: flex; gap: 9px; padding: 3px 4px; border-radius: 6px; cursor: default }
li i { flex: 0 0 20px; height: 20px; border: 1px solid var(--reason); border-radius: 50%; background: var(--reason); color: #fff; font: 700 12px/20px Arial, sans-serif; text-align: center }
li.support i { background: #fff; color: var(--reason) }
li b { font-weight: 400 }
li em { font-style: normal; font-weight: 600; color: var(--reason); margin-left: 6px }
li small { display: block }
summary { cursor: pointer; color: var(--faint); font-size: 14px }
.source { max-height: 320px; overflow: auto; font: 12.5px/1.5 var(--mono); color: var(--faint); margin-top: 6px }
.source table { width: 100% }
.source th { width: 1%; font-weight: 400; text-align: right; padding: 0 14px 0 8px; white-space: nowrap }
.source td { white-space: pre }
.source .gap { border-top: 1px dashed #cbd5e1 }
.source [data-operation] { color: #111827; font-weight: 700; background: #f1f4f8 }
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
