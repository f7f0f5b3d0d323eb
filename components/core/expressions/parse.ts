// The one parser of expressions. Those of Data Factory and of ARM templates share a grammar: literals, calls, members
// and indexes. https://learn.microsoft.com/azure/data-factory/control-flow-expression-language-functions
import { ifReadable } from "../../../support/errors";
import { type Marker, splitMarkers } from "../markers";
import { isInRange } from "./values";

/** A node of an expression's tree. `start` and `end` are its offsets in the code. */
export type Expression = { start: number; end: number } & (
  | { kind: "literal"; value: string | bigint | number | boolean | null }
  | { kind: "call"; name: string; args: Expression[] }
  /** `target.key` or `target[key]`. With `?` before it, it is optional. */
  | { kind: "member"; target: Expression; key: Expression; optional: boolean }
  /** One of our helpers, which a program has put inside `expression()`. */
  | { kind: "helper"; marker: Marker }
);

/** A string in Data Factory's JSON: either one whole expression, or text with `@{…}` in it. */
export type Template = { whole: string } | { parts: TemplatePart[] };

/** Literal text, or the code of an expression. */
export type TemplatePart = string | { code: string };

export const STRING_LITERAL = /'[^']*(?:''[^']*)*'/g;

const TOKENS = {
  spaces: /\s*/y,
  string: new RegExp(STRING_LITERAL, "y"),
  number: /[+-]?\d+(?:\.\d*)?(?:e[+-]?\d+)?/iy,
  name: /[\p{L}\p{N}_$#@-]+/uy,
  marker: /<<[^<>]*>>/y,
};
const KEYWORDS = new Map<string, boolean | null>([
  ["true", true],
  ["false", false],
  ["null", null],
]);

/** The tree of an expression's code, which has no leading `@`. Throws a `SyntaxError` if it is not one expression. */
export function parseExpression(code: string): Expression {
  const parser = new Parser(code);
  const expression = parser.expression();
  if (!parser.isAtEnd()) throw new SyntaxError("something follows the end of the expression");
  return expression;
}

/** Like `parseExpression`, but gives `undefined` for code that is not one expression. */
export function tryParse(code: string): Expression | undefined {
  return ifReadable(() => parseExpression(code));
}

/** Whether the whole string is one expression. `@@` at the start is a literal `@`, and `@{` starts a part of a text. */
export function isExpression(text: string): boolean {
  return text.length > 1 && text[0] === "@" && text[1] !== "@" && text[1] !== "{";
}

/** Splits a string into its literal text, with the escapes undone, and the code of its expressions. */
export function parseTemplate(text: string): Template {
  if (isExpression(text)) return { whole: text.slice(1) };
  if (text.startsWith("@@")) return { parts: [text.slice(1)] };
  const parts = splitTemplate(text).map((part) => (typeof part === "string" ? part.replaceAll("@@{", "@{") : part));
  return { parts };
}

/** Whether a string has an `@{` that is neither escaped nor closed. `parseTemplate` takes that for text. */
export function hasOpenBrace(text: string): boolean {
  if (isExpression(text) || text.startsWith("@@")) return false;
  return splitTemplate(text).some((part) => typeof part === "string" && /(?<!@)@\{/.test(part));
}

/** Splits a text at each `@{…}`. The literal parts keep their escapes, so the text can be put together again. */
export function splitTemplate(text: string): TemplatePart[] {
  // After a leading `@@`, all the rest is literal.
  if (text.startsWith("@@")) return [text];
  const parts: TemplatePart[] = [];
  let literalStart = 0;
  for (let at = text.indexOf("@{"); at >= 0; at = text.indexOf("@{", Math.max(at + 1, literalStart))) {
    const isEscaped = at > literalStart && text[at - 1] === "@";
    const end = isEscaped ? undefined : findClosingBrace(text, at);
    if (end === undefined) continue;
    parts.push(text.slice(literalStart, at), { code: text.slice(at + "@{".length, end) });
    literalStart = end + 1;
  }
  return [...parts, text.slice(literalStart)];
}

/** The offset of the first `}` that is not inside a string literal. */
function findClosingBrace(text: string, from: number): number | undefined {
  let isInString = false;
  for (let at = from; at < text.length; at++) {
    if (text[at] === "'") isInString = !isInString;
    else if (text[at] === "}" && !isInString) return at;
  }
  return undefined;
}

function toNumber(token: string): bigint | number {
  if (/[.e]/i.test(token)) return Number(token);
  if (!isInRange(BigInt(token))) throw new SyntaxError("a whole number does not fit in 64 bits");
  return BigInt(token);
}

/** Reads code from left to right, by recursive descent. */
class Parser {
  private position = 0;

  constructor(private readonly code: string) {}

  isAtEnd(): boolean {
    return this.nextTokenStart() === this.code.length;
  }

  /** A literal; or a helper or a call, and then any number of members. */
  expression(): Expression {
    let target = this.operand();
    if (target.kind === "literal") return target;
    for (;;) {
      const optional = this.accept("?");
      const hasDot = this.accept(".");
      let key: Expression;
      if (this.accept("[")) {
        key = this.expression();
        this.expect("]");
      } else if (hasDot) {
        key = this.memberName();
      } else if (optional) {
        throw new SyntaxError('a "." or a "[" is missing after "?"');
      } else {
        return target;
      }
      target = { kind: "member", target, key, optional, start: target.start, end: this.position };
    }
  }

  private operand(): Expression {
    const start = this.nextTokenStart();
    const quoted = this.read(TOKENS.string);
    if (quoted) return { kind: "literal", value: quoted.slice(1, -1).replaceAll("''", "'"), start, end: this.position };
    const number = this.read(TOKENS.number);
    if (number) return { kind: "literal", value: toNumber(number), start, end: this.position };
    const [marker] = splitMarkers(this.read(TOKENS.marker) ?? "");
    if (typeof marker === "object") return { kind: "helper", marker, start, end: this.position };

    const name = this.read(TOKENS.name);
    if (!name || name.startsWith("@")) throw new SyntaxError("a value is missing");
    const end = this.position;
    if (this.accept("(")) return { kind: "call", name, args: this.callArguments(), start, end: this.position };
    const value = KEYWORDS.get(name.toLowerCase());
    if (value === undefined) throw new SyntaxError('a "(" is missing');
    return { kind: "literal", value, start, end };
  }

  private callArguments(): Expression[] {
    const args: Expression[] = [];
    while (!this.accept(")")) {
      if (args.length > 0) this.expect(",");
      args.push(this.expression());
    }
    return args;
  }

  /** The name after a dot. It has no quotes in the code, so it takes up no offsets: nothing may replace it. */
  private memberName(): Expression {
    const name = this.read(TOKENS.name);
    if (!name) throw new SyntaxError('a name is missing after "."');
    return { kind: "literal", value: name, start: this.position, end: this.position };
  }

  private read(token: RegExp): string | undefined {
    token.lastIndex = this.nextTokenStart();
    const text = token.exec(this.code)?.[0];
    if (text) this.position = token.lastIndex;
    return text;
  }

  private accept(sign: string): boolean {
    const start = this.nextTokenStart();
    if (!this.code.startsWith(sign, start)) return false;
    this.position = start + sign.length;
    return true;
  }

  private expect(sign: string): void {
    if (!this.accept(sign)) throw new SyntaxError(`a "${sign}" is missing`);
  }

  private nextTokenStart(): number {
    TOKENS.spaces.lastIndex = this.position;
    TOKENS.spaces.test(this.code);
    return TOKENS.spaces.lastIndex;
  }
}

/** The string literal for a text. */
export function literal(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}
