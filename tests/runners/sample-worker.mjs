import { parentPort } from "node:worker_threads";
import { register } from "tsx/esm/api";

register();
const { serveTasks } = await import("../../src/runners/thread.ts");
const { findTask } = await import("./sample-tasks.ts");
serveTasks(parentPort, findTask);
