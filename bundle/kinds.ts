// The kinds of job. Code that differs by kind reads this table, or has a `Record<JobKind, …>` of its own. So when a kind
// is added here, the compiler names every place that it must touch.

export type JobKind = "python" | "jar" | "sql";

interface KindFacts {
  /** How the name of its entry file ends. Messages show the first. */
  extensions: string[];
  /** Whether the job's code is Python, which imports the job's modules and gets its variables from Spark. */
  runsPython: boolean;
  /** What to do when the job's folder has no such entry file, and none with a similar name. */
  fixIfMissing: string;
}

export const JOB_KINDS: Record<JobKind, KindFacts> = {
  python: { extensions: [".py"], runsPython: true, fixIfMissing: "Give the file from that folder." },
  jar: { extensions: [".jar", ".JAR"], runsPython: false, fixIfMissing: "Build the jar first." },
  sql: { extensions: [".sql", ".SQL"], runsPython: false, fixIfMissing: "Give the file from that folder." },
};

const ALL_KINDS = Object.keys(JOB_KINDS) as JobKind[];
const EXTENSIONS = ALL_KINDS.map((kind) => JOB_KINDS[kind].extensions[0]);

/** For messages: "not a .py, .jar or .sql file". */
export const NO_ENTRY_FILE = `not a ${EXTENSIONS.slice(0, -1).join(", ")} or ${EXTENSIONS.at(-1)} file`;

/** The kind of job that a file of this name is the entry of, if any. */
export function kindOfFile(path: string): JobKind | undefined {
  return ALL_KINDS.find((kind) => JOB_KINDS[kind].extensions.some((extension) => path.endsWith(extension)));
}

/** The kind of a job. An entry with no extension counts as Python: it is a module, or a name that a run completes. */
export function kindOfJob(entry: string): JobKind {
  return kindOfFile(entry) ?? "python";
}

export function runsPython(entry: string): boolean {
  return JOB_KINDS[kindOfJob(entry)].runsPython;
}
