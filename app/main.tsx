import { render } from "preact";
import { CONTENT_STYLE } from "../src/report/toolkit/page-style.ts";
import { Shell } from "./shell.tsx";

// The report's colours, tables and figures. In a layer, they give way to the app's own rules.
const sheet = new CSSStyleSheet();
sheet.replaceSync(`@layer report{${CONTENT_STYLE}}`);
document.adoptedStyleSheets = [sheet];

render(<Shell />, document.body);
