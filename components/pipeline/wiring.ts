// Turns the jobs' `dependsOn` and `onFailureOf` into Data Factory's dependencies. A job with `onFailureOf` is called a
// handler here.
//
// Two of Data Factory's rules are in the way. (offline/local/graph.ts lists all of them.)
//
// 1. An activity runs only if all of its dependencies hold. There is no "any one of".
// 2. A run's result is that of its last activities, so a handler that succeeds hides the failure that it handled. If a
//    last activity was skipped, the activities before it count instead.
//
// https://github.com/MicrosoftDocs/azure-docs/blob/0043a79d/articles/data-factory/tutorial-pipeline-failure-error-handling.md
//
// Both are worked around with one-second Wait activities. For example, these jobs:
//
//     clean:    {}
//     report:   {}
//     rollback: { onFailureOf: ["clean", "report"] }
//
// become these activities:
//
//     Activity                Runs if
//     clean, report           always
//     No need for rollback    clean Succeeded, and report Succeeded
//     rollback                "No need for rollback" Failed or was Skipped
//     No job failed           clean Succeeded, and report Succeeded
//
// "No need for rollback" is a join. If either job fails, the join is skipped, and that starts the handler.
// "No job failed" is the guard. Nothing depends on it, so when it is skipped the failed job decides the run's result.
//
// The Waits' names and their order are part of the deployed pipeline: changing either gives every user a diff.
import { mapValues } from "../../support/records";
import type { JobPlan } from "../job/check";
import { type Activity, type Dependency, unusedActivityName } from "./activities";

/** The description of a join. The `import` command recognises a join by it. */
export const JOIN_DESCRIPTION =
  "Added by spark-pipeline: is skipped when an activity fails, which starts that activity's handler.";
/** The description of the guard. The `import` command recognises the guard by it. */
export const GUARD_DESCRIPTION =
  "Added by spark-pipeline: makes the run fail when a job fails, even if its handler succeeds.";

type Condition = Dependency["dependencyConditions"][number];
/** What each job waits for. An activity that reads a secret counts as a job here. */
export type Jobs = Record<string, Pick<JobPlan, "dependsOn" | "onFailureOf">>;

/** Every activity ends in exactly one of these. */
const OUTCOMES: Condition[] = ["Succeeded", "Failed", "Skipped"];

/** How a pipeline's activities are connected. */
export interface Wiring {
  /** Each job's dependencies. */
  dependsOn: Record<string, Dependency[]>;
  /** The activities that are not jobs: the user's extra activities, and then the added Waits. */
  others: Activity[];
}

/**
 * Works out each job's dependencies, and adds the Waits that they need.
 * @param isSimplified Whether to count every skipped activity as one that went wrong, which takes fewer Waits.
 */
export function wireActivities(jobs: Jobs, extras: Activity[], isSimplified: boolean): Wiring {
  return new WiringBuilder(jobs, extras, isSimplified).build();
}

/**
 * An activity "went wrong" if it failed, or if it should have run but was skipped because something before it went
 * wrong. A handler that is skipped because nothing failed has not gone wrong, and neither have the activities after it.
 */
class WiringBuilder {
  private readonly others: Activity[];
  // Working out either of these may add Waits, so each is done only once for an activity.
  private readonly dependenciesOf = memoizeByName((name) => this.findDependencies(name));
  private readonly nothingWrongWith = memoizeByName((name) => this.findNothingWrongWith(name));

  constructor(
    private readonly jobs: Jobs,
    extras: Activity[],
    private readonly isSimplified: boolean,
  ) {
    this.others = extras.map((extra) => ({ ...extra, dependsOn: extra.dependsOn?.map(expandCompleted) }));
  }

  build(): Wiring {
    const dependsOn = mapValues(this.jobs, (_, name) => this.dependenciesOf(name));
    this.addGuard(Object.values(dependsOn).flat());
    return { dependsOn, others: this.others };
  }

  private findDependencies(name: string): Dependency[] {
    if (!this.isJob(name)) {
      return this.others.find((activity) => activity.name === name)?.dependsOn ?? [];
    }
    const { dependsOn, onFailureOf } = this.jobs[name];
    return [...allSucceeded(dependsOn), ...this.anyWentWrong(onFailureOf, `No need for ${name}`)];
  }

  /** A dependency that holds if any of these activities went wrong. With no activities, there is none. */
  private anyWentWrong(names: string[], joinName: string): Dependency[] {
    const nothingWrong = [...new Set(names)].flatMap((name) => this.nothingWrongWith(name));
    // One dependency can be negated directly. Several have to be joined into one first.
    if (nothingWrong.length <= 1) return nothingWrong.map(negate);
    const join = this.addWait(joinName, JOIN_DESCRIPTION, nothingWrong);
    return [negate(dependency(join, "Succeeded"))];
  }

  /**
   * The dependencies that all hold if this activity did not go wrong.
   *
   * For most activities that just means that it succeeded. But add `notify: { dependsOn: ["rollback"] }` to the example
   * at the top. It is skipped when there was nothing to roll back, which is fine, and also when the rollback failed,
   * which is not. If a handler watches `notify`, one more Wait tells the two apart: "Something held up notify" runs if
   * `notify` was Skipped and `rollback` Failed.
   */
  private findNothingWrongWith(name: string): Dependency[] {
    const dependencies = this.dependenciesOf(name);
    const failureEdges = dependencies.filter(isFailureEdge);
    const predecessors = dependencies.filter((edge) => !isFailureEdge(edge)).map(({ activity }) => activity);
    const mayBeSkipped = failureEdges.length > 0 || this.mayAnyBeSkipped(predecessors);
    if (!mayBeSkipped || this.isSimplified) return [dependency(name, "Succeeded")];

    const didNotFail = dependency(name, "Succeeded", "Skipped");
    if (predecessors.length === 0) return [didNotFail];

    // It was blocked if it was skipped although its failure edges called for it, and a predecessor went wrong.
    const predecessorWentWrong = this.anyWentWrong(predecessors, `Nothing in the way of ${name}`);
    const wasBlocked = [dependency(name, "Skipped"), ...failureEdges, ...predecessorWentWrong];
    const blockedWait = this.addWait(`Something held up ${name}`, JOIN_DESCRIPTION, wasBlocked);
    return [didNotFail, dependency(blockedWait, "Skipped")];
  }

  /** Whether any of these activities can be skipped without having gone wrong. */
  private mayAnyBeSkipped(names: string[]): boolean {
    const nothingWrong = names.flatMap((name) => this.nothingWrongWith(name));
    return nothingWrong.some(({ dependencyConditions }) => dependencyConditions.includes("Skipped"));
  }

  /**
   * Adds the guard, if any dependency could hide a failure. It depends on the success of each job that something
   * depends on, and of each activity that a handler watches.
   */
  private addGuard(jobDependencies: Dependency[]): void {
    const dependencies = [...jobDependencies, ...this.others.flatMap((activity) => activity.dependsOn ?? [])];
    const conditions = dependencies.flatMap(({ dependencyConditions }) => dependencyConditions);
    const canHideFailure = conditions.some((condition) => condition !== "Succeeded");

    const jobsWithSuccessors = dependencies.map(({ activity }) => activity).filter((name) => this.isJob(name));
    const watchedActivities = Object.values(this.jobs).flatMap((job) => job.onFailureOf);
    const guarded = [...jobsWithSuccessors, ...watchedActivities];
    if (canHideFailure && guarded.length > 0) {
      this.addWait("No job failed", GUARD_DESCRIPTION, allSucceeded(guarded));
    }
  }

  /** Adds a Wait, and gives the name that it got. */
  private addWait(preferredName: string, description: string, dependsOn: Dependency[]): string {
    const usedNames = [...Object.keys(this.jobs), ...this.others.map((activity) => activity.name)];
    const name = unusedActivityName(preferredName, usedNames);
    this.others.push({ name, type: "Wait", dependsOn, description, waitTimeInSeconds: 1 });
    return name;
  }

  private isJob(name: string): boolean {
    return Object.hasOwn(this.jobs, name);
  }
}

/** Calls `find` once for each name. In a cycle, which `checkGraph` reports, the inner call gets an empty list. */
function memoizeByName(find: (name: string) => Dependency[]): (name: string) => Dependency[] {
  const results = new Map<string, Dependency[]>();
  return (name) => {
    const earlierResult = results.get(name);
    if (earlierResult) return earlierResult;
    results.set(name, []);
    const result = find(name);
    results.set(name, result);
    return result;
  };
}

/** A dependency that holds if the activity ends in any one of these ways. */
function dependency(activity: string, ...dependencyConditions: Condition[]): Dependency {
  return { activity, dependencyConditions };
}

function allSucceeded(names: string[]): Dependency[] {
  return [...new Set(names)].map((name) => dependency(name, "Succeeded"));
}

/** The dependency that holds exactly when this one does not. */
function negate({ activity, dependencyConditions }: Dependency): Dependency {
  return dependency(activity, ...OUTCOMES.filter((outcome) => !dependencyConditions.includes(outcome)));
}

/** A failure edge is a dependency that success does not meet. An activity that has one is a handler. */
function isFailureEdge({ dependencyConditions }: Dependency): boolean {
  return !dependencyConditions.includes("Succeeded");
}

/**
 * Writes Completed as Succeeded or Failed. An activity cannot have both a Completed branch and a Succeeded one, and the
 * guard may add a Succeeded one.
 */
function expandCompleted({ activity, dependencyConditions }: Dependency): Dependency {
  const conditions = dependencyConditions.flatMap((condition): Condition[] =>
    condition === "Completed" ? ["Succeeded", "Failed"] : [condition],
  );
  return dependency(activity, ...new Set(conditions));
}
