// A user's project that has installed the packed package. It is made once, for all the tests that want it.
import { execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { ROOT } from "../support/world.js";

/** Resolves to all that the command printed, and rejects with that if it fails. */
export function run(cwd, command, args, env = {}) {
  return new Promise((resolve, reject) => {
    execFile(command, args, { cwd, env: { ...process.env, ...env }, timeout: 280_000 }, (error, stdout, stderr) => {
      const output = stripVTControlCharacters(stdout + stderr);
      if (error)
        reject(new Error(`${[command, ...args].join(" ")} ended with ${error.signal ?? error.code}:\n${output}`));
      else resolve(output);
    });
  });
}

/** Runs one of this checkout's tools, which saves installing it again. */
export const runTool = (cwd, name, args) => run(cwd, join(ROOT, "node_modules/.bin", name), args);

/** Lends a project packages of this checkout, as they were published. */
export function lend(project, ...names) {
  for (const name of names) {
    const path = join(project, "node_modules", name);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(join(ROOT, "node_modules", name), path);
  }
}

/** A folder that lasts until the tests end. */
export function lastingDirectory() {
  const path = mkdtempSync(join(tmpdir(), "hf-bl100-user-"));
  process.once("exit", () => rmSync(path, { recursive: true, force: true }));
  return path;
}

let installed;

/** Resolves to its folder, which also holds a copy of the package's examples and of `user/`. */
export const installedProject = () => (installed ??= install());

async function install() {
  const project = lastingDirectory();
  await run(ROOT, "npm", ["pack", "--pack-destination", project]);
  const [tarball] = readdirSync(project);
  writeFileSync(join(project, "package.json"), '{ "type": "module" }');
  // With no install script run, nothing can have been compiled.
  await run(project, "npm", [
    "install",
    "--ignore-scripts",
    "--prefer-offline",
    "--no-audit",
    "--no-fund",
    `./${tarball}`,
  ]);
  lend(project, "bluetooth-terminal");
  cpSync(join(project, "node_modules/hf-bl100/examples"), join(project, "examples"), { recursive: true });
  cpSync(join(import.meta.dirname, "user"), join(project, "user"), { recursive: true });
  return project;
}
