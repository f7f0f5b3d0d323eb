import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.yarn.api.protocolrecords.KillApplicationRequest;
import org.apache.hadoop.yarn.api.records.ApplicationId;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.server.MiniYARNCluster;
import org.apache.hadoop.yarn.server.resourcemanager.ResourceManager;

/**
 * Runs YARN with one node, in the working directory. Its arguments are KEY=VALUE settings. It writes
 * conf/yarn-site.xml, links "logs" and "files" to the containers' own, prints "ready", and then kills every
 * application whenever a file named "kill" appears.
 */
public class StartYarn {
  public static void main(String[] settings) throws Exception {
    Runtime.getRuntime().addShutdownHook(new Thread(StartYarn::leaveNothing));
    // If the start fails, exit explicitly: YARN's own threads would keep the JVM alive.
    Thread.currentThread().setUncaughtExceptionHandler((thread, error) -> {
      for (Throwable cause = error; cause != null; cause = cause.getCause()) System.out.println(cause);
      System.exit(1);
    });
    YarnConfiguration configuration = new YarnConfiguration();
    for (String setting : settings) configuration.set(setting.split("=", 2)[0], setting.split("=", 2)[1]);
    MiniYARNCluster cluster = new MiniYARNCluster("yarn", 1, 1, 1);
    cluster.init(configuration);
    cluster.start();
    if (!cluster.waitForNodeManagersToConnect(120_000)) throw new IllegalStateException("The node did not connect");

    Configuration site = new Configuration(false);
    for (String name : new String[] {"address", "scheduler.address", "webapp.address"}) {
      String key = "yarn.resourcemanager." + name;
      site.set(key, cluster.getConfig().get(key).replaceFirst(".*:", "127.0.0.1:"));
    }
    try (Writer file = Files.newBufferedWriter(Paths.get("conf", "yarn-site.xml"))) {
      site.writeXml(file);
    }
    String logs = cluster.getNodeManager(0).getConfig().get(YarnConfiguration.NM_LOG_DIRS);
    Files.createSymbolicLink(Paths.get("logs"), Paths.get(logs));
    String files = cluster.getNodeManager(0).getConfig().get(YarnConfiguration.NM_LOCAL_DIRS);
    Files.createSymbolicLink(Paths.get("files"), Paths.get(files));
    System.out.println("ready");

    ResourceManager manager = cluster.getResourceManager();
    for (Path request = Paths.get("kill"); ; Thread.sleep(100)) {
      if (!Files.exists(request)) continue;
      for (ApplicationId id : manager.getRMContext().getRMApps().keySet()) {
        manager.getClientRMService().forceKillApplication(KillApplicationRequest.newInstance(id));
      }
      killContainers();
      Files.delete(request);
    }
  }

  /** Each container is in a session of its own, so a signal to this process's group does not reach it. */
  private static void killContainers() {
    for (Object process : ProcessHandle.current().descendants().toArray()) ((ProcessHandle) process).destroyForcibly();
  }

  /** The shutdown hook. It kills the containers and deletes the working directory. */
  private static void leaveNothing() {
    try {
      killContainers();
      new ProcessBuilder("rm", "-rf", Paths.get("").toAbsolutePath().toString()).start().waitFor();
      // A container may have started in the meantime.
      killContainers();
    } catch (Exception ignored) {
      // The folder is temporary, so it does no harm if it is left behind.
    }
    Runtime.getRuntime().halt(0);
  }
}
