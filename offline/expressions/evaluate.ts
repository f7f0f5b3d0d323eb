import { isRecord } from "../../components/records";
import { UserError } from "../errors";
import { formatDateTime } from "./dates";
import { type Expression, parseExpression, parseTemplate } from "./parse";

/** What `pipeline()`, `trigger()` and the like give, by their names in lower case. */
export type SystemVariables = Record<string, unknown>;

/** Those that the library's helpers compile to, and the clock. */
const FUNCTIONS: Record<string, ((...args: unknown[]) => unknown) | undefined> = {
  concat: (...args) =>
    args.some(Array.isArray) ? refuse("concat() of lists is not supported") : args.map(toText).join(""),
  string: toText,
  int: (value) => (/^\s*-?\d+\s*$/.test(toText(value)) ? Number(value) : refuse("int() is not given a whole number")),
  float: (value) => (Number.isNaN(parseFloat(toText(value))) ? refuse("float() is not given a number") : Number(value)),
  bool: (value) => /^(true|-?[1-9]\d*)$/i.test(toText(value)),
  json: (value) => JSON.parse(toText(value)) as unknown,
  split: (text, separator) => toText(text).split(toText(separator)),
  join: (items, separator) => toList(items).map(toText).join(toText(separator)),
  first: (items) => toList(items)[0],
  skip: (items, count) => toList(items).slice(Number(count)),
  formatdatetime: (time, format) => formatDateTime(toText(time), format as string | undefined),
  utcnow: (format) => formatDateTime(new Date().toISOString(), format as string | undefined),
};

/** What Data Factory makes of a property's value. Throws a `UserError` for what it would have to guess. */
export function evaluateValue(value: unknown, variables: SystemVariables): unknown {
  const text = isRecord(value) && value.type === "Expression" ? value.value : value;
  if (typeof text !== "string") return text;
  const run = (code: string): unknown => {
    try {
      return evaluate(parseExpression(code), variables);
    } catch (error) {
      if (error instanceof SyntaxError) refuse("an expression is malformed");
      throw error;
    }
  };
  const template = parseTemplate(text);
  if ("whole" in template) return run(template.whole);
  return template.parts.map((part) => (typeof part === "string" ? part : toText(run(part.code)))).join("");
}

/** A value as Data Factory's `string()` writes it. */
export function toText(value: unknown): string {
  if (typeof value === "boolean") return value ? "True" : "False";
  return typeof value === "string" ? value : value === null || value === undefined ? "" : JSON.stringify(value);
}

function evaluate(expression: Expression, variables: SystemVariables): unknown {
  if (expression.kind === "literal") return expression.value;
  if (expression.kind === "call") {
    const name = expression.name.toLowerCase();
    if (Object.hasOwn(variables, name)) return variables[name];
    const call = Object.hasOwn(FUNCTIONS, name) ? FUNCTIONS[name] : undefined;
    if (!call) return refuse(`the function ${expression.name}() is not supported`);
    return call(...expression.args.map((argument) => evaluate(argument, variables)));
  }
  const target = evaluate(expression.target, variables);
  const wanted = toText(evaluate(expression.key, variables));
  const members = typeof target === "object" && target !== null ? Object.entries(target) : [];
  const member = members.find(([key]) => key.toLowerCase() === wanted.toLowerCase());
  return member ? member[1] : expression.optional ? null : refuse(`"${wanted}" has no value in a local run`);
}

function toList(value: unknown): unknown[] {
  return Array.isArray(value) ? value : refuse("a function of lists is given something else");
}

function refuse(reason: string): never {
  throw new UserError(reason);
}
