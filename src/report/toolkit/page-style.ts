import { DARK_PLOT_STYLE } from "./palette.ts";

/**
 * The colours and blocks that reports and the app share. Paper is light whatever the screen's mode. A table that
 * goes on to the right is shaded there, as a phone shows no scroll bar.
 */
export const CONTENT_STYLE = `
:root{color-scheme:light;--ink:#1b1f24;--soft:#555e68;--paper:#fff;--rule:#d5dae0;--tint:#f3f6f9;
--accent:#0072b2;--caution:#b86e00;--caution-tint:#fff6e3}
*{box-sizing:border-box}
body{margin:0;background:var(--paper);color:var(--ink);font:16px/1.55 system-ui,Helvetica,Arial,sans-serif}
h1{margin:0;font-size:1.7rem;line-height:1.2}
h2{margin:2.2rem 0 .7rem;padding-top:.9rem;border-top:1px solid var(--rule);font-size:1.25rem}
.subtitle{margin:.4rem 0 0;color:var(--soft)}
.lead{margin:1.3rem 0;padding:.8rem 1rem;border-left:4px solid var(--accent);background:var(--tint);font-size:1.12rem}
.lead.in-doubt{border-color:var(--caution);background:var(--caution-tint)}
a{color:var(--accent)}
ul{padding-left:1.3rem}
li+li{margin-top:.3rem}
.warning{padding:.8rem 1rem .8rem 2rem;border-left:4px solid var(--caution);background:var(--caution-tint)}
figure{margin:1.4rem 0}
h3{margin:0 0 .4rem;font-size:1rem}
figure>div>svg{display:block;width:100%;height:auto}
figcaption,.note{margin:.3rem 0 0;color:var(--soft);font-size:.88rem}
.table{margin:1rem 0 .4rem;overflow-x:auto}
table{border-collapse:collapse;font-size:.93rem;font-variant-numeric:tabular-nums;overflow-wrap:normal}
th,td{padding:.3rem 1.3rem .3rem 0;border-bottom:1px solid var(--rule);text-align:left;vertical-align:top}
th:last-child,td:last-child{padding-right:0}
th{border-bottom-color:var(--soft);vertical-align:bottom}
.number{text-align:right}
td.number,td.short{white-space:nowrap}
pre{padding:.8rem 1rem;background:var(--tint);font:.85rem/1.5 ui-monospace,Menlo,Consolas,monospace;white-space:pre-wrap}
.flag{white-space:nowrap}
@media screen{.table{background:linear-gradient(to left,var(--paper) 14px,transparent) right/28px 100% no-repeat local,
linear-gradient(to left,color-mix(in srgb,var(--ink) 30%,transparent),transparent) right/14px 100% no-repeat}}
@media screen and (max-width:560px){
h1{font-size:1.35rem}.lead{font-size:1rem}table{font-size:.85rem}th,td{padding-right:.7rem}
td.long{min-width:8.5rem}}
@media screen and (prefers-color-scheme:dark){
:root{color-scheme:dark;--ink:#e4e8ec;--soft:#a4adb7;--paper:#14171b;--rule:#343b43;--tint:#1e242b;
--accent:#6bb8f0;--caution:#e69f00;--caution-tint:#2c2412}
${DARK_PLOT_STYLE}}
@page{margin:16mm;@bottom-center{content:counter(page) " of " counter(pages);font:8pt system-ui,sans-serif}}
@media print{
html,body{font-size:10pt}pre{break-before:avoid}
h2{margin-top:1.2rem;padding-top:.6rem}figure{margin:.8rem 0}figure>div>svg{max-width:15cm}
th,td{padding-block:.15rem}li+li{margin-top:0}
h2,h3{break-after:avoid}figure:not(:has(svg+svg[role])),tr,li,.lead,.table:not(:has(tr:nth-child(30))){break-inside:avoid}.table{overflow:visible}}
`;

/** Paper takes the wide drawing of each figure. */
export const PAGE_STYLE = `${CONTENT_STYLE}
main{max-width:792px;margin:0 auto;padding:32px 16px 64px;overflow-wrap:anywhere}
nav{display:flex;flex-wrap:wrap;gap:.15rem 1rem;font-size:.88rem}
.narrow{display:none}
@media screen and (max-width:560px){main{padding-top:20px}.wide{display:none}.narrow{display:block}}
@media print{main{max-width:none;padding:0}nav{display:none}}
`;
