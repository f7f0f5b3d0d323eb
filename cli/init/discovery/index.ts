// Looks through a repository for its jobs and for what they need. This is guesswork, and only `init` uses it.
export { findDeclarationFiles } from "./declarations";
export { type Candidate, entryFor, findPythonCandidates } from "./entries";
export { findBuild, findEntryJars, mainClassesOf } from "./jvm";
export { type JobNeeds, needsOf } from "./needs";
export { type PythonChoice, choosePython } from "./python";
export { Repository } from "./repository";
export { chooseExclusions } from "./uploads";
