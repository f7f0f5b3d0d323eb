// Data Factory's expressions and those of ARM templates have one grammar: literals, calls, members and indexes.

export type Expression =
  | { kind: "literal"; value: unknown }
  | { kind: "call"; name: string; args: Expression[] }
  | { kind: "member"; target: Expression; key: Expression; optional: boolean };

const TOKEN = /\s*('(?:[^']|'')*'|-?\d+(?:\.\d+)?|[\p{L}_$][\p{L}\p{N}_$-]*|\S)/uy;
const WORDS: Record<string, unknown> = { true: true, false: false, null: null };

/** Throws a `SyntaxError` for anything else. */
export function parseExpression(code: string): Expression {
  const tokens: string[] = [];
  TOKEN.lastIndex = 0;
  for (let match; (match = TOKEN.exec(code));) tokens.push(match[1]);
  let position = 0;

  const accept = (token: string): boolean => tokens[position] === token && ++position > 0;
  function expect(token: string): void {
    if (!accept(token)) throw new SyntaxError(`a "${token}" is missing`);
  }

  function primary(): Expression {
    const token = tokens[position++] ?? "";
    if (/^'.*'$/s.test(token)) return { kind: "literal", value: token.slice(1, -1).replaceAll("''", "'") };
    if (/^-?\d/.test(token)) return { kind: "literal", value: Number(token) };
    if (Object.hasOwn(WORDS, token)) return { kind: "literal", value: WORDS[token] };
    expect("(");
    const args: Expression[] = [];
    while (!accept(")")) {
      if (args.length > 0) expect(",");
      args.push(chain());
    }
    return { kind: "call", name: token, args };
  }

  function chain(): Expression {
    let target = primary();
    for (;;) {
      const optional = accept("?");
      if (accept(".")) {
        target = { kind: "member", target, key: { kind: "literal", value: tokens[position++] }, optional };
      } else if (accept("[")) {
        target = { kind: "member", target, key: chain(), optional };
        expect("]");
      } else {
        return target;
      }
    }
  }

  const expression = chain();
  if (position < tokens.length) throw new SyntaxError("something follows the end of the expression");
  return expression;
}

/** A JSON string of Data Factory's: one whole expression, or text with expressions in it. */
export type Template = { whole: string } | { parts: (string | { code: string })[] };

export function parseTemplate(text: string): Template {
  if (/^@(?![@{])/.test(text) && text.length > 1) return { whole: text.slice(1) };
  const pieces = text.split(/(^@@|@@\{|@\{(?:'(?:[^']|'')*'|[^'}])*\})/);
  return {
    parts: pieces.map((piece, index) => {
      if (index % 2 === 0) return piece;
      return piece.startsWith("@@") ? piece.slice(1) : { code: piece.slice(2, -1) };
    }),
  };
}
