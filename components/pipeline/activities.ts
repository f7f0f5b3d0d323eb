import { isRecord } from "../records";

export const CONDITIONS = ["Succeeded", "Failed", "Skipped", "Completed"] as const;

export interface Dependency {
  activity: string;
  /** Any one of them is enough. */
  dependencyConditions: (typeof CONDITIONS)[number][];
}

/** An activity in azure-native's shape. Only what the graph needs is read; the rest passes through. */
export interface Activity extends Record<string, unknown> {
  name: string;
  type: string;
  dependsOn?: Dependency[];
}

/** The keys under which an activity holds other activities, or cases that do. */
export const INNER_ACTIVITIES = ["activities", "ifTrueActivities", "ifFalseActivities", "defaultActivities", "cases"];

/** How many activities these are, with those inside them. */
export function countActivities(activities: unknown): number {
  if (!Array.isArray(activities)) return 0;
  const counts = activities
    .filter(isRecord)
    .flatMap((activity) => [activity.type ? 1 : 0, ...INNER_ACTIVITIES.map((key) => countActivities(activity[key]))]);
  return counts.reduce((sum, count) => sum + count, 0);
}
