// Leaves in dist only the declarations that the package's entries lead to. It runs after tsc.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import ts from "typescript";

const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
const entries = Object.values(exports).flatMap((entry) => entry.import?.types ?? []);
const files = readdirSync("dist", { recursive: true })
  .filter((file) => file.endsWith(".d.ts"))
  .map((file) => resolve("dist", file));
const program = ts.createProgram(
  entries.map((entry) => resolve(entry)),
  { module: ts.ModuleKind.NodeNext, noLib: true, types: [] },
);
const checker = program.getTypeChecker();
const ours = new Set(files.map((file) => program.getSourceFile(file)));

/** Statements, and single names in the lists of imports and exports. */
const needed = new Set();
const isPart = (node) => ts.isSourceFile(node.parent) || ts.isImportOrExportSpecifier(node);

function need(declaration) {
  if (!ours.has(declaration.getSourceFile())) return;
  if (ts.isSourceFile(declaration)) return declaration.statements.forEach(need);
  const part = ts.findAncestor(declaration, isPart);
  if (needed.has(part)) return;
  needed.add(part);
  follow(part);
}

function follow(node) {
  let symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
  while (symbol) {
    symbol.declarations?.forEach(need);
    symbol = symbol.flags & ts.SymbolFlags.Alias && checker.getImmediateAliasedSymbol(symbol);
  }
  ts.forEachChild(node, follow);
}

function neededText(statement) {
  const list = statement.importClause?.namedBindings ?? statement.exportClause;
  if (!list?.elements) return needed.has(statement) ? statement.getFullText() : "";
  const names = list.elements.filter((name) => needed.has(name)).map((name) => name.getText());
  if (names.length === 0) return "";
  return statement.getFullText().replace(list.getText(), () => `{ ${names.join(", ")} }`);
}

for (const entry of entries) need(program.getSourceFile(resolve(entry)));
for (const file of files) {
  const text = program.getSourceFile(file)?.statements.map(neededText).join("").trim();
  // Without an empty export, a declaration file exports all that it declares.
  if (text) writeFileSync(file, `${text}\nexport {};\n`);
  else rmSync(file);
}
