// Looks up classes in a jar. Each function takes the jar's location on disk, and throws if it cannot be read.
import { ifReadable } from "../../support/errors";
import { findMember, type Member, members } from "../files/zip";
import { calledMethods, javaVersionOf, type LoadedText, textsAtStart } from "./classFile";

/** Captures the class in a manifest's line "Main-Class: com.example.App". */
const MAIN_CLASS_ATTRIBUTE = /^\uFEFF?Main-Class: *(\S+)/im;
/** The name of a nested class has a `$`. */
const TOP_LEVEL_CLASS_FILE = /^[^$]+\.class$/;
/** How a class file writes the type of `void main(String[])`. */
const MAIN_METHOD_DESCRIPTOR = "([Ljava/lang/String;)V";
/** The field that holds the instance of a Scala object. */
const SCALA_OBJECT_FIELD = "MODULE$";
const EXIT_METHODS = ["java/lang/System.exit", "java/lang/Runtime.exit", "scala/sys/package$.exit"];

export const MAX_SUGGESTED_CLASSES = 3;
/** A project's own classes usually come first in its jar, so the search for `main` stops after this many. */
const MAX_CLASSES_TO_READ = 500;

export interface JarClass {
  /** As the JVM writes it, such as "com.example.Outer$Inner". */
  name: string;
  /** The Java version that it is compiled for. */
  javaVersion: number;
  /** Whether it calls `System.exit` or an equivalent. */
  callsExit: boolean;
  /** The string literals that its `main` and its initializers use under no condition. */
  texts: LoadedText[];
}

/** Finds a class by its name, written either as in source code or as the JVM writes it. */
export function findClass(jar: string, name: string): JarClass | undefined {
  const sourceName = toSourceName(name);
  const simpleName = simpleNameOf(name);
  // The first test is only a shortcut: it spares most members of a large jar the conversion.
  const isWanted = (path: string): boolean =>
    path.includes(simpleName) && path.endsWith(".class") && toSourceName(withoutExtension(path)) === sourceName;

  const member = findMember(jar, isWanted);
  if (!member) return undefined;
  const classFile = member.read();
  // A Scala object compiles to two classes, App and App$, and its code is in the second.
  const companion = classFile.includes(SCALA_OBJECT_FIELD)
    ? findMember(jar, (path) => path !== member.name && isWanted(path))
    : undefined;
  return {
    name: classNameOf(member).replace(/\$$/, ""),
    javaVersion: javaVersionOf(classFile),
    callsExit: callsExit(member) || (companion !== undefined && callsExit(companion)),
    texts: [member, companion].flatMap((one) => (one && ifReadable(() => textsAtStart(one.read()))) ?? []),
  };
}

/** The last part of a class's name: "Inner" for "com.example.Outer$Inner". */
export function simpleNameOf(className: string): string {
  const sourceName = toSourceName(className);
  return sourceName.slice(sourceName.lastIndexOf(".") + 1);
}

/** The manifest's main class. Without one, a few classes that have a `main` method. */
export function startableClasses(jar: string): string[] {
  const mainClass = manifestMainClass(jar);
  return mainClass ? [mainClass] : classesWithMain(jar);
}

/** The `Main-Class` in the jar's manifest, if it has one. */
export function manifestMainClass(jar: string): string | undefined {
  const manifest = findMember(jar, (name) => name.toUpperCase() === "META-INF/MANIFEST.MF");
  if (!manifest) return undefined;
  // A manifest wraps its lines after 72 bytes, even inside a character. So they are joined before they are decoded.
  const bytes = manifest.read().toString("latin1");
  const unwrappedBytes = bytes.replace(/\r\n?/g, "\n").replaceAll("\n ", "");
  const text = Buffer.from(unwrappedBytes, "latin1").toString();
  const [mainSection] = text.split("\n\n");
  return MAIN_CLASS_ATTRIBUTE.exec(mainSection)?.[1];
}

/** The first few top-level classes that seem to have a `main` method. */
export function classesWithMain(jar: string): string[] {
  const names: string[] = [];
  let classesRead = 0;
  for (const member of topLevelClasses(jar)) {
    if (member.read().includes(MAIN_METHOD_DESCRIPTOR)) names.push(classNameOf(member));
    classesRead++;
    if (names.length === MAX_SUGGESTED_CLASSES || classesRead === MAX_CLASSES_TO_READ) break;
  }
  return names;
}

/** The names of all the classes that are not nested in another. */
export function topLevelClassNames(jar: string): string[] {
  return [...topLevelClasses(jar)].map(classNameOf);
}

function* topLevelClasses(jar: string): Generator<Member> {
  for (const member of members(jar)) {
    if (TOP_LEVEL_CLASS_FILE.test(member.name)) yield member;
  }
}

function callsExit(member: Member): boolean {
  const methods = ifReadable(() => calledMethods(member.read())) ?? [];
  return EXIT_METHODS.some((method) => methods.includes(method));
}

/** A class's name as source code writes it: "Outer.Inner" for "Outer$Inner", and "App" for a Scala object's "App$". */
function toSourceName(className: string): string {
  return className.replace(/[/$]/g, ".").replace(/\.$/, "");
}

function classNameOf(member: Member): string {
  return withoutExtension(member.name).replaceAll("/", ".");
}

function withoutExtension(classFilePath: string): string {
  return classFilePath.slice(0, -".class".length);
}
