// <cpm-live> runs the engine in a worker, and shows it. live_view.py writes its plan.

import { Helper } from "../../../browser/page.js";
import { drawChart, drawLegend } from "./chart.js";
import { element, makeSlider, withSettings } from "./controls.js";
import { TRAILS, inFigures } from "./drawing.js";
import { EDITOR, Editor } from "./editor.js";
import { copied, followHash, linkTo, readLink } from "./link.js";
import { Persistence, hasRules, persistenceChart, theoryTau } from "./persistence.js";
import { Scene, rampOf } from "./scene.js";
import { Terrain } from "./terrain.js";
import { REST, STAGE, Viewer } from "./viewer.js";

const HOURS_PER_MCS = 0.001;

// Where a rule and a control get in each other's way.
const overruled = ({ tau, kappa, align, gamma }, sliders) => [
  tau.source && "Where a rule sets τ, no slider or click does.",
  kappa.source && sliders.some(({ name }) => name === "kappa") && "Where a rule sets κ, no slider does.",
  align && gamma === Infinity && "With γ = ∞ cells do not align, whatever the rule says.",
].filter(Boolean);

customElements.define("cpm-live", class extends Viewer {
  static template = `
    <style>
      .stage { grid-template: "map cells" 195px "map plot" 205px "editor editor" auto
        "buttons buttons" auto "sliders sliders" auto / 7fr 5fr; }
      @container (max-width: 520px) {
        .stage { grid-template: "key" auto "map" 220px "cells" 140px "editor" auto "buttons" auto
          "sliders" auto "plot" 180px / 100%; }
        .stage:not(.alone) .plot { display: contents; }
        .legend, .chart { background: white; border-radius: 6px; }
        .legend { grid-area: key; min-height: 1.4em; }
      }
      .plot, .chart { grid-area: plot; }
      .close-ups canvas { cursor: pointer; }
      .key { opacity: .8; font-size: .85em; }
      .shared { flex-basis: 100%; scroll-margin: 1em; }
      .link { width: 100%; box-sizing: border-box; font: inherit; }
      :host { scroll-margin-top: 5em; }
      @media print {  /* a view starts only once it has been on the screen */
        .view:not(.drawn) { display: none; }
        .view:not(.drawn) + .failed { display: block !important; }
      }
    </style>
    <div class="view">
      <div class="stage">
        ${STAGE}
        ${EDITOR}
        <div class="buttons">
          <button type="button" class="play">Play</button>
          <button type="button" class="restart">Restart</button>
          <button type="button" class="reset">Paper's values</button>
          <button type="button" class="first">Starting values</button>
          <button type="button" class="share">Link</button>
          <span class="clock"></span>
          <p class="shared" hidden><span role="status"></span>
            <input class="link" readonly aria-label="A link to these settings"></p>
        </div>
        <div class="sliders model"></div>
        <div class="plot">
          <div class="legend"></div>
          <div class="chart" role="img" aria-label="The crowd's persistence, beside the theory"></div>
        </div>
      </div>
      <p class="lost" role="status"></p>
      <p class="notes"></p>
      <slot name="hint"></slot>
      <p class="key"></p>
    </div>
    <div class="failed" hidden><slot name="still"></slot><p role="status" style="white-space: pre-wrap"></p></div>`;

  setUp() {
    const { plan } = this;
    this.id ||= `live${[...document.querySelectorAll("cpm-live")].indexOf(this) + 1}`;
    Object.assign(this, { settings: {}, round: 0, speed: plan.speed.start });
    this.erratic = plan.racers.map(({ erratic }) => new Set(erratic));
    readLink(this);

    const sliders = plan.sliders.map((slider) =>
      makeSlider(slider, this.settings[slider.name] ?? slider.start, (value) => {
        this.settings[slider.name] = value;
        this.tune(slider.name === "n_cells");
      }));
    const speed = makeSlider(plan.speed, this.speed, (value) => { this.speed = value; });
    this.find(".model").append(...sliders, speed);
    this.find(".stage").addEventListener("change", () => this.keepLink());
    this.find(".map").onclick = ({ offsetX, offsetY }) => this.toggle(this.scene?.cellAt([offsetX, offsetY]));
    const reset = (valueOf) => {
      plan.sliders.forEach((slider, k) => sliders[k].show(this.settings[slider.name] = valueOf(slider)));
      this.erratic = plan.racers.map(({ erratic }) => new Set(erratic));
      this.tune(true);
      this.keepLink();
    };
    this.find(".reset").onclick = () => reset(({ paper, start }) => paper ?? start);
    this.find(".first").onclick = () => reset(({ start }) => start);
    this.find(".first").hidden = plan.sliders.every(({ paper, start }) => (paper ?? start) === start);
    this.find(".close-ups").append(...plan.racers.map((_, r) => this.makeCloseUp(r)));
    this.find(".restart").onclick = () => { this.round++; this.tune(true); };
    this.find(".share").onclick = () => this.share();
    // A notebook's address opens nothing for anyone else, and may hold its token.
    this.find(".share").hidden = Boolean(document.getElementById("jupyter-config-data"));
    const plotted = rampOf(plan.racers[0].model) ? "the persistence time that they have at each place"
      : "how well the cells' arrows keep their direction (1: no turn, 0: forgotten)";
    this.find(".key").textContent = (plan.crowd ? `A close-up follows each thick trail, and the thin `
      + `ones are ${plan.crowd} more runs, which never meet. ` : "")
      + (plan.close_up ? "" : `The plot's dots show ${plotted}. Any dashes are the paper's theory. `)
      + (plan.racers.every(({ model }) => model.tau.source) ? "" : "Click or tap a cell to make it erratic (dark) in every run. ")
      + (plan.sliders.some(({ paper }) => paper !== null) ? "▲\u00a0marks the paper's value, or ours where it gives none." : "");

    if (plan.editor) this.editor = new Editor(this);
    followHash(this);
    addEventListener("hashchange", () => followHash(this));
    super.setUp();
  }

  // JupyterLab takes cells off the page and puts them back.
  disconnectedCallback() {
    this.helper?.stop();
    Object.assign(this, { helper: null, stale: true });
  }

  // ---- What the reader has chosen.

  get racers() {
    const { racers } = this.plan, { n_cells, ...forAll } = this.settings;
    return racers.map((racer, r) => {
      const isLast = r === racers.length - 1, set = withSettings(racer.model, isLast || this.editor ? this.settings : forAll);
      const model = isLast && this.editor ? this.editor.withRules(set) : set, n = model.n_cells;
      const erratic = [...this.erratic[r]].filter((i) => i < n && !model.tau.source);  // a rule decides
      const tau = this.settings.erratic_tau ?? racer.erratic_tau;
      const name = racer.name ?? `${n} cell${n > 1 ? "s" : ""}`;
      const ownTau = Object.fromEntries(erratic.map((i) => [i, tau]));
      return { name, model, ownTau, colours: racer.colours, byMemory: this.plan.by_memory };
    });
  }

  changed(restart) {
    Object.assign(this, { stale: this.stale || restart, edited: true, restUntil: 0 });
    this.work();
  }

  // The reader has changed something other than the rule.
  tune(restart) {
    this.editor?.retry();
    this.changed(restart);
  }

  toggle(cell) {
    if (!cell) return;
    if (!this.erratic[cell.r].delete(cell.i)) this.erratic[cell.r].add(cell.i);
    this.tune(false);
    this.keepLink();
  }

  makeCloseUp(r) {
    const canvas = element("canvas", { tabIndex: 0, role: "button" });
    canvas.chosen = 0;
    canvas.onclick = ({ offsetX, offsetY, detail }) =>  // a screen reader's click has no place
      this.toggle(detail ? this.scene?.cellAt([offsetX, offsetY], r) : { r, i: canvas.chosen });
    canvas.onfocus = canvas.onblur = () => this.draw();
    canvas.onkeydown = (event) => {
      const step = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key];
      const n = this.racers[r].model.n_cells;
      if (step) canvas.chosen = (canvas.chosen + step + n) % n;
      else if (event.key === "Enter" || event.key === " ") this.toggle({ r, i: canvas.chosen });
      else return;
      event.preventDefault();
      this.draw();
    };
    return canvas;
  }

  keepLink() {
    if (this.find(".share").hidden) return;
    const link = this.find(".link").value = linkTo(this);
    if (this.editor) this.editor.resumes = true;
    this.find(".shared").hidden = true;
    try {
      history.replaceState({ ...history.state, cpmlib: true }, "", link);
    } catch { /* a frame may forbid it, and the button still gives the link */ }
  }

  async share() {
    this.keepLink();
    this.find(".shared").hidden = false;
    const what = this.editor ? "this rule and its settings" : "these settings";
    this.find(".shared span").textContent = `${await copied(this.find(".link"))}: a link to ${what}.`;
    this.find(".shared").scrollIntoView({ block: "nearest" });
  }

  // ---- Running.

  async step(seconds) {
    const helper = this.helper ??= new Helper();
    if (this.editor?.unchecked) await this.editor.inspect(helper);
    try {
      await (this.stale ? this.begin() : this.edited ? this.obey() : this.goOn(seconds));
      const ground = await this.terrain.cover(this.scene, helper);
      this.find(".notes").textContent = [ground, ...overruled(this.scene.racers.at(-1).model, this.plan.sliders)].join(" ").trim();
    } catch (error) {
      if (error.name !== "RuleError" || !this.editor) throw error;
      this.editor.fallBack(error);
    }
  }

  async begin() {
    const { crowd, seed, every, steps, colours } = this.plan, { racers, round, edited } = this;
    this.stale = this.edited = false;
    const first = await this.helper.ask("begin", { racers, crowd, seed, round, every });
    if (edited || !this.measures) this.measureAfresh(racers);
    this.measures.forEach((measure) => measure.newRuns());
    // The map starts as wide as the last round needed, so that it holds still.
    const span = this.scene?.time >= steps ? this.scene.spanNeeded : this.scene?.span;
    this.scene = new Scene(racers, colours, { span, longest: 400 });
    Object.assign(this, { end: steps, owed: 0, restUntil: 0, terrain: new Terrain() });
    this.scene.update(first);  // the cells have yet to align, so this is not measured
  }

  async obey() {
    const { racers } = this;
    this.edited = false;
    await this.helper.ask("obey", racers);
    this.scene.racers = racers;
    this.end = this.scene.time + this.plan.steps;  // time enough to see what the change does
    this.measureAfresh(racers);
  }

  measureAfresh(racers) {
    this.measures = racers.map((racer) => new Persistence(racer, this.plan.every));
  }

  async goOn(seconds) {
    const { scene } = this;
    if (scene.time >= this.end) {
      this.restUntil ||= performance.now() + REST;
      if (performance.now() > this.restUntil) Object.assign(this, { stale: true, round: this.round + 1 });
      return;
    }
    this.owed = this.owed % 1 + this.speed * seconds;
    const news = await this.helper.ask("goOn", Math.min(this.end, scene.time + Math.floor(this.owed)));
    scene.update(news);
    for (const sample of news.samples) this.measures.forEach((measure, r) => measure.add(sample[r]));
  }

  fail(error) {
    this.helper?.stop();
    this.find(".view").hidden = true;
    this.find(".failed").hidden = false;
    const recording = this.querySelector("template")?.content.cloneNode(true);
    if (recording) this.querySelector("[slot=still]").replaceChildren(recording);
    const why = error.name === "RuleError" ? `in this page ${error.message}` : `the engine cannot run here: ${error.message}.`;
    this.find(".failed p").textContent = `This is a ${recording ? "recording" : "still picture"}, since ${why}`;
  }

  draw(inFull) {
    if (this.editor && this.scene) this.scene.racers[1].name = this.editor.label;
    super.draw(inFull);
    this.find(".view").classList.toggle("drawn", Boolean(this.scene));
  }

  describe(time, withPlot) {
    const { scene, measures } = this;
    this.find(".clock").textContent = `${(scene.time * HOURS_PER_MCS).toFixed(1)} h (${time})`;
    [...this.find(".close-ups").children].forEach((canvas, r) => {
      const { name, model, ownTau } = scene.racers[r], i = canvas.chosen %= model.n_cells;
      canvas.ariaLabel = `Close-up: ${name}. Cell ${i + 1} is ${i in ownTau ? "erratic" : "steady"}. `
        + "Enter changes that, and the arrow keys choose another cell.";
    });
    if (!withPlot && performance.now() < this.plottedAt + 200) return;
    this.plottedAt = performance.now();
    drawLegend(this.find(".legend"), measures.map(({ racer, ramp, tau }, r) => {
      const measured = Number.isNaN(tau) ? "…" : inFigures(tau);
      const theory = hasRules(racer.model) ? "" : `, theory ${inFigures(theoryTau(racer))}`;
      const numbers = ramp ? "" : `: τ = ${measured}${theory}`;
      return { colour: TRAILS[r], marker: "o", label: scene.racers[r].name + numbers };
    }));
    drawChart(this.find(".chart"), persistenceChart(measures));
    const lost = scene.teams.reduce((sum, team) => sum + team.lost, 0);
    const words = lost ? `${lost} of the runs have scattered too widely for a page, and have stopped.` : "";
    if (this.find(".lost").textContent !== words) this.find(".lost").textContent = words;
  }
});
