import { join } from "node:path";
import ts from "typescript";
import { ROOT } from "../../sandbox/root";

/** The declarations that a built entry point exports, in the order of its files. */
export function exportsOf(entry: string): ts.Declaration[] {
  const file = join(ROOT, entry);
  const program = ts.createProgram([file], { module: ts.ModuleKind.Node16, types: [], noLib: true });
  const checker = program.getTypeChecker();
  const entryModule = checker.getSymbolAtLocation(program.getSourceFile(file) as ts.SourceFile) as ts.Symbol;
  return checker.getExportsOfModule(entryModule).flatMap((symbol) => {
    const original = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    return original.declarations ?? [];
  });
}

/** A declaration's doc comment, on one line. */
export function docComment(node: ts.Node): string {
  const comment = ts.getJSDocCommentsAndTags(node).filter(ts.isJSDoc).at(-1)?.comment;
  return (ts.getTextOfJSDocComment(comment) ?? "").replace(/\s+/g, " ");
}
