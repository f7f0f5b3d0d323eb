import { type Place, quote } from "../../checks/place";
import { didYouMean, nearest } from "../../checks/suggest";
import { HDINSIGHT } from "../../cluster/facts";
import type { LocalFile } from "./walk";
import { findMember, ifReadable, type Member, members } from "./zip";

/** A class file's major version is this much above the Java version. */
const CLASS_VERSION_OFFSET = 44;

export interface JvmJob {
  entry: LocalFile;
  /** The entry first. */
  classpath: LocalFile[];
  /** Whether the settings bring more jars, which cannot be looked into. */
  hasOtherJars: boolean;
  /** Whether the job runs on the version that `HDINSIGHT` describes. */
  isOnKnownVersion: boolean;
}

/** The class to start, as the JVM spells it: the one given, or else the manifest's. */
export function findMainClass(given: string | undefined, job: JvmJob, place: Place): string | undefined {
  const search = place.once(`class ${given}`, () => ifReadable(() => searchJars(given, job)));
  if (!search) return given;
  const { name, java, near } = search;

  if (name === undefined) {
    const text = `is missing, and ${quote(job.entry.path)} has no Main-Class in its manifest. Name the class to run.`;
    return place.error(text, didYouMean(near));
  }
  const subject = given ? "" : `is not given, and the manifest's Main-Class, ${quote(name)}, `;
  if (java === undefined) {
    const text = `${subject}is in none of the job's jars. Correct the name, or add its jar to jars/.`;
    place[job.hasOtherJars ? "warn" : "error"](text, didYouMean(near));
  } else if (job.isOnKnownVersion && java > HDINSIGHT.java) {
    place.warn(
      `${subject}is compiled for Java ${java}, and HDInsight ${HDINSIGHT.version} runs Java ${HDINSIGHT.java}. ` +
        `Compile with --release ${HDINSIGHT.java}.`,
    );
  }
  return name;
}

/** Warns of a jar or a Maven coordinate whose name shows another Scala than the cluster's. */
export function checkScalaVersion(name: string, place: Place): void {
  const scala = /(?:_|scala-)(2\.1[0-3]|3(?!\.\d+_))(?=[-:/]|\.jar$)/.exec(name)?.[1];
  if (!scala || scala === HDINSIGHT.scala) return;
  place.warn(
    `is for another Scala than the ${HDINSIGHT.scala} of HDInsight ${HDINSIGHT.version}. Use the ${HDINSIGHT.scala} build.`,
    `${quote(name)} is for Scala ${scala}.`,
  );
}

interface Search {
  name?: string;
  /** The version that the class is compiled for, if it was found. */
  java?: number;
  near: string[];
}

function searchJars(given: string | undefined, { entry, classpath }: JvmJob): Search {
  const name = given ?? manifestMainClass(entry.source);
  if (name === undefined) return { near: classesWithMain(entry.source) };

  // Outer.Inner is how source code spells Outer$Inner, and a Scala object's own class ends in $.
  const dotted = (text: string): string => text.replace(/[/$]/g, ".").replace(/\.$/, "");
  const ending = `${dotted(name).split(".").at(-1)}`;
  const isWanted = (member: string): boolean =>
    member.includes(ending) && member.endsWith(".class") && dotted(member.slice(0, -".class".length)) === dotted(name);
  for (const { source } of classpath) {
    const found = findMember(source, isWanted);
    if (!found) continue;
    const code = found.read();
    const java = code.length >= 8 ? code.readUInt16BE(6) - CLASS_VERSION_OFFSET : 0;
    return { name: classNameOf(found).replace(/\$$/, ""), java, near: [] };
  }
  const names = classpath.flatMap(({ source }) => [...topLevelClasses(source)].map(classNameOf));
  const namesakes = names.filter((other) => `.${other}`.toLowerCase().endsWith(`.${ending.toLowerCase()}`));
  const near = [...new Set([...namesakes, ...nearest(name, names, 3)])].slice(0, 3);
  return { name, near: near.length > 0 ? near : classesWithMain(entry.source) };
}

function manifestMainClass(source: string): string | undefined {
  const manifest = findMember(source, (name) => name.toUpperCase() === "META-INF/MANIFEST.MF");
  // A line wraps after 72 bytes, even inside a character, so it is unwrapped before it is decoded.
  const unwrapped = manifest?.read().toString("latin1").replace(/\r\n?/g, "\n").replaceAll("\n ", "") ?? "";
  const [mainSection] = Buffer.from(unwrapped, "latin1").toString().split("\n\n");
  return /^\uFEFF?Main-Class: *(\S+)/im.exec(mainSection)?.[1];
}

function* topLevelClasses(source: string): Generator<Member> {
  for (const member of members(source)) if (/^[^$]+\.class$/.test(member.name)) yield member;
}

/** A few classes that could be started. A project's own classes usually come first in its jar. */
function classesWithMain(source: string): string[] {
  const found: string[] = [];
  let tries = 500;
  for (const member of topLevelClasses(source)) {
    if (member.read().includes("([Ljava/lang/String;)V")) found.push(classNameOf(member));
    if (found.length === 3 || --tries === 0) break;
  }
  return found;
}

function classNameOf(member: Member): string {
  return member.name.slice(0, -".class".length).replaceAll("/", ".");
}
