// Against the private cluster that `.ci/slurm run` starts, and never any other.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test } from "vitest";
import { betafit, temporaryFolder } from "../support/command.ts";
import { finishedTasks, startBetafit, TOWN_MODEL, townNames, until, writeTowns } from "./towns.ts";

const cluster = process.env.BETAFIT_TEST_SLURM;
const present = Boolean(cluster) && existsSync(join(cluster, "munge.socket"));
if (!present)
  console.warn("Skipped, as there is no test cluster: Slurm. `.ci/slurm run npm test` starts one.");

const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(SLURM|SBATCH|SQUEUE|SCANCEL)_/.test(name),
);
const env = { ...Object.fromEntries(inherited), SLURM_CONF: join(cluster ?? "", "slurm.conf") };
const slurm = (command, ...args) => execFileSync(command, args, { env, encoding: "utf8" }).trim();
const queue = (format, ...args) =>
  slurm("squeue", "--noheader", "--array", `--format=${format}`, ...args)
    .split("\n")
    .filter(Boolean);

/** A batch of that many towns, in a folder whose name means something to both the shell and sbatch. */
function batchOf(count) {
  const folder = temporaryFolder();
  const out = join(folder, "it's 5%j $HOME");
  const local = ["fit", writeTowns(folder, townNames(count)), "--by", "town", ...TOWN_MODEL, "--json"];
  return { out, local, remote: [...local, "--on", "slurm", "--out", out] };
}

const HELD = ["--slurm-option", "hold"];

describe.skipIf(!present)("on Slurm", () => {
  afterEach(async () => {
    slurm("scancel", "--me");
    await until(() => queue("%i").length === 0);
  });

  test("a batch is packed, left, cancelled in part and collected, and equals that of one thread", async () => {
    const { out, local, remote } = batchOf(6);
    const limits = [
      "--slurm-partition",
      "other",
      "--slurm-account",
      "lab",
      "--slurm-time",
      "7",
      "--slurm-memory",
      "600M",
    ];
    const submit = [...remote, ...limits, ...HELD, "--slurm-option", "comment=a,b c", "--detach"];
    const left = betafit(submit, { env });
    expect([left.status, JSON.parse(left.stdout)]).toEqual([0, { status: "submitted", done: 0, total: 6 }]);
    // The cluster's MaxArraySize is 4.
    expect(queue("%P|%a|%l|%m|%k")).toEqual(new Array(4).fill("other|lab|7:00|600M|a,b c"));

    const elements = queue("%i");
    betafit(submit, { env: { ...env, SQUEUE_PARTITION: "main" } });
    expect(queue("%i")).toEqual(elements);

    slurm("scancel", elements[0]);
    slurm("scontrol", "release", elements.slice(1).join(","));
    await until(() => Object.keys(finishedTasks(out)).length === 4);
    const halfway = finishedTasks(out);
    const collected = betafit(remote, { env });
    expect(collected.stderr).toMatch(/Lost 2 tasks .*\nSubmitted 2 tasks/);
    expect(collected.status).toBe(0);
    expect(finishedTasks(out)).toMatchObject(halfway);
    expect(collected.stdout).toBe(betafit([...local, "--threads", "1"]).stdout);
  });

  test("jobs outlive kill -9 and Ctrl-C of the command, which submits nothing twice", async () => {
    const { remote } = batchOf(2);
    const killed = startBetafit([...remote, ...HELD], { env });
    await until(() => queue("%i").length > 0);
    killed.child.kill("SIGKILL");
    const elements = queue("%i");

    const interrupted = startBetafit(remote, { env });
    let said = "";
    interrupted.child.stderr.on("data", (chunk) => (said += chunk));
    await until(() => said.includes("JobHeld"));
    interrupted.child.kill("SIGINT");
    expect(await interrupted.ended).toMatchObject({
      status: 130,
      stderr: expect.stringContaining("scancel --name="),
    });
    expect(queue("%i")).toEqual(elements);

    slurm("scontrol", "release", elements.join(","));
    expect(betafit(remote, { env })).toMatchObject({
      status: 0,
      stderr: expect.not.stringContaining("Submitted"),
    });
  });

  test("a job that always fails is tried a bounded number of times, and the run goes on once it is mended", () => {
    const { remote } = batchOf(1);
    const broken = ["--slurm-option", "export=NODE_OPTIONS=--no-such-flag", "--slurm-retries", "1"];
    const { status, stderr } = betafit([...remote, ...broken], { env });
    expect(status).toBe(1);
    expect(stderr.match(/Submitted/g)).toHaveLength(2);
    expect(stderr).toMatch(/in 2 attempts\. The last job failed\. Its log, .* ends with .*no-such-flag/);
    expect(betafit(remote, { env }).status).toBe(0);
  });

  test("an error in a job is the error that it is at home", () => {
    const folder = temporaryFolder();
    const impossible = ["--set", "beta=0", "--family", "poisson", "--method", "trajectory"];
    const args = ["fit", writeTowns(folder, ["Ayr"]), ...TOWN_MODEL, ...impossible];
    const { status, stderr } = betafit([...args, "--on", "slurm", "--out", join(folder, "out")], { env });
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^Submitted .*\nError: .*cannot explain/)]);
    expect(stderr).toContain(betafit(args).stderr);
  });

  test.each([[[]], [["--by", "town"]]])("a wrong option is refused before the queue: %j", (by) => {
    const folder = temporaryFolder();
    const args = ["fit", writeTowns(folder, ["Ayr"]), ...by, ...TOWN_MODEL, "--set", "gama=1"];
    const { status, stderr } = betafit([...args, "--on", "slurm", "--out", join(folder, "out")], { env });
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^Error: .*"gama"/)]);
    expect(existsSync(join(folder, "out"))).toBe(false);
  });

  test.each([
    [["--slurm-partition", "nowhere"], "Invalid partition"],
    [["--slurm-option", "--arr=1-9"], "could not follow"],
  ])("%j is refused, and nothing is left", (flags, message) => {
    const { out, remote } = batchOf(1);
    expect(betafit([...remote, ...flags], { env })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
    expect([existsSync(out), queue("%i")]).toEqual([false, []]);
  });
});
