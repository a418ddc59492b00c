import { startMethodView } from "./method-view.js";
import { element } from "./page.js";
import { startSolveView } from "./solve-view.js";

const tabs = ["solve", "method"].map((name) => ({ tab: element(`${name}-tab`), panel: element(name) }));

let methodStarted = false;

function select(chosen: number): void {
  for (const [i, { tab, panel }] of tabs.entries()) {
    tab.ariaSelected = String(i === chosen);
    tab.tabIndex = i === chosen ? 0 : -1;
    panel.hidden = i !== chosen;
  }
  tabs[chosen].tab.focus();
  if (chosen === 0 || methodStarted) return;
  methodStarted = true;
  startMethodView();
}

for (const [i, { tab }] of tabs.entries()) {
  tab.addEventListener("click", () => select(i));
  tab.addEventListener("keydown", ({ key }) => (key === "ArrowLeft" || key === "ArrowRight") && select(1 - i));
}
startSolveView();
