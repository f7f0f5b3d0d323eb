import type { Place } from "../checks/place";
import { distinctIgnoringCase } from "../checks/shapes";
import { suggestChoice } from "../checks/suggest";
import { entityName } from "../factory/check";
import { mapValues } from "../records";
import type { Job } from "../job/check";
import type { Activity, Dependency } from "./activities";

const LONGEST_NAME = 55;
/** The descriptions of the activities that `wire` adds, by which `import` knows them again. */
export const JOIN = "Added by spark-pipeline: is skipped when an activity fails, which starts that activity's handler.";
export const GUARD = "Added by spark-pipeline: makes the run fail when a job fails, even if its handler succeeds.";

/** Checks the names of all activities and the references between them. */
export function checkGraph(args: Place): void {
  const [jobs, extras] = [args.at("jobs"), args.at("extraActivities")];
  const nodes = [
    ...jobs.keys.flatMap((name) => {
      const job = jobs.at(name);
      const needs = [...job.at("dependsOn").children, ...job.at("onFailureOf").children];
      return job.given ? [{ name, place: job.bare, needs }] : [];
    }),
    ...extras.children.flatMap((extra) => {
      const place = extra.at("name");
      const needs = extra.at("dependsOn").children.map((dependency) => dependency.at("activity"));
      return typeof place.value === "string" ? [{ name: place.value, place, needs }] : [];
    }),
  ];
  if (jobs.given && nodes.length === 0) jobs.error("is empty. Add a job.");
  distinctIgnoringCase(nodes.map(({ name, place }) => [name, place]));

  const { pattern, rule } = entityName(LONGEST_NAME);
  const edges = new Map(nodes.map(({ name, needs }) => [name, needs.filter((need) => typeof need.value === "string")]));
  for (const { name, place } of nodes) if (!pattern.test(name)) place.error(`is not an activity's name. ${rule}`);

  const finished = new Set<string>();
  function visit(name: string, trail: string[]): void {
    if (finished.has(name)) return;
    for (const need of edges.get(name) ?? []) {
      const other = need.value as string;
      const cycle = [...trail.slice(trail.indexOf(other)), other].join(" → ");
      if (!edges.has(other))
        need.error(`is not a job or an extra activity. ${suggestChoice(other, [...edges.keys()])}`);
      else if (trail.includes(other)) need.error(`closes the cycle ${cycle}. Remove one of its dependencies.`);
      else visit(other, [...trail, other]);
    }
    finished.add(name);
  }
  for (const { name } of nodes) visit(name, [name]);

  for (const job of jobs.children) {
    const succeeded = job.at("dependsOn").children.map(({ value }) => value);
    const both = job.at("onFailureOf").children.find(({ value }) => succeeded.includes(value));
    both?.error("is in dependsOn too, so the job could never run. Keep one.");
  }
}

/** Each job's dependencies, and the other activities with those that `onFailureOf` needs. */
export function wire(
  jobs: Record<string, Pick<Job, "dependsOn" | "onFailureOf">>,
  extras: Activity[],
): { dependsOn: Record<string, Dependency[]>; others: Activity[] } {
  const others = extras.map((extra) => ({ ...extra, dependsOn: extra.dependsOn?.map(spellOutCompleted) }));
  function addWait(stem: string, description: string, after: string[]): string {
    const taken = [...Object.keys(jobs), ...others.map(({ name }) => name)].map((name) => name.toLowerCase());
    let name = stem.slice(0, LONGEST_NAME).trim();
    for (let copy = 2; taken.includes(name.toLowerCase()); copy++) name = `${stem.slice(0, LONGEST_NAME - 4)} ${copy}`;
    others.push({ name, type: "Wait", dependsOn: succeeded(after), ...{ description, waitTimeInSeconds: 1 } });
    return name;
  }

  const dependsOn = mapValues(jobs, (job, name): Dependency[] => {
    const watched = [...new Set(job.onFailureOf)];
    // Data Factory needs every dependency to hold. For "any one failed", wait for "all succeeded" to be skipped.
    const causes = watched.length > 1 ? [addWait(`No need for ${name}`, JOIN, watched)] : watched;
    const failed = causes.map((activity): Dependency => ({ activity, dependencyConditions: ["Failed", "Skipped"] }));
    return [...succeeded(job.dependsOn), ...failed];
  });

  // A run's result is that of its last activities, so a handler that succeeds would hide the failure. A last activity
  // that only success reaches is skipped instead, and then the results of those before it count.
  const all = [...Object.values(dependsOn), ...others.map((other) => other.dependsOn ?? [])].flat();
  const followedJobs = all.map(({ activity }) => activity).filter((name) => Object.hasOwn(jobs, name));
  const guarded = [...followedJobs, ...Object.values(jobs).flatMap((job) => job.onFailureOf)];
  const handlesFailure = all.some(({ dependencyConditions }) =>
    dependencyConditions.some((one) => one !== "Succeeded"),
  );
  if (handlesFailure && guarded.length > 0) addWait("No job failed", GUARD, guarded);
  return { dependsOn, others };
}

function succeeded(names: string[]): Dependency[] {
  return [...new Set(names)].map((activity) => ({ activity, dependencyConditions: ["Succeeded"] }));
}

/** An activity cannot have a Completed branch beside a Succeeded one, which the guard may be. */
function spellOutCompleted({ activity, dependencyConditions }: Dependency): Dependency {
  const spelt = dependencyConditions.flatMap((one) => (one === "Completed" ? (["Succeeded", "Failed"] as const) : one));
  return { activity, dependencyConditions: [...new Set(spelt)] };
}
