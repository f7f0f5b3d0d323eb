// Pulumi's schema analyzer looks for a package's entry here.
export * from "./components";
