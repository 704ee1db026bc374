import type { Task } from "../../../common/task.ts";
import { EVALUATE_TASK } from "./evaluate.ts";
import { CLIMB_TASK } from "./iterated-filter.ts";
import { PREDICT_TASK } from "./predictions.ts";
import { SMOOTH_TASK } from "./smoothing.ts";

export const TASKS: Task<never, unknown>[] = [CLIMB_TASK, EVALUATE_TASK, PREDICT_TASK, SMOOTH_TASK];
