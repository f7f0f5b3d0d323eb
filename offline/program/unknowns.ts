// Starts a program through the SDK's launcher, with everything that only the cloud could tell it made unknown. A
// made-up value would be checked, and refused, as if the user had written it.
import { createRequire } from "node:module";
import type * as Pulumi from "@pulumi/pulumi";
import { answerInvoke } from "../azure/answers";

/** The first argument of this script, as JSON. */
export interface Unknowns {
  encryptedKeys: string[];
  /** Values for the outputs of stack references, by name. */
  stackOutputs: Record<string, string>;
}

type Methods = Record<string, (this: { name: string }, ...args: string[]) => unknown>;

const [, settings] = process.argv.splice(1, 2);
const { encryptedKeys, stackOutputs } = JSON.parse(settings) as Unknowns;
const launcher = process.argv[1];

// The launcher goes first, since it sets the SDK up. It reaches the program only after this script has ended.
const load = createRequire(launcher);
load(launcher);
const pulumi = load("../..") as typeof Pulumi;
const unknown = (): unknown => pulumi.output((pulumi as unknown as { unknown: object }).unknown);

/** Has `instead` answer the calls for which it gives a value. */
function intercept(owner: object, names: string[], instead: Methods[string]): void {
  for (const name of names) {
    const original = (owner as Methods)[name];
    const value: Methods[string] = function (...args) {
      return instead.apply(this, args) ?? original.apply(this, args);
    };
    // A newer SDK re-exports through getters, which follow the change in the module that they read.
    Reflect.defineProperty(owner, name, { value });
  }
}

const secretGetters = Object.getOwnPropertyNames(pulumi.Config.prototype).filter((name) => name.includes("Secret"));
intercept(pulumi.Config.prototype, secretGetters, function (key) {
  return encryptedKeys.includes(`${this.name}:${key}`) ? pulumi.secret(unknown()) : undefined;
});
intercept(pulumi.StackReference.prototype, ["getOutput", "requireOutput"], (name) =>
  Object.hasOwn(stackOutputs, name) ? pulumi.output(stackOutputs[name]) : undefined,
);
for (const module of [pulumi.runtime, load("../../runtime/invoke") as object]) {
  intercept(module, ["invokeOutput", "invokeSingleOutput"], (token) =>
    answerInvoke(token, {}) ? undefined : unknown(),
  );
}

// The launcher formats errors in colour, and on Node 20 that never ends for some paths in the SDK's own stack frames.
intercept(
  load("./error") as object,
  ["defaultErrorMessage"],
  (error) => (error as unknown as Error | undefined)?.stack,
);
