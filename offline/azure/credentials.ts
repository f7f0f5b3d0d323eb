// Finds plain-text credentials in Data Factory's documents and in a component's args, and replaces them.
import { expressions, hasMarker, type Marker, marker, splitMarkers } from "../../components/internal";
import { isRecord, mapValues } from "../../support/records";
import { MASK, replaceCredentials } from "../../support/secrets/mask";
import { isSecretName, isValueOfSecretOption } from "../../support/secrets/names";
import { replaceNodes, rewriteTemplate } from "./rewrite";

/** How credentials are replaced. */
export interface Replacer {
  /** Gives the text to put in a credential's place. `name` is the key or the option that it was found under. */
  replace: (credential: string, name: string) => string;
  /** Matches text that already stands for a value, and is left as it is. One group must enclose the whole pattern. */
  placeholder: RegExp;
}

/** What the keys around a value say about it. */
interface Context {
  /** The key or the option that the value is under. */
  name: string;
  /** Whether the value is a credential, whatever it looks like. */
  isSecret: boolean;
}

/** The keys under which an object holds the value that its other keys describe. */
const VALUE_KEYS = ["value", "default", "defaultValue"];
const ALREADY_MASKED = /(\[secret\]|\[unknown\])/;
const SECURE_STRING_TYPE = /^securestring$/i;
/** The type of an object that only points to a value, such as `AzureKeyVaultSecret` or `CredentialReference`. */
const REFERENCE_TYPE = /Reference$|KeyVault/i;
const BOOLEAN_OR_EMPTY = /^(true|false|)$/i;
/** What comes before the credential in an `Authorization` header. */
const AUTHORIZATION_SCHEMES = ["Bearer ", "Basic "];

/** The document with its credentials masked. */
export function maskCredentialsIn<T>(document: T): T {
  return replaceCredentialsIn(document, { replace: () => MASK, placeholder: ALREADY_MASKED }) as T;
}

/** The credentials in a document. */
export function credentialsIn(document: unknown): string[] {
  const credentials: string[] = [];
  function replace(credential: string): string {
    credentials.push(credential);
    return MASK;
  }
  replaceCredentialsIn(document, { replace, placeholder: ALREADY_MASKED });
  return credentials;
}

/** A copy of the value in which everything that is a credential, or looks like one, is replaced. */
export function replaceCredentialsIn(
  value: unknown,
  replacer: Replacer,
  context: Context = { name: "secret", isSecret: false },
): unknown {
  if (typeof value === "string") return replaceInText(value, replacer, context);
  if (Array.isArray(value)) {
    return value.map((item, index) => {
      const previous: unknown = value[index - 1];
      const itemContext = isValueOfSecretOption(previous, item) ? { name: previous, isSecret: true } : context;
      return replaceCredentialsIn(item, replacer, itemContext);
    });
  }
  if (!isRecord(value)) return value;

  const isSecureString = SECURE_STRING_TYPE.test(String(value.type));
  const isReference = REFERENCE_TYPE.test(String(value.type));
  // As in { name: "password", value: "…" }.
  const isNamedAsSecret = isSecretName(String(value.name));
  const holdsSecret = isSecureString || isNamedAsSecret || (context.isSecret && !isReference);
  return mapValues(value, (item, key) => {
    const itemContext = VALUE_KEYS.includes(key)
      ? { name: context.name, isSecret: holdsSecret }
      : { name: key, isSecret: isSecretName(key) };
    return replaceCredentialsIn(item, replacer, itemContext);
  });
}

/** The text may hold helpers and expressions. Only its literal parts can be credentials. */
function replaceInText(text: string, replacer: Replacer, context: Context): string {
  if (BOOLEAN_OR_EMPTY.test(text)) return text;
  // A password may start with @, or contain @{, without being an expression.
  const isLiteral = !replacer.placeholder.test(text) && !hasRunTimePart(text);
  if (isLiteral && context.isSecret) return replacer.replace(text, context.name);
  if (isLiteral && !hasMarker(text)) return replaceInLiteral(text, replacer, context);

  const inCode = (code: string): string => replaceInCode(code, replacer, context);
  const inLiteral = (literal: string): string => replaceInLiteral(literal, replacer, context);
  // If the whole text is one expression, its helpers are nodes of the syntax tree, so it is not split at them.
  if (expressions.isExpression(text)) return rewriteTemplate(text, inLiteral, inCode);
  const pieces = splitMarkers(text).map((piece) => {
    if (typeof piece === "string") return rewriteTemplate(piece, inLiteral, inCode);
    const argument = piece.helper === "expression" ? inCode(piece.argument) : piece.argument;
    return marker(piece.helper, argument);
  });
  return pieces.join("");
}

/** Whether the text has a helper, or an expression that is well formed. */
function hasRunTimePart(text: string): boolean {
  const isWellFormed = ({ helper, argument }: Marker): boolean =>
    helper !== "expression" || expressions.tryParse(argument) !== undefined;
  const hasHelper = splitMarkers(text).some((piece) => typeof piece !== "string" && isWellFormed(piece));
  return hasHelper || expressions.expressionsIn(text).length > 0;
}

/**
 * Replaces credentials in an expression's string literals. Such a literal may be a date format or an activity's name,
 * so a key such as `password` makes it a credential only if the whole expression is a constant.
 */
function replaceInCode(code: string, replacer: Replacer, { name, isSecret }: Context): string {
  const tree = expressions.tryParse(code);
  if (!tree) return replaceInLiteral(code, replacer, { name, isSecret });
  const context = { name, isSecret: isSecret && expressions.constantOf(tree) !== undefined };
  return replaceNodes(code, tree, (node) => {
    if (node.kind !== "literal" || typeof node.value !== "string") return undefined;
    return expressions.literal(replaceInText(node.value, replacer, context));
  });
}

/** Replaces credentials in plain text, between the placeholders that it already has. */
function replaceInLiteral(literal: string, { replace, placeholder }: Replacer, { name, isSecret }: Context): string {
  const pieces = literal.split(placeholder).map((piece, index) => {
    // `split` puts what the pattern's group matched at the odd indexes.
    const isPlaceholder = index % 2 === 1;
    if (isPlaceholder) return piece;
    if (isSecret && couldBeCredential(piece)) return replace(piece, name);
    return replaceCredentials(piece, (credential) => replace(credential.value, credential.name ?? name));
  });
  return pieces.join("");
}

/** The text beside an expression is not the secret if it is only a few characters, or a header's scheme. */
function couldBeCredential(piece: string): boolean {
  const wordCharacters = piece.match(/\w/g) ?? [];
  return wordCharacters.length > 3 && !AUTHORIZATION_SCHEMES.includes(piece);
}
