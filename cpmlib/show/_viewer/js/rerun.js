// <cpm-rerun> holds a figure's data, and measures its points anew. rerun.py writes its plan.

const YOURS = "#C2185B", NORMAL = 1.959964;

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

  // Points at `x`, with bars of `reach` standard errors, carried through a rising function.
  points(x, reach, through) {
    const error = (i) => Math.sqrt(this.squares[i] / (this.count - 1) / this.count);
    const shifted = (sign) => this.mean.map((value, i) => through(sign ? value + sign * reach * error(i) : value, i));
    return { x: x.slice(0, this.mean.length), y: shifted(0), low: shifted(-1), high: shifted(1) };
  }
}

const ESTIMATES = {
  msd({ sample }, { lags, every }) {
    const time = lags.map((lag) => lag * every);
    return sample.points(time, 1, (msd, i) => msd / (2 * sample.job.model.dim * time[i]));
  },
  heading_tau: ({ sample, key }, { lags, every, student }) => sample.points(
    [key], student[sample.count - 2] ?? NORMAL, (correlation) => tauFrom(correlation, lags[0] * every)),
  durotactic_index({ sample, speed }, { lags, every }) {
    const time = lags.map((frame) => frame * every), v0 = speed.mean[0] > 0 ? speed.mean[0] : NaN;
    return sample.points(time, NORMAL, (x, i) => x / (v0 * time[i]));
  },
};

function csvCell(value) {
  if (typeof value === "number") return Number.isNaN(value) ? "" : String(value);
  return `"${String(value ?? "").replace(/(^|[;\t\r\n])(?=[\s"]*[-=+@'])/g, "$1'").replaceAll('"', '""')}"`;  // no formula
}

customElements.define("cpm-rerun", class extends Widget {
  static template = `
    <style>
      .panels { display: grid; gap: 6px; margin-top: 6px;
        grid-template-columns: repeat(auto-fit, minmax(min(100%, 19em), 1fr)); }
      .chart { flex: none; height: 290px; }
      h4 { margin: 6px 8px 0; font: 600 13px sans-serif; }
      progress { flex: 1; min-width: 6em; accent-color: #2b8cc4; }
      .status { font-variant-numeric: tabular-nums; }
    </style>
    <div class="buttons">
      <button type="button" class="run">Run this figure yourself</button>
      <button type="button" class="stop" hidden>Stop</button>
      <button type="button" class="csv" hidden>Download CSV</button>
      <progress hidden aria-label="Runs finished"></progress>
    </div>
    <p class="problem" role="alert"></p>
    <div class="results" hidden>
      <p class="status"></p>
      <div class="panels"></div>
      <div class="sliders"></div>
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
    this.find(".about").textContent = this.plan.about;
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
      const sample = new Sample({ measure, model, seed, steps, every, lags });
      if (!flat) return { ...one, sample };
      const level = { ...model, tau: (model.tau.low + model.tau.high) / 2 };
      return { ...one, sample, speed: new Sample({ ...flat, measure: "speed", model: level, seed: seed + 1 }) };
    });
  }

  // Round by round, so that all points appear early and sharpen together.
  *jobs(cases) {
    for (const [part, runs] of [["speed", this.plan.flat?.runs ?? 0], ["sample", this.plan.runs ?? Infinity]]) {
      for (let first = 0; first < runs; first++) {
        for (const [k, one] of cases.entries()) yield { ...one[part].job, first, k, part };
      }
    }
  }

  async run() {
    this.running?.abort();
    const running = this.running = new AbortController();
    Object.assign(this, { seed: crypto.getRandomValues(new Uint32Array(1))[0], began: performance.now() });
    const cases = this.cases = this.makeCases(), ticker = setInterval(() => this.draw(), 250);
    this.show("Running", "");
    let outcome = ["Finished", ""];
    try {
      const done = ({ k, part, first }, summary) => cases[k][part].add(first, summary);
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
    return this.cases.map((one) => ({ ...one, ...ESTIMATES[this.plan.measure](one, this.plan) }));
  }

  draw() {
    if (!this.cases) return;
    const { plan, measured } = this, runs = Math.min(...this.cases.map(({ sample }) => sample.count));
    const seconds = Math.round(((this.ended ?? performance.now()) - this.began) / 1000);
    if (plan.runs) Object.assign(this.find("progress"), { max: plan.runs, value: runs });
    this.find(".status").textContent = `${this.state}: ${runs.toLocaleString("en")}`
      + `${plan.runs ? ` of ${plan.runs}` : ""} runs a point, in ${seconds} s, from the seed ${this.seed}.`;
    plan.panels.forEach((panel, p) => {
      const yours = measured.filter((one) => one.panel === p)
        .map((one, i) => ({ ...one, marker: "D", colour: one.colour ?? YOURS, label: i ? "" : "your runs" }));
      const series = [...panel.series.map((one) => ({ ...one, faint: true })), ...yours];
      const widened = (axis) => holding(panel[axis], yours.flatMap((one) => one[axis]));
      const plot = this.find(".panels").children[p];
      drawLegend(plot.querySelector(".legend"), series);
      drawChart(plot.querySelector(".chart"), { x: widened("x"), y: widened("y"), series });
    });
  }

  download() {
    const { plan } = this, rows = [["source", "panel", "series", "x", "y", "low", "high", "runs", "seed", "v0", "model"]];
    const points = (source, panel, name, one, ...more) => one.x.forEach((x, i) => rows.push(
      [source, panel + 1, name, x, ...[one.y, one.low, one.high].map((column) => column?.[i] ?? NaN), ...more]));
    for (const one of this.measured) {
      const { count, job } = one.sample;
      const model = JSON.stringify(job.model, (_, value) => (value === Infinity ? "Infinity" : value));
      points("yours", one.panel, one.key, one, count, job.seed, one.speed?.mean[0] ?? NaN, model.replace('"Infinity"', "Infinity"));
    }
    plan.panels.forEach(({ series }, p) => series.forEach((one) => points("book", p, one.series, one, NaN, NaN, NaN, NaN)));
    const text = rows.map((row) => `${row.map(csvCell).join(",")}\n`).join("");
    const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));  // the mark is for Excel
    element("a", { href, download: `${plan.measure}-${this.seed}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }
});
