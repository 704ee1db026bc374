import type { Task } from "../common/task.ts";

type TaskModule = { TASKS: readonly Task<never, unknown>[] };

// A task's name is "group/job". Groups load on demand, so that a worker starts quickly.
const GROUPS = new Map<string, () => Promise<TaskModule>>([
  ["fit", () => import("./fit-tasks.ts")],
  ["compare", () => import("./compare/tasks.ts")],
  ["simulate", () => import("./simulate/tasks.ts")],
  ["forecast", () => import("./forecast/tasks.ts")],
  ["study", () => import("./study/tasks.ts")],
  ["profile", () => import("../methods/shared/profile-tasks.ts")],
  ["trajectory", () => import("../methods/trajectory/tasks.ts")],
  ["spectral", () => import("../methods/spectral/tasks.ts")],
  ["particle-fit", () => import("../methods/shared/particle-fit/tasks.ts")],
  ["pmcmc", () => import("../methods/pmcmc/tasks.ts")],
  ["particles", () => import("../engines/particles/tasks.ts")],
]);

/** The task that a thread or a cluster job is asked to run. */
export async function findTask(name: string): Promise<Task<never, unknown>> {
  const group = await GROUPS.get(name.split("/")[0])?.();
  const task = group?.TASKS.find((candidate) => candidate.name === name);
  if (!task) throw new Error(`There is no task "${name}".`);
  return task;
}
