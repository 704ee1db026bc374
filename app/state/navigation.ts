// The screen is the address's fragment, so that links and the Back button work on any static host.
import { READ_OPTIONS } from "../../src/data/options.ts";
import type { OptionName } from "./settings.ts";
import { getState, SCREENS, type Screen, update } from "./store.ts";

export function goTo(screen: Screen): void {
  if (location.hash !== `#${screen}`) history.pushState(null, "", `#${screen}`);
  update({ screen });
}

export function followAddress(): void {
  const named = SCREENS.find((screen) => location.hash === `#${screen}`);
  update({ screen: named && getState().source ? named : "start" });
}

/** Once the present change is drawn. */
export function focusOn(selector: string): void {
  requestAnimationFrame(() => document.querySelector<HTMLElement>(selector)?.focus());
}

export function showField(name: OptionName): void {
  update({ wantedField: name });
  goTo(name in READ_OPTIONS && name !== "population" ? "data" : "model");
}
