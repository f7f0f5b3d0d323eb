import type { Stats } from "node:fs";
import { join, posix } from "node:path";
import { dependencyFolder, resolveLocal } from "../../bundle";
import { statOf } from "../../support/files";
import { quote } from "../../support/wording";
import type { PythonJob } from "../job";
import { Guard, type PathUse } from "../outline";
import { type PathPlaces, placesOf, ZIP_ON_CLUSTER } from "../paths";
import type { Reachability } from "../reachability";
import { factsOfKind, type Located } from "../values";
import { GAP, mayReceive } from "../values/given";
import { allCertain } from "../values/value";
import { type Problem, type Rule, script, SESSION } from "./rule";

/**
 * A path on a Windows drive, in Databricks' file system, in a laptop's own HDFS or in a person's home folder, such as
 * `C:\data`, `dbfs:/in` or `file:///Users/ann/in`. The home folders of the cluster's own users do not match.
 */
const PATH_ON_OTHER_MACHINE =
  /^(file:\/*)?([A-Za-z]:[\\/]|dbfs:|\/dbfs\/|\/(Users|home)\/(?!(sshuser|livy|yarn|spark)\/|\0))|^hdfs:\/\/(localhost|127\.0\.0\.1)\b/;
const STORAGE_URI = /^(wasbs?|abfss?|hdfs|s3[an]?|gs):\/\//;
/** Splits `etl/conf/app.json` into `etl` and `conf/app.json`. */
const PACKAGE_AND_RESOURCE = /^(\w+)\/(.*)$/;

export const pathNotOnCluster: Rule<"path-not-on-cluster"> = {
  id: "path-not-on-cluster",
  summary: "The code reads a local path that the cluster does not have",
  why:
    "On the cluster, the working directory is not a copy of the job's folder. It has only the entry file and the " +
    "job's `files`, by their bare names. Spark looks for a relative path in storage, and your modules run from a " +
    "zip.",
  errorCode: 2312,
  bad: { files: { "main.py": `${SESSION}\nrules = open("conf/rules.json").read()`, "conf/rules.json": "{}" } },
  good: script(`${SESSION}\nrules = open("rules.json").read()`, { files: ["conf/rules.json"] }),
  create({ job, reachability }) {
    const checker = new PathChecker(job, reachability);
    return { path: (found) => checker.check(found) };
  },
};

export class PathChecker {
  private usesByOthers?: { text: string; user: PathUse["user"] }[];

  constructor(
    private readonly job: PythonJob,
    private readonly reachability: Reachability,
  ) {}

  /** A problem for each path that the code surely uses here, and that the cluster does not have. */
  check({ fact, module }: Located<"path">): Problem[] {
    if (
      fact.guard !== Guard.None ||
      fact.user === "writer" ||
      fact.overriddenBy?.some((name) => mayReceive(name, this.job.given))
    )
      return [];
    return allCertain(this.reachability.values.of(fact.path, module), (text) =>
      typeof text === "string" && !this.isCoveredElsewhere(text, fact.user)
        ? this.checkPath(text, fact.user)
        : undefined,
    );
  }

  /** The job may make a file before it reads it. And a default is judged where it is used, if that can be seen. */
  private isCoveredElsewhere(text: string, user: PathUse["user"]): boolean {
    const { likely, values } = this.reachability;
    this.usesByOthers ??= factsOfKind(likely, "path")
      .filter(({ fact }) => fact.user !== "default")
      .flatMap(({ fact, module }) =>
        values
          .of(fact.path, module)
          .flat()
          .flatMap((value) => (typeof value === "string" ? { text: asFolder(value), user: fact.user } : [])),
      );
    const path = asFolder(text);
    return this.usesByOthers.some((other) => {
      if (user === "default") return other.text.startsWith(path);
      // A name that the job works out, in a folder that it makes, is likely that of a file that it wrote there.
      const isMade = path.includes(GAP) ? path.startsWith(other.text) : path === other.text;
      return other.user === "writer" && isMade && !PATH_ON_OTHER_MACHINE.test(text);
    });
  }

  /** Its fix says what works on the cluster. */
  checkPath(text: string, user: PathUse["user"]): Problem | undefined {
    const verb = user === "default" ? "has the default" : "opens";
    if (PATH_ON_OTHER_MACHINE.test(text)) {
      const problem = `${user === "default" ? verb : "reads"} ${quote(text.replaceAll(GAP, "…"))}, which the cluster does not have.`;
      return {
        problem,
        fix: "Put the file in the job's files, or in storage and pass its storageUri() as an argument.",
      };
    }
    if (user === "python" && STORAGE_URI.test(text)) {
      const fix =
        "Read it with Spark. For a file of the job's own, add it to the job's files, and open it by its bare name.";
      return { problem: "opens a URI in storage, and Python itself reads only local files.", fix };
    }

    const places = placesOf(text, this.job, [...this.reachability.likely.modules]);
    if (!places) return undefined;
    if (user === "spark") return this.checkForSpark(places);
    if (`${places.onCluster}/`.startsWith(`${ZIP_ON_CLUSTER}/`) && user !== "default") {
      return {
        problem: "opens a path from __file__, but this module is in a zip.",
        fix: this.howToReadFromZip(places, user),
      };
    }
    // A default of one plain word is seldom a path, even if a folder has that name.
    if (user === "default" && !/[/.]/.test(text)) return undefined;
    return this.checkForPython(places, verb);
  }

  /** On a cluster, Spark looks for a relative path in the default file system, and never among the job's files. */
  private checkForSpark(places: PathPlaces): Problem | undefined {
    const pathInFiles = this.isInWorkingDirectory(places.onCluster) ? `files/${places.onCluster}` : undefined;
    const pathInJob = this.findInJobFolder(places) ?? pathInFiles;
    if (!pathInJob) return undefined;
    const shownPath = places.origin ? pathInJob : places.onCluster;
    return {
      problem: `gives Spark ${quote(shownPath)}, which on a cluster is not in the job's folder.`,
      fix: `${this.howToPass(pathInJob)}.`,
    };
  }

  /** Python looks for a relative path in the working directory, which on a cluster is not a copy of the job's folder. */
  private checkForPython(places: PathPlaces, verb: string): Problem | undefined {
    const { onCluster, origin } = places;
    const pathInJob = this.findInJobFolder(places) ?? this.findInFlattenedFolder(places);
    if (!pathInJob || onCluster === "." || this.isInWorkingDirectory(onCluster.split("/")[0])) return undefined;
    const problem = `${verb} ${quote(origin ? pathInJob : onCluster)}, which is not in the cluster's working directory.`;
    const forSpark =
      verb === "opens" ? "" : ` If Spark reads it, ${this.howToPass(pathInJob).replace("P", "p")} instead.`;
    return { problem, fix: this.howToOpen(pathInJob) + forSpark };
  }

  private howToOpen(pathInJob: string): string {
    const name = posix.basename(pathInJob);
    if (this.isInWorkingDirectory(name)) return `There it is ${quote(name)}.`;
    if (this.statInJobFolder(pathInJob)?.isFile())
      return `Add ${quote(pathInJob)} to the job's files, and open ${quote(name)}.`;
    const addition = dependencyFolder(`${pathInJob}/`) ? "" : `Add ${quote(pathInJob)} to the job's files. `;
    return `${addition}Its files are then in the working directory itself, beside Spark's own: use "." for the folder.`;
  }

  /** `jobUri()` leads only to what the job uploads. */
  private howToPass(path: string): string {
    const { blobs, modules } = this.job.bundle;
    const isUploaded = [...blobs.values(), ...modules.values()].some((file) => `${file.path}/`.startsWith(`${path}/`));
    return isUploaded
      ? `Pass jobUri(${quote(path)}) as an argument`
      : "Put it in storage, and pass its storageUri() as an argument";
  }

  /**
   * Says how a zipped module can read a file. The advice uses `__name__`, because Python 3.8 leaves `__package__` empty
   * while it imports a module from a zip: https://github.com/marcelotduarte/cx_Freeze/pull/609
   */
  private howToReadFromZip(places: PathPlaces, user: PathUse["user"]): string {
    const { modules } = this.job.bundle;
    const member = places.onCluster.slice(ZIP_ON_CLUSTER.length + 1);
    const moduleFolder = posix.dirname(places.origin?.file?.path ?? "");
    if (user === "python" && modules.has(member)) {
      if (member.startsWith(`${moduleFolder}/`))
        return `Use pkgutil.get_data(__name__, ${quote(member.slice(moduleFolder.length + 1))}).`;
      const [, packageName, resource] = PACKAGE_AND_RESOURCE.exec(member) ?? [];
      if (modules.has(`${packageName}/__init__.py`))
        return `Use pkgutil.get_data(${quote(packageName)}, ${quote(resource)}).`;
    }
    const pathInJob = this.findInJobFolder(places);
    const holdsCode = pathInJob && this.statInJobFolder(`${pathInJob}/__init__.py`);
    if (pathInJob && !holdsCode) return this.howToOpen(pathInJob);
    return "Add the file to the job's files, and open it by its bare name.";
  }

  /** The cluster's working directory has the entry file and the files of the dependency folders, by their bare names. */
  private isInWorkingDirectory(name: string): boolean {
    const { bundle, entry } = this.job;
    return [...bundle.blobs.keys()].some(
      (blob) => (dependencyFolder(blob) || blob === entry) && posix.basename(blob) === name,
    );
  }

  /** A folder above the job's own says nothing: every path has one. */
  private findInJobFolder({ onLaptop }: PathPlaces): string | undefined {
    return onLaptop.find((path) => !/^[./]*$/.test(path) && this.statInJobFolder(path));
  }

  /** "conf/app.json" may mean the job's "files/conf/app.json", which is uploaded without its folder. */
  private findInFlattenedFolder({ onCluster }: PathPlaces): string | undefined {
    const upload = this.job.bundle.blobs.get(`files/${posix.basename(onCluster)}`);
    return upload?.path === `files/${onCluster}` ? upload.path : undefined;
  }

  private statInJobFolder(path: string): Stats | undefined {
    return statOf(join(resolveLocal(this.job.folder), path));
  }
}

/** A path in a form that can be compared, with one slash at its end. */
function asFolder(path: string): string {
  return posix.join(path, "/");
}
