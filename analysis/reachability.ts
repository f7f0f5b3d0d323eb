import { type Certainty, follow, isOnlyCalledAs, type ReachedCode } from "./follow";
import type { ImportPath, Module } from "./importPath";
import { type Fact, Guard } from "./outline";
import type { Term } from "./terms";
import { factsOfKind, type Located, Values } from "./values";
import { GAP, type GivenInputs } from "./values/given";
import { allCertain, type Value } from "./values/value";

/** A module that is picked by name may pick others. */
const MAX_ROUNDS = 3;

/** A job's code at each `Certainty`. Each is followed only when first needed, because that may parse more files. */
export class Reachability {
  private readonly cache: Partial<Record<Certainty, ReachedCode>> = {};
  private readonly picked = new Map<Fact, Module[]>();
  private likelyValues?: Values;

  constructor(
    private readonly importPath: ImportPath,
    private readonly given: GivenInputs,
  ) {}

  get always(): ReachedCode {
    return this.followOnce("always");
  }

  get surely(): ReachedCode {
    return this.followOnce("surely");
  }

  get likely(): ReachedCode {
    return this.followOnce("likely");
  }

  get possibly(): ReachedCode {
    return this.followOnce("possibly");
  }

  /** The values of terms, by the calls in the likely code. */
  get values(): Values {
    return (this.likelyValues ??= this.followPickedModules());
  }

  /**
   * One result of `judge` for each use of a fact's term in which it gives one for every value that the term may have.
   * A fact under a condition has none, since that may be what makes its value right.
   */
  judge<T>(found: Located<Fact["kind"]>, term: Term, judge: (value: Value) => T | undefined): T[] {
    if (found.fact.guard !== Guard.None || isOnlyCalledAs("guardedCalls", found.block, this.likely)) return [];
    return allCertain(this.values.of(term, found.module), judge);
  }

  /** The full names that a call of `import_module` may be given. A name may have gaps. */
  namesPickedBy({ fact, module }: Pick<Located<"dynamicImport">, "fact" | "module">, values = this.values): string[] {
    const [[packageName]] = values.of(fact.package, module);
    const names = values
      .of(fact.name, module)
      .flat()
      .filter((name) => typeof name === "string");
    return names.flatMap((name) => {
      if (!name.startsWith(".")) return name;
      return typeof packageName === "string" && !name.startsWith("..") ? packageName + name : [];
    });
  }

  private followOnce(certainty: Certainty): ReachedCode {
    this.likelyValues ??= this.followPickedModules();
    return (this.cache[certainty] ??= follow(this.importPath, certainty, this.picked));
  }

  /** The names that the code picks depend on the code that is reached, and the other way round. */
  private followPickedModules(): Values {
    for (let round = 1; ; round++) {
      const code = follow(this.importPath, "likely", this.picked);
      const values = new Values(this.importPath, code, this.given);
      const newCalls = factsOfKind(code, "dynamicImport").filter(({ fact }) => !this.picked.has(fact));
      this.cache.likely = code;
      if (newCalls.length === 0 || round === MAX_ROUNDS) return values;
      for (const call of newCalls) {
        this.picked.set(
          call.fact,
          this.namesPickedBy(call, values).flatMap((name) => this.modulesMatching(name)),
        );
      }
    }
  }

  /** The job's own modules that a name may stand for, each after its packages. A name that starts with a gap has none. */
  private modulesMatching(name: string): Module[] {
    if (name.startsWith(GAP)) return [];
    const pattern = new RegExp(`^${name.replace(/[^\p{L}\p{N}_\0]/gu, "[.]").replaceAll(GAP, "[^.]+")}$`, "u");
    const matches = this.importPath.jobModules().filter((module) => pattern.test(module.name));
    return matches.flatMap((module) => this.importPath.modulesAlong(module.name));
  }
}
