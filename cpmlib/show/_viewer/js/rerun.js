// <cpm-rerun> holds a figure's data, and measures its points anew. rerun.py writes its plan.

import { share } from "../../../browser/page.js";
import { drawChart, drawLegend, holding } from "./chart.js";
import { Widget, element, makeSlider, withSettings } from "./controls.js";
import { inFigures } from "./drawing.js";
import { hasRules, tauFrom, theoryTau } from "./persistence.js";

const YOURS = "#C2185B", NORMAL = 1.959964;
const COLUMNS = ["source", "panel", "x axis", "y axis", "series", "x", "y", "low", "high", "bar", "note",
  "steps", "every", "runs", "seed", "lag", "v0", "model"];

// The mean over runs of each number in their summaries. Run k is counted only after all before it,
// so that the result is Python's for that many runs, however the workers finish.
class Sample {
  constructor(job) { Object.assign(this, { job, count: 0, early: new Map(), mean: [], squares: [] }); }

  add(run, summary) {
    for (this.early.set(run, summary); this.early.has(this.count); this.early.delete(this.count++)) {
      this.early.get(this.count).forEach((value, i) => {
        const off = value - (this.mean[i] ??= 0);
        this.mean[i] += off / (this.count + 1);
        this.squares[i] = (this.squares[i] ?? 0) + off * (value - this.mean[i]);
      });
    }
  }

  // Each mean with its standard error, in the order of summaries.js.
  get means() {
    const [apart, speed, noise, ...values] = this.mean.map((value, i) =>
      ({ value, error: Math.sqrt(this.squares[i] / (this.count - 1) / this.count) }));
    return { apart, speed, noise, values };
  }
}

// Student's t for a 95% interval. Beyond Python's table it nears the normal's, as 1 / degrees.
const student = (table, degrees) => (degrees < 1 ? NaN
  : table[degrees - 1] ?? NORMAL + (table.at(-1) - NORMAL) * table.length / degrees);

// Points at `x`, with bars of `reach` standard errors, carried through a rising function.
function estimates(x, means, reach, through) {
  const shifted = (sign) => means.map(({ value, error }, i) => through(sign ? value + sign * reach * error : value, i));
  return { x, y: shifted(0), low: shifted(-1), high: shifted(1) };
}

const ESTIMATES = {
  msd({ sample }, { lags, every }) {
    const time = lags.map((lag) => lag * every);
    return estimates(time, sample.means.values, 1, (msd, i) => msd / (2 * sample.job.model.dim * time[i]));
  },

  // At the longest lag that keeps half of the correlation. Beyond it, noise soon takes over.
  heading_tau({ sample, key }, { lags, every }, reach) {
    const { values } = sample.means, lost = values.findIndex(({ value }) => value < 0.5);
    const at = lost < 0 ? lags.length - 1 : Math.max(0, lost - 1), lag = lags[at];
    return { lag, ...estimates([key], [values[at]], reach, (correlation) => tauFrom(correlation, lag * every)) };
  },

  durotactic_index({ sample }, { lags, every }, reach) {
    const { values, speed: { value: v0 } } = sample.means, time = lags.map((frame) => frame * every);
    return { v0, ...estimates(time, values, reach, (x, i) => x / (v0 * time[i])) };
  },
};

// Why some points are not what their axis says, if so, and whether they are then left out.
function doubt(measure, { count, means: { apart, speed, noise } }, { y, low, high }) {
  const apartInSome = apart.value > 0.02;
  const broken = "in some runs the cluster broke up, or aligned too weakly to move as one.";
  if (measure === "msd") {
    if (y.includes(0)) return { leftOut: true, note: "left out, since the cells do not move at all." };
    return apartInSome ? { note: `only the motion of the cells' centre, since ${broken}` } : {};
  }
  if (apartInSome) return { leftOut: true, note: `left out, since ${broken}` };
  if (!(speed.value > 5 * Math.sqrt(noise.value / count))) {
    return { leftOut: true, note: "left out, since these runs cannot tell the speed from 0." };
  }
  const unbounded = measure === "heading_tau" && (low[0] === 0 || high[0] === Infinity);
  return unbounded ? { note: "these runs cannot bound τ. That takes more runs, or more frames within τ." } : {};
}

// The paper's τ for the models of some points. It has none for a ramp or a rule.
function theoryLine(points) {
  const known = points.filter(({ sample: { job: { model } } }) => !model.tau.slope && !hasRules(model));
  const y = known.sort((a, b) => a.key - b.key).map(({ sample }) => theoryTau({ ...sample.job, ownTau: {} }));
  const line = { colour: YOURS, line: "dashed", label: "theory for your cells, if they align" };
  return known.length > 1 ? [{ ...line, x: known.map(({ key }) => key), y }] : [];
}

function csvCell(value) {
  if (typeof value === "number") return Number.isNaN(value) ? "" : String(value);
  return `"${value.replace(/(^|[;\t\r\n])(?=[\s"]*[-=+@'])/g, "$1'").replaceAll('"', '""')}"`;  // no formula
}

customElements.define("cpm-rerun", class extends Widget {
  static template = `
    <style>
      .panels { display: grid; gap: 6px; margin-top: 6px;
        grid-template-columns: repeat(auto-fit, minmax(min(100%, 19em), 1fr)); }
      .chart { flex: none; height: 290px; }
      h4 { margin: 6px 8px 0; font: 600 13px sans-serif; }
      progress { flex: 1; min-width: 6em; accent-color: #2b8cc4; }
      .notes p { padding-left: .6em; border-left: 3px solid ${YOURS}; }
      .status { font-variant-numeric: tabular-nums; }
    </style>
    <div class="buttons">
      <button type="button" class="run">Run this figure yourself</button>
      <button type="button" class="stop" hidden>Stop</button>
      <button type="button" class="csv" hidden>Download CSV</button>
      <progress hidden aria-label="Runs finished"></progress>
    </div>
    <div class="sliders"></div>
    <p class="problem" role="alert"></p>
    <div class="results" hidden>
      <p class="status"></p>
      <div class="panels"></div>
      <div class="notes"></div>
      <p class="about"></p>
    </div>`;

  setUp() {
    this.settings = {};
    this.find(".sliders").append(...this.plan.sliders.map((slider) =>
      makeSlider(slider, slider.start, (value) => { this.settings[slider.name] = value; })));
    this.find(".panels").append(...this.plan.panels.map(({ title, x, y }) => element(
      "div", { className: "plot" }, title && this.plan.panels.length > 1 ? element("h4", {}, title) : "",
      element("div", { className: "legend" }),
      element("div", { className: "chart", role: "img", ariaLabel: `${y.label} against ${x.label}` }))));
    this.find(".run").onclick = this.find(".sliders").onchange = () => this.run();
    this.find(".stop").onclick = () => { this.running.abort(); this.find(".run").focus(); };
    this.find(".csv").onclick = () => this.download();
    new ResizeObserver(() => this.draw()).observe(this);
  }

  disconnectedCallback() { this.running?.abort(); }

  // Case k has the seed `seed + 2k`, and its runs without the ramp the next one.
  makeCases() {
    const { measure, steps, every, lags, flat } = this.plan;
    return this.plan.cases.map((one, k) => {
      const model = withSettings(one.model, this.settings), seed = this.seed + 2 * k;
      const level = flat && { ...flat, seed: seed + 1, model: { ...model, tau: (model.tau.low + model.tau.high) / 2 } };
      return { ...one, sample: new Sample({ measure, model, seed, steps, every, lags, flat: level }) };
    });
  }

  // Round by round, so that all points appear early and sharpen together.
  *jobs(cases) {
    for (let first = 0; first < (this.plan.runs ?? Infinity); first++) {
      for (const [k, { sample }] of cases.entries()) yield { ...sample.job, first, k };
    }
  }

  async run() {
    this.running?.abort();
    const running = this.running = new AbortController();
    Object.assign(this, { seed: crypto.getRandomValues(new Uint32Array(1))[0], began: performance.now() });
    this.moved = this.plan.sliders.filter(({ name, start }) => (this.settings[name] ?? start) !== start);
    const before = this.moved.map(({ label, start }) => `${label} = ${inFigures(start, 4)}`).join(", ");
    this.find(".about").textContent = `${this.plan.about} ${before
      ? `The pale points are those of the figure above, which has ${before}. Its lines are left out.`
      : "The figure above is shown pale."}`;
    const cases = this.cases = this.makeCases(), ticker = setInterval(() => this.draw(), 250);
    this.show("Running", "");
    let outcome = ["Finished", ""];
    try {
      const done = ({ k, first }, summary) => cases[k].sample.add(first, summary);
      await share("summarise", this.jobs(cases), done, { signal: running.signal });
    } catch (error) {
      outcome = ["Stopped", error.name === "AbortError" ? "" : `The runs cannot go on: ${error.message}.`];
    }
    clearInterval(ticker);
    if (this.running === running) this.show(...outcome);
  }

  show(state, problem) {
    const busy = state === "Running";
    Object.assign(this, { state, ended: busy ? null : performance.now() });
    this.find(".run").textContent = "Run again";
    this.find(".problem").textContent = problem;
    this.find(".stop").hidden = this.find("progress").hidden = !busy;
    this.find(".results").hidden = this.find(".csv").hidden = false;
    this.draw();
  }

  get measured() {
    const { plan } = this;
    return this.cases.filter(({ sample }) => sample.count).map((one) => {
      const found = ESTIMATES[plan.measure](one, plan, student(plan.student, one.sample.count - 1));
      const ofOneRun = one.sample.count < 2 ? "only a first guess, since one run gives no error bar." : undefined;
      const { note = ofOneRun, leftOut } = doubt(plan.measure, one.sample, found);
      return { ...one, ...found, note, ...(leftOut && { y: [], low: [], high: [] }) };
    });
  }

  draw() {
    if (!this.cases) return;
    const { plan, measured } = this, runs = Math.min(...this.cases.map(({ sample }) => sample.count));
    const seconds = Math.round(((this.ended ?? performance.now()) - this.began) / 1000);
    if (plan.runs) Object.assign(this.find("progress"), { max: plan.runs, value: runs });
    this.find(".status").textContent = `${this.state}: ${runs.toLocaleString("en")}`
      + `${plan.runs ? ` of ${plan.runs}` : ""} runs a point, in ${seconds} s, from the seed ${this.seed}.`;
    const notes = [...new Set(measured.map(({ note }) => note).filter(Boolean))].map((note) => {
      const names = measured.filter((one) => one.note === note).map(({ name }) => name);
      return element("p", {}, `${plan.measure === "heading_tau" ? "At" : "For"} ${names.join(", ")}: ${note}`);
    });
    this.find(".notes").replaceChildren(...notes);
    plan.panels.forEach((panel, p) => {
      const yours = measured.filter((one) => one.panel === p)
        .map((one, i) => ({ ...one, marker: "D", colour: one.colour ?? YOURS, label: i ? "" : "your runs" }));
      // The panel's lines are theories and fits for its own parameters.
      const moved = this.moved.length > 0, book = panel.series.filter(({ marker }) => marker || !moved);
      const theory = moved && plan.measure === "heading_tau" ? theoryLine(this.cases.filter((one) => one.panel === p)) : [];
      const series = [...book.map((one) => ({ ...one, faint: true })), ...theory, ...yours];
      const widened = (axis) => holding(panel[axis], [...theory, ...yours].flatMap((one) => one[axis]));
      const plot = this.find(".panels").children[p];
      drawLegend(plot.querySelector(".legend"), series);
      drawChart(plot.querySelector(".chart"), { x: widened("x"), y: widened("y"), series });
    });
  }

  download() {
    const { measure, panels, steps, every, bar } = this.plan;
    const rowsOf = (p, one, more) => one.x.map((x, i) => ({
      panel: p + 1, "x axis": panels[p].x.label, "y axis": panels[p].y.label,
      x, y: one.y[i], low: one.low?.[i], high: one.high?.[i], ...more,
    }));
    const yours = this.measured.flatMap((one) => {
      const { key, lag, v0, note, sample: { count: runs, job: { seed, model: fields } } } = one;
      const model = JSON.stringify(fields, (_, value) => (value === Infinity ? "Infinity" : value))
        .replace('"Infinity"', "Infinity");
      return rowsOf(one.panel, one, { source: "yours", series: key, bar, note, steps, every, runs, seed, lag, v0, model });
    });
    const book = panels.flatMap(({ series }, p) =>
      series.flatMap((one) => rowsOf(p, one, { source: "book", series: one.series, bar: one.bar })));
    const rows = [COLUMNS, ...[...yours, ...book].map((row) => COLUMNS.map((name) => row[name] ?? NaN))];
    const text = rows.map((row) => `${row.map(csvCell).join(",")}\n`).join("");
    const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));  // the mark is for Excel
    element("a", { href, download: `${measure}-${this.seed}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }
});
