import type { Task } from "../../common/task.ts";

// PLACEHOLDER
export const TASKS: Task<never, unknown>[] = [];
