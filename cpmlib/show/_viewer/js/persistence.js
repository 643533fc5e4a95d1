// A live view's plot: how long the crowd keeps its heading, beside the paper's theory.

import { holding } from "./chart.js";
import { TRAILS, ZERO, add } from "./drawing.js";
import { rampOf } from "./scene.js";

const LAGS = 100, BANDS = 13;

// The paper's N² / Σ (1/τ_i), for a cluster at x.
function theoryTau({ model: { n_cells: n, tau }, ownTau }, x = 0) {
  const onRamp = () => Math.min(tau.high, Math.max(tau.low, (tau.low + tau.high) / 2 + tau.slope * x));
  const taus = Array.from({ length: n }, (_, i) => ownTau[i] ?? tau[i] ?? (tau.slope ? onRamp() : tau));
  return n ** 2 / taus.reduce((sum, own) => sum + 1 / own, 0);
}

// The paper has no theory for such a model.
const hasRules = (model) => Object.values(model).some((value) => value?.source !== undefined);

const tauFrom = (correlation, lag) =>
  (correlation <= 0 ? 0 : correlation >= 1 ? Infinity : -lag / Math.log(correlation));

// Means of u(s)·u(s + t) over one racer's runs: by lag, and at the first lag by place on the ramp.
class Persistence {
  constructor(racer, every) {
    const sums = (length) => Array.from({ length }, () => ({ total: 0, count: 0 }));
    Object.assign(this, { racer, every, ramp: rampOf(racer.model), recent: [] });
    Object.assign(this, { byLag: sums(LAGS), byPlace: sums(BANDS) });
  }

  add(runs) {
    const now = runs.map((run) => run && {
      x: run.position[0], unit: add(ZERO, run.heading, 1 / Math.hypot(...run.heading)),
    });
    const note = (sum, value) => sum && Object.assign(sum, { total: sum.total + value, count: sum.count + 1 });
    this.recent.forEach((then, lag) => now.forEach((run, k) => {
      if (!run) return;
      const cosine = run.unit.reduce((sum, value, axis) => sum + value * then[k].unit[axis], 0);
      note(this.byLag[lag], cosine);
      if (lag > 0 || !this.ramp) return;
      const x = (run.x + then[k].x) / 2;
      note(this.byPlace[Math.round(x / this.bandWidth + (BANDS - 1) / 2)], cosine);
    }));
    this.recent = [now, ...this.recent.slice(0, LAGS - 1)];
  }

  newRuns() { this.recent = []; }

  get bandWidth() { return this.ramp.reach / 3.5; }

  // As Python's heading_tau, at a lag of about a quarter of τ: the theory's, if there is one. NaN
  // before any data.
  get tau() {
    const isShort = ({ total, count }, i) => count && (hasRules(this.racer.model)
      ? total / count > Math.exp(-1 / 4) : (i + 1) * this.every <= theoryTau(this.racer) / 4);
    const beyond = this.byLag.findIndex((sum, i) => !isShort(sum, i));
    const lag = Math.max(1, beyond < 0 ? LAGS : beyond), { total, count } = this.byLag[lag - 1];
    return tauFrom(total / count, lag * this.every);
  }

  series(colour) {
    const { racer, every, ramp } = this, theory = { colour, line: "dashed" };
    if (ramp) {
      const x = this.byPlace.map((_, i) => (i - (BANDS - 1) / 2) * this.bandWidth);
      const y = this.byPlace.map(({ total, count }) => (count < 20 ? NaN : tauFrom(total / count, every)));
      const fine = Array.from({ length: 57 }, (_, i) => (i / 14 - 2) * ramp.reach);
      return [{ ...theory, x: fine, y: fine.map((at) => theoryTau(racer, at)) }, { colour, marker: "o", x, y }];
    }
    const x = [0, ...this.byLag.map((_, i) => (i + 1) * every)], tau = theoryTau(racer);
    const y = [NaN, ...this.byLag.map(({ total, count }, i) => (i % 5 === 4 ? total / count : NaN))];
    return [{ ...theory, x, y: x.map((lag) => Math.exp(-lag / tau)) }, { colour, marker: "o", x, y }];
  }
}

function persistenceChart(measures) {
  const series = measures.flatMap((measure, r) => measure.series(TRAILS[r]).slice(+hasRules(measure.racer.model)));
  const { ramp } = measures[0], theory = measures.flatMap((measure) => measure.series()[0].y).filter(Number.isFinite);
  if (!ramp) {
    const x = { label: "time later (MCS)", range: [0, LAGS * measures[0].every] };
    return { x, y: holding({ label: "course kept", range: [-0.15, 1] }, series.flatMap(({ y }) => y)), series };
  }
  const x = { label: "place x (µm)", range: [-2 * ramp.reach, 2 * ramp.reach] };
  const range = [Math.min(...theory) / 1.5, Math.max(...theory) * 1.5];
  return { x, y: { label: "τ there (MCS)", log: true, range }, series };
}

export { Persistence, hasRules, persistenceChart, tauFrom, theoryTau };
