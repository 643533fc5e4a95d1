// What viewers and figures share: their look, their sliders, and what a slider does to a model.

import { inFigures } from "./drawing.js";

const SHARED_STYLE = `
  :host { display: block; margin: 1em 0; container-type: inline-size; }
  [hidden] { display: none !important; }
  canvas, .plot { box-sizing: border-box; min-width: 0; border: 1px solid #8886; border-radius: 6px;
    background: white; color: #222; }
  .plot { display: flex; flex-direction: column; }
  .chart { flex: 1; min-height: 0; contain: size; }
  .chart svg { display: block; }
  .legend { display: flex; flex-wrap: wrap; gap: 0 1em; padding: 3px 8px; font: 12px/1.4 sans-serif; }
  .buttons { display: flex; flex-wrap: wrap; gap: 6px; align-items: center; font-size: .95em; }
  button { min-width: 4.5em; min-height: 36px; padding: 0 .7em; font: inherit; color: inherit;
    cursor: pointer; background: #8882; border: 1px solid #888; border-radius: 6px; }
  button:disabled { opacity: .5; cursor: default; }
  .sliders { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 19em), 1fr));
    gap: 0 1.5em; font-size: .95em; }
  .slider { display: grid; grid-template-columns: 8.2em 1fr 3.8em; gap: .4em; align-items: center; }
  input[type=range] { width: 100%; min-width: 0; height: 36px; margin: 0; accent-color: #2b8cc4; }
  .slider > span { overflow-wrap: anywhere; }
  .rail { position: relative; display: flex; }
  .rail[style]::after { content: "▲"; position: absolute; bottom: -1px; font-size: 9px; line-height: 1;
    left: calc(8px + var(--paper) * (100% - 16px)); transform: translateX(-50%); pointer-events: none; }
  .slider output { text-align: right; font-weight: 600; font-variant-numeric: tabular-nums; }
  p, ::slotted(p) { margin: .3em 0 0 !important; font-size: .92em; }
  p:empty { display: none; }
  @media print {
    :host { break-inside: avoid; }
    button, select, details { display: none; }
  }`;

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// A slider moves only between its `stops`, each of which Python has checked. It marks the `paper`'s.
function makeSlider({ label, stops, paper }, value, onInput) {
  const input = element("input", { type: "range", max: stops.length - 1, ariaLabel: label });
  const output = element("output", { ariaHidden: true }), rail = element("div", { className: "rail" }, input);
  const show = (shown) => {
    input.value = stops.indexOf(shown);
    output.textContent = inFigures(shown, 4);
    input.ariaValueText = output.textContent + (shown === paper ? ", as in the paper" : "");
  };
  if (stops.includes(paper)) rail.style.setProperty("--paper", stops.indexOf(paper) / (stops.length - 1));
  input.oninput = () => { show(stops[input.value]); onInput(stops[input.value]); };
  show(value);
  return element("div", { className: "slider", show }, element("span", { ariaHidden: true }, label), rail, output);
}

// The model with the values of the sliders that have been moved.
function withSettings(model, { slope, ...settings }) {
  const own = Object.entries(settings).filter(([name]) => name in model);
  const changed = { ...model, ...Object.fromEntries(own) };
  return slope && model.tau.slope ? { ...changed, tau: { ...model.tau, slope } } : changed;
}

// One of our elements. It is set up once, from the JSON that Python left in `data-plan`.
class Widget extends HTMLElement {
  connectedCallback() {
    if (this.shadowRoot) return;
    this.attachShadow({ mode: "open" }).innerHTML =
      `<style>${SHARED_STYLE}</style>${this.constructor.template}`;
    this.dataset.lmSuppressShortcuts = "true";  // or JupyterLab would take the arrow keys
    this.plan = JSON.parse(this.dataset.plan);
    this.setUp();
  }

  find(selector) { return this.shadowRoot.querySelector(selector); }
}

export { Widget, element, makeSlider, withSettings };
