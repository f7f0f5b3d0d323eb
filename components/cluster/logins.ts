// The two logins of an on-demand cluster. HDInsight's rules for their passwords are stated in
// https://github.com/Azure/azure-quickstart-templates/blob/4c101df0d9ed734093f9ee91b7723b410d7bb44e/quickstarts/microsoft.hdinsight/hdinsight-spark-linux/main.bicep
import { ifKnown } from "../core/inputs";
import type { Arg } from "../core/rules/arg";
import { matching } from "../core/rules/scalars";
import { defaultTo, input, type Parsed, refine, type Rule } from "../core/rules/shapes";
import { secret } from "../factory/secrets";
import { HDINSIGHT } from "./facts";

/** Any character but a letter, a digit, and the five that HDInsight does not count as symbols: `' " \ ] .` */
const SYMBOL = /[^A-Za-z0-9'"\\\].]/;
const BOTH_CASES_AND_DIGIT = [/[a-z]/, /[A-Z]/, /\d/];

/** A password must match every pattern in its list. */
const CLUSTER_PASSWORD_PATTERNS = [...BOTH_CASES_AND_DIGIT, /.{10}/, SYMBOL];
const SSH_PASSWORD_PATTERNS = [...BOTH_CASES_AND_DIGIT, /^.{6,72}$/];

function loginName(maxLength: number, reservedNames: string[] = []): Rule<string> {
  const accepted = new RegExp(`^[\\p{L}\\p{N}_@]{2,${maxLength}}$`, "u");
  const oneWord = matching(/^\S+$/, "invalid-name", "is not a login.", "Leave out the spaces.");
  return refine(oneWord, (name, arg) => {
    if (!accepted.test(name)) {
      arg.report(
        "login-may-be-refused",
        "is not a login that HDInsight accepts.",
        `Use 2 to ${maxLength} letters, digits, _ and @.`,
      );
    } else if (reservedNames.includes(name)) {
      arg.report("login-may-be-refused", "is reserved by HDInsight.", 'Use another, as "sshuser".');
    }
    return name;
  });
}

/** The fields of `cluster.onDemand` that hold its logins. */
export const loginFields = {
  clusterUserName: defaultTo(input(loginName(20)), "admin"),
  clusterPassword: secret,
  clusterSshUserName: defaultTo(input(loginName(64, HDINSIGHT.reservedLogins)), "sshuser"),
  clusterSshPassword: secret,
};

/**
 * Turns random letters and digits into a password that HDInsight accepts: `abcdef` becomes `Sp!4k!ab!cd!ef`. The fixed
 * start gives it both cases and a digit. No user name may have a `!`, so with one as every third character, it never
 * has three characters in a row from a user name.
 */
export function toValidPassword(randomText: string): string {
  const pairs = randomText.match(/..?/g) ?? [];
  return ["Sp", "4k", ...pairs].join("!");
}

/** Checks the rules that compare the user names with each other, and with the passwords. */
export function checkLogins(cluster: Parsed<typeof loginFields>, arg: Arg): void {
  const userName = ifKnown(cluster.clusterUserName);
  const sshUserName = ifKnown(cluster.clusterSshUserName);
  if (userName !== undefined && userName === sshUserName) {
    const problem = "is the same as clusterUserName, and HDInsight needs two different names.";
    arg.at("clusterSshUserName").report("conflicting-arguments", problem, "Change one.");
  }

  const password = ifKnown(cluster.clusterPassword?.value);
  if (password && !isValidPassword(password, CLUSTER_PASSWORD_PATTERNS, [userName, sshUserName])) {
    reportWeakPassword(arg.at("clusterPassword"), "10 or more characters with both cases, a digit and a symbol");
  }

  const sshPassword = ifKnown(cluster.clusterSshPassword?.value);
  if (sshPassword && !isValidPassword(sshPassword, SSH_PASSWORD_PATTERNS, [userName])) {
    reportWeakPassword(arg.at("clusterSshPassword"), "6 to 72 characters with both cases and a digit");
  }
}

function reportWeakPassword(password: Arg, requirements: string): void {
  const fix = `Use ${requirements}, and no three in a row from a user name; or leave it out.`;
  password.report("weak-cluster-password", "may be refused by HDInsight.", fix);
}

/** A user name that is not known yet is `undefined`, and is skipped. */
function isValidPassword(password: string, patterns: RegExp[], userNames: (string | undefined)[]): boolean {
  const nameParts = userNames.filter((name) => name !== undefined).flatMap(runsOfThree);
  const hasNamePart = nameParts.some((part) => password.toLowerCase().includes(part.toLowerCase()));
  return !hasNamePart && patterns.every((pattern) => pattern.test(password));
}

/** Every three characters in a row: `admin` gives `adm`, `dmi` and `min`. */
function runsOfThree(name: string): string[] {
  const count = [...name.slice(2)].length;
  return Array.from({ length: count }, (_, start) => name.slice(start, start + 3));
}
