// Runs in a worker. It does for the compiled engine what engine/run.py does in Python: it writes
// the model into a block, supplies memory, and reads the results.

import {
  about, allocate, forgetAllRuns, heap, isLast, kernels, read, release, wholeLines,
  write,
} from "./machine.js";
import { linkRules, ruleFault } from "./rules.js";

// A browser swaps in its optimised code only between calls, so the calls are short.
const ATTEMPTS_PER_CALL = 100000;

class TooWide extends RangeError {}

// The runs of a checked model from number `first` on.
class Run {
  constructor(model, seed, first, max_window = about.window.max_window) {
    const { dim, n_cells } = model, j_rows = model.j_cell_cell.length ?? 0, sites = model.start?.sites ?? [];
    // The tables that follow the cells, as in `memory.tables`.
    this.jMediumAt = wholeLines(about.at.cells + (n_cells + 1) * about.records.CELL.size);
    this.jMatrixAt = this.jMediumAt + wholeLines(8 * (n_cells + 1));
    const startAt = this.jMatrixAt + wholeLines(8 * j_rows ** 2), siteSize = about.records.SITE.size;
    this.size = this.sensesAt = startAt + wholeLines(sites.length * siteSize);
    this.block = allocate(this.size);
    new Uint8Array(heap.memory.buffer, this.block, this.size).fill(0);
    const box = model.box ?? [], per_box = box.map((width) => 1 / width), scattered = model.start === "scattered";
    const start = { dim, n_cells, j_rows, box, per_box, scattered, seed: [seed, 0], first_run: first };
    write("PARAMETERS", this.block + about.at.parameters, { ...start, ...about.window, max_window });
    sites.forEach(([owner, ...x], i) => write("SITE", this.block + startAt + i * siteSize, { owner, x }));
    this.rules = linkRules(model);
    write("PARAMETERS", this.block + about.at.parameters, {
      start_sites: sites.length, memory_size: this.rules.memory?.memorySize ?? 0,
      ...Object.fromEntries(Object.entries(this.rules).map(([slot, { address }]) => [slot, address])),
    });
    this.obey(model);
  }

  // Take the parameters of `model`, but not its rules. A run that is under way goes on with them. `ownTau` gives
  // some cells, by index, a τ of their own.
  obey(model, ownTau = {}) {
    this.model = model;
    const { temperature, gamma, j_cell_cell, j_cell_medium, lambda_volume, lambda_shape, tau } = model;
    const { low = 0, high = 0, slope = 0, sensed_at } = tau;
    write("PARAMETERS", this.block + about.at.parameters, {
      temperature, gamma, unequal_j: Array.isArray(j_cell_cell) || Array.isArray(j_cell_medium),
      j_cell_cell: j_cell_cell.length ? 0 : j_cell_cell,
      j_cell_medium: j_cell_medium[0] ?? j_cell_medium,
      low, high, slope, sensed_at_cluster: sensed_at === "cluster",
      starts_aligned: model.start_polarity === "aligned",
    });
    const numbersAt = (offset) => new Float64Array(heap.memory.buffer, this.block + offset);
    for (let i = 0; i < model.n_cells; i++) {
      const own = (value) => value[i] ?? value;
      numbersAt(this.jMediumAt)[i + 1] = own(j_cell_medium);
      if (j_cell_cell.length) numbersAt(this.jMatrixAt).set(j_cell_cell[i], i * model.n_cells);
      write("CELL", this.cell(i), {
        target_volume: own(model.volume), lambda_volume, lambda_shape,
        ...(this.rules.kappa ? {} : { kappa: own(model.kappa) }),
        tau: this.rules.tau ? Infinity : ownTau[i] ?? (slope ? NaN : own(tau)),
      });
    }
  }

  cell(i) { return this.block + about.at.cells + (i + 1) * about.records.CELL.size; }

  tally(name) { return read("TALLY", this.block + about.at.tally, name); }

  // Go on to the time `until`, observing every `every` MCS, into a track if there is one.
  advance(until, every, { address = 0, runs = 1, frames = 0 } = {}) {
    for (;;) {
      const status = kernels.advance(
        this.block, this.size, until, address, runs, frames, every, ATTEMPTS_PER_CALL);
      if (status === about.status.DONE) return;
      if (status === about.status.FAULT) {
        if (this.tally("fault") in about.rules.faults) throw ruleFault(this);
        throw new RangeError(about.faults[this.tally("fault")].replace("{box}", this.model.box.join(" × ")));
      }
      if (status === about.status.TOO_WIDE) {
        throw new TooWide("the cells have scattered or grown past the memory allowed for one "
          + "run. Use fewer steps or cells, or a smaller gamma to keep them together.");
      }
      if (status === about.status.NEEDS_MEMORY) {
        if (isLast(this.block + this.size)) release(this.block);  // the last grows in place
        const size = wholeLines(1.125 * this.tally("needs_bytes")), block = allocate(size);
        new Uint8Array(heap.memory.buffer).copyWithin(block, this.block, this.block + this.size);
        Object.assign(this, { block, size });
      }
    }
  }

  // Each cell's centre, polarity, memory and sites, measured from the run's origin.
  cells() {
    const origin = this.tally("origin"), from = (x) => x.map((value, k) => value - origin[k]);
    const cells = Array.from({ length: this.model.n_cells }, (_, i) => {
      const field = (name) => read("CELL", this.cell(i), name);
      const [centre, travelled, volume, polarity] = ["centre", "travelled", "volume", "polarity"].map(field);
      const memory = read("SENSES", this.block + this.sensesAt + i * about.records.SENSES.size, "memory");
      return { centre: from(centre.map((x, k) => x + travelled[k])), volume, polarity, memory, sites: [] };
    });
    const count = cells.reduce((sum, cell) => sum + cell.volume, 0), { size, fields } = about.records.SITE;
    const list = allocate(count * size);
    kernels.collect(this.block, this.size, list, count);
    const numbers = heap.doubles, owners = new Uint16Array(heap.memory.buffer);
    for (let at = list; at < list + count * size; at += size) {  // a sheet has too many for `read`
      const x = (at + fields.x[0]) / 8;
      cells[owners[(at + fields.owner[0]) / 2] - 1].sites.push(origin.map((zero, k) => numbers[x + k] - zero));
    }
    release(list);
    return cells;
  }
}

// Positions and headings of some runs, each flat in the order (runs, frames, dim).
function record({ model, seed, first, runs, steps, every }) {
  forgetAllRuns();
  const frames = Math.floor(steps / every) + 1, count = runs * frames * model.dim;
  const address = allocate(16 * count);
  new Run(model, seed, first).advance(steps, every, { address, runs, frames });
  const both = new Float64Array(heap.memory.buffer, address, 2 * count);
  return { position: both.slice(0, count), heading: both.slice(count) };
}

export { Run, TooWide, record };
