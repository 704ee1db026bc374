import type { Method } from "../method.ts";

// PLACEHOLDER
export const method: Method = {
  process: "stochastic",
  options: [],
  fit: () => Promise.reject(new Error("not built")),
};
