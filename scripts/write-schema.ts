// Writes model.schema.json from the schema that checks model files. A test fails where the two differ.
import { writeFileSync } from "node:fs";
import { z } from "zod";
import { MODEL_SCHEMA } from "../src/model/schema.ts";

writeFileSync("model.schema.json", `${JSON.stringify(z.toJSONSchema(MODEL_SCHEMA), null, 2)}\n`);
