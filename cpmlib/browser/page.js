// The page's side: workers that hold the engine, and `cpmlib.simulate`.

import { checkedModel, whole, withDefaults } from "./checks.js";
import { ENGINE, inWorker } from "cpmlib:python";

const MOST_FRAMES = 5e6;  // as nested arrays these take about 1 GB
const CELL_STEPS_PER_BATCH = 200000;
let workerAddress;

// A worker with an engine of its own. It answers in the order in which it was asked.
class Helper {
  constructor() {
    for (const need of ["WebAssembly", "Worker", "DecompressionStream"]) {
      if (!window[need]) throw new Error(`this browser has no ${need}, or has it turned off`);
    }
    // From a Blob, since a page that is opened from a disk may not start a worker from a file.
    workerAddress ??= URL.createObjectURL(new Blob([`(${inWorker})()`], { type: "text/javascript" }));
    this.waiting = [];
    this.worker = new Worker(workerAddress);
    this.worker.onmessage = ({ data }) => {
      const { result, error, name, line } = data;
      if (error === undefined) this.waiting.shift()?.resolve(result);
      else if (name === "RuleError") this.waiting.shift()?.reject(Object.assign(new Error(error), { name, line }));
      else this.stop(new Error(error));  // only a rule's mistake leaves the engine fit to go on
    };
    this.worker.onerror = (event) => {
      event.preventDefault();
      this.stop(new Error(event.message ?? "this page may not start a worker"));
    };
    this.ask("load", ENGINE).catch(() => {});  // whoever asks next hears of it
  }

  ask(task, argument) {
    if (this.stopped) return Promise.reject(this.stopped);
    this.worker.postMessage([task, argument]);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  stop(reason = new DOMException("stopped", "AbortError")) {
    this.stopped ??= reason;
    this.worker.terminate();
    for (const { reject } of this.waiting.splice(0)) reject(this.stopped);
  }
}

// Phones have little memory for each page, and half of their cores are slow.
const cores = () =>
  Math.min(navigator.hardwareConcurrency || 2, matchMedia("(pointer: coarse)").matches ? 4 : 16);

// Share the `jobs` of an iterator among workers, and hand each result to `done(job, result)`.
async function share(task, jobs, done, { workers = cores(), signal } = {}) {
  const helpers = [], stop = () => helpers.forEach((helper) => helper.stop());
  signal?.addEventListener("abort", stop);
  try {
    while (helpers.length < workers) helpers.push(new Helper());
    await Promise.all(helpers.map(async (helper) => {
      for (const job of jobs) done(job, await helper.ask(task, job));
    }));
  } finally {
    stop();
  }
}

// The runs that Python's `simulate` gives for the same arguments, as nested arrays.
async function simulate(given, options) {
  const model = checkedModel(given), { dim } = model;
  const { steps, runs, seed, every } =
    withDefaults("options", options, { steps: undefined, runs: 1, seed: 0, every: 1 });
  for (const [name, value] of Object.entries({ steps, runs, every })) whole(name, value, [1, 1e14]);
  whole("seed", seed, [0, Number.MAX_SAFE_INTEGER]);
  const frames = Math.floor(steps / every) + 1;
  if (runs * frames > MOST_FRAMES) {
    throw new RangeError(`steps, runs and every give ${runs * frames} frames, and a page holds `
      + `${MOST_FRAMES}. Raise every, or lower steps or runs.`);
  }
  const size = Math.ceil(CELL_STEPS_PER_BATCH / (model.n_cells * (steps + ENGINE.relaxation)));
  function* batches() {
    for (let first = 0; first < runs; first += size) {
      yield { model, seed, first, runs: Math.min(size, runs - first), steps, every };
    }
  }
  const tracks = { time: Array.from({ length: frames }, (_, i) => i * every), position: [], heading: [] };
  await share("record", batches(), (batch, result) => {
    for (const [name, flat] of Object.entries(result)) {
      for (let run = 0, at = 0; run < batch.runs; run++) {
        const track = tracks[name][batch.first + run] = [];
        for (let frame = 0; frame < frames; frame++, at += dim) {
          track.push(dim === 2 ? [flat[at], flat[at + 1]] : [flat[at], flat[at + 1], flat[at + 2]]);
        }
      }
    }
  }, { workers: Math.min(cores(), Math.ceil(runs / size)) });
  return tracks;
}

window.cpmlib = { simulate };

export { Helper, share };
