import type { Place } from "../checks/place";
import { known } from "../inputs";
import type { OnDemandCluster } from "./check";

/**
 * Random letters and digits as a password that HDInsight accepts. It must have both cases, a digit and a symbol, and
 * no three characters in a row from a user name, so every third character is a symbol that no name has.
 */
export function acceptablePassword(random: string, userNames: string[]): string {
  const symbol = [..."!#%^~+="].find((candidate) => !userNames.join("").includes(candidate));
  return ["Sp", "4k", ...(random.match(/..?/g) ?? [])].join(symbol);
}

export function checkLogins(cluster: OnDemandCluster, place: Place): void {
  const [user, sshUser] = [known(cluster.clusterUserName), known(cluster.clusterSshUserName)];
  if (user !== undefined && user === sshUser) {
    place.at("clusterSshUserName").error("is the same as clusterUserName. HDInsight needs two different names.");
  }
  const password = known(cluster.clusterPassword?.value);
  if (password && !meetsRules(password, [/.{10}/, /[^A-Za-z0-9'"\\\].]/], [user, sshUser])) {
    place.at("clusterPassword").warn(complaint("10 or more characters with both cases, a digit and a symbol"));
  }
  const sshPassword = known(cluster.clusterSshPassword?.value);
  if (sshPassword && !meetsRules(sshPassword, [/^.{6,72}$/], [user])) {
    place.at("clusterSshPassword").warn(complaint("6 to 72 characters with both cases and a digit"));
  }
}

function complaint(rule: string): string {
  return `may be refused by HDInsight. Use ${rule}, and no three in a row from a user name; or leave it out.`;
}

function meetsRules(password: string, patterns: RegExp[], userNames: (string | undefined)[]): boolean {
  const runs = userNames.flatMap((name = "") => [...name.slice(2)].map((_, start) => name.slice(start, start + 3)));
  return (
    [/[a-z]/, /[A-Z]/, /\d/, ...patterns].every((pattern) => pattern.test(password)) &&
    !runs.some((run) => password.toLowerCase().includes(run.toLowerCase()))
  );
}
