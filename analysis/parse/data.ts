// Recognizes the plain ways to write data and to use tables by name.
import type { DataWrite, FactDetail } from "../outline";
import { UNKNOWN } from "../terms";
import { type Call, callOf, itemsOf, literalOf, type Node } from "./nodes";
import type { TermBuilder } from "./termBuilder";

/** Each method that starts a write, with the place of `mode` among its arguments. */
const MODE_POSITIONS = new Map([
  ...["parquet", "csv", "json", "orc"].map((format): [string, number] => [format, 1]),
  ["text", Infinity],
  ["save", 2],
  ["saveAsTable", 2],
  ["insertInto", Infinity],
  ["jdbc", 2],
]);
/** `spark`, `self.spark_session` or `spark.read`. */
const SESSION_OR_READER = /(spark\w*|session)(\.read)?$/i;

export function dataUsesInCall(call: Call, terms: TermBuilder): FactDetail[] {
  const { name, receiver, positional } = call;
  if (!receiver) return [];
  if (MODE_POSITIONS.has(name)) return writeOf(call, terms);
  if (receiver.text.endsWith(".catalog")) return [{ kind: "catalogCall", method: name }];
  if (!SESSION_OR_READER.test(receiver.text)) return [];
  if (name === "table") return [{ kind: "tableRead", name: terms.of(positional[0]) }];
  const text = name === "sql" ? (literalOf(positional[0]) ?? "") : "";
  return /^\s*create\s/i.test(text) ? [{ kind: "sqlCreation", text }] : [];
}

function writeOf(last: Call, terms: TermBuilder): DataWrite[] {
  const chain = callsAfterWrite(last.receiver);
  if (!chain) return [];
  const { name: method, positional, keywords } = last;
  const argumentOf = (name: string): Node | undefined =>
    keywords.get(name) ?? chain.find((call) => call.name === name)?.positional[0];
  const mode = positional[MODE_POSITIONS.get(method) ?? Infinity] ?? argumentOf("mode");
  const format = argumentOf("format");
  const byKeyword = keywords.get("partitionBy");
  const columns = byKeyword ? [byKeyword] : (chain.find((call) => call.name === "partitionBy")?.positional ?? []);
  const target = (method === "jdbc" ? positional[1] : positional[0]) ?? keywords.get("path") ?? keywords.get("name");
  return [
    {
      kind: "write",
      method,
      target: target ? terms.of(target) : UNKNOWN,
      mode: mode ? terms.of(mode) : null,
      format: format ? terms.of(format) : null,
      partitionColumns: columns.flatMap((node) => itemsOf(node) ?? node).map((node) => terms.of(node)),
      options: [last, ...chain].flatMap(optionsOf).map((name) => (name.startsWith("*") ? "*" : name.toLowerCase())),
    },
  ];
}

/** The calls between `.write` and the end of a chain, the last first. Undefined if the chain has no `.write`. */
function callsAfterWrite(node: Node | undefined): Call[] | undefined {
  if (node?.type === "ParenthesizedExpression") return callsAfterWrite(node.children[1]);
  if (node?.type === "MemberExpression") return node.children.at(-1)?.text === "write" ? [] : undefined;
  if (node?.type !== "CallExpression") return undefined;
  const call = callOf(node);
  const earlier = call.name === "write" ? undefined : callsAfterWrite(call.receiver);
  return earlier && [call, ...earlier];
}

function optionsOf({ name, positional, keywords }: Call): string[] {
  return name === "option" ? [literalOf(positional[0]) ?? "*"] : [...keywords.keys()];
}
