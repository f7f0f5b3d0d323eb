// Finds a Java on this machine, or else installs one from conda-forge.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { CONDA_FORGE_FIX } from "../../bundle";
import { CacheError } from "../../support/cache";
import { ifReadable, UserError } from "../../support/errors";
import { which } from "../../support/processes";
import { MINUTE } from "../../support/time";
import { ensureConda } from "./conda";
import { trustAsThisMachine } from "./trustStore";

/** Where Linux and macOS keep their JDKs. */
const JDK_FOLDERS = ["/usr/lib/jvm", "/Library/Java/JavaVirtualMachines"];
/** The major version: 17 in `JAVA_VERSION="17.0.9"`, and 8 in `openjdk version "1.8.0"`. */
const MAJOR_VERSION = /(?:^JAVA_VERSION=|version )"(?:1\.)?(\d+)/m;
/** The Java of HDInsight 5.1, which is also the oldest that Spark 3.3 runs on. */
export const CLUSTER_JAVA = 8;
const NEWEST_FOR_SPARK = 17;
const OLDEST_TO_RUN_SOURCE = 11;

export interface Java {
  home: string;
  /** The major version. It is unknown only for a Java that the user has chosen. */
  version?: number;
}

/** A Java that Spark 3.3 runs on. */
export function ensureJava(): Java {
  return findJava(CLUSTER_JAVA, NEWEST_FOR_SPARK) ?? installJava(NEWEST_FOR_SPARK);
}

/** One that also has a compiler, and can run a `.java` file directly, which is how YARN is started. */
export function ensureJdk(): Java {
  return findJava(OLDEST_TO_RUN_SOURCE, NEWEST_FOR_SPARK, "javac") ?? installJava(NEWEST_FOR_SPARK);
}

export function ensureClusterJava(): Java {
  return findJava(CLUSTER_JAVA, CLUSTER_JAVA) ?? installJava(CLUSTER_JAVA);
}

/** The Java that Spark would use if the user started it, whatever its version. */
export function ensureUserJava(): Java {
  const [home] = chosenHomes();
  return home ? { home, version: majorVersion(home) } : ensureJava();
}

export function installJava(version: number): Java {
  try {
    const finish = (folder: string): void => trustAsThisMachine(homeIn(folder));
    const folder = ensureConda(`java-${version}`, `Java ${version}`, [`openjdk=${version}`], finish);
    return { home: homeIn(folder), version };
  } catch (error) {
    if (error instanceof CacheError || !(error instanceof UserError)) throw error;
    const problem = `Java ${version} is not on this machine, and could not be installed from conda-forge`;
    throw new UserError(`${problem}.\n${error.message}\n${CONDA_FORGE_FIX} Or install a JDK ${version} yourself.`);
  }
}

/** From version 11 on, conda-forge keeps the JDK in a folder of its own. */
function homeIn(folder: string): string {
  return existsSync(join(folder, "lib/jvm")) ? join(folder, "lib/jvm") : folder;
}

export function describeJava({ home, version }: Java): string {
  return version ? `Java ${version}` : `the Java in ${home}`;
}

function findJava(oldest: number, newest: number, program = "java"): Java | undefined {
  for (const home of [...chosenHomes(), ...installedHomes()]) {
    const version = existsSync(join(home, "bin", program)) ? majorVersion(home) : undefined;
    if (version && version >= oldest && version <= newest) return { home, version };
  }
  return undefined;
}

/** `JAVA_HOME`, and the home of the Java on the PATH. */
function chosenHomes(): string[] {
  const javaOnPath = which("java");
  const homes = [process.env.JAVA_HOME, javaOnPath && dirname(dirname(realpathSync(javaOnPath)))];
  return homes.filter((home) => home !== undefined).filter(Boolean);
}

function installedHomes(): string[] {
  const folders = JDK_FOLDERS.filter(existsSync).flatMap((parent) =>
    readdirSync(parent).map((name) => join(parent, name)),
  );
  return folders.flatMap((folder) => [folder, join(folder, "Contents/Home")]);
}

/** Most JDKs have a file that gives their version. Any other is asked. */
function majorVersion(home: string): number | undefined {
  const text =
    ifReadable(() => readFileSync(join(home, "release"), "utf8")) ??
    spawnSync(join(home, "bin/java"), ["-version"], { encoding: "utf8", timeout: MINUTE }).stderr;
  const match = MAJOR_VERSION.exec(text ?? "");
  return match ? Number(match[1]) : undefined;
}
