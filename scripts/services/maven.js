import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { cache, run } from "../project.js";

// On Windows mvn is a batch file, which takes a shell.
const shell = process.platform === "win32";

export function requireJava() {
  if (spawnSync("java", ["-version"]).status === 0) return;
  throw new Error("Kafka and Spark need Java 17 or later. On Debian and Ubuntu: apt install default-jre-headless");
}

/** A folder in the cache with the jars of `artifacts`, each `group:name:version`, and of what they depend on. */
export function mavenJars(name, artifacts) {
  const folder = path.join(cache, name);
  const jars = path.join(folder, "jars");
  const record = path.join(folder, "artifacts.txt");
  if (existsSync(record) && readFileSync(record, "utf8") === artifacts.join("\n")) return jars;
  if (spawnSync("mvn", ["--version"], { shell }).status !== 0) {
    throw new Error("The jars are fetched with Maven, and mvn is not on the PATH. On Debian and Ubuntu: apt install maven");
  }
  console.log(`Fetching ${artifacts.join(", ")} into ${jars}`);
  const coordinates = (artifact) => {
    const [group, id, version] = artifact.split(":");
    return `<groupId>${group}</groupId><artifactId>${id}</artifactId><version>${version}</version>`;
  };
  const dependencies = artifacts.map((artifact) => `<dependency>${coordinates(artifact)}</dependency>`).join("");
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    path.join(folder, "pom.xml"),
    `<project><modelVersion>4.0.0</modelVersion>${coordinates(`millrace:${name}:1`)}<dependencies>${dependencies}</dependencies></project>`,
  );
  run("mvn", ["--batch-mode", "--quiet", "dependency:copy-dependencies", "-DoutputDirectory=jars"], { cwd: folder, shell });
  writeFileSync(record, artifacts.join("\n"));
  return jars;
}
