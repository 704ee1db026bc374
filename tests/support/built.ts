import { join } from "node:path";
import { COMMAND } from "./command.ts";

/** The built library, for long fits. */
export const { fit, fitPlaces, forecast, readSeries, simulate } = await import(join(COMMAND, "../index.js"));
