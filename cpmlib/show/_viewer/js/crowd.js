// In a live view's worker: for each racer, the run that is drawn and the crowd behind it.

import { Run, TooWide } from "../../../browser/engine.js";
import { allocate, forgetAllRuns, heap, release } from "../../../browser/machine.js";
import { SLOTS, compileRules, located, parametersOf, presetOf } from "../../../browser/rules.js";
import { RuleError, parse } from "../../../browser/syntax.js";

const SITES_FOR_THE_CROWD = 2 ** 23, SITES_FOR_THE_DRAWN = 2 ** 23;  // about 150 MB each
const LONGEST_ANSWER = 60;  // ms: on a slow machine the cells slow down, and the sliders do not
const tasks = {};
let teams, time, every;

function advanceAll(until) {
  for (const run of teams.flat().filter(({ lost }) => !lost)) {
    try {
      run.advance(until, every);
    } catch (error) {
      if (!(error instanceof TooWide)) throw error;
      run.lost = true;
    }
  }
  time = until;
}

const sample = () => teams.map((team) => team.map((run) =>
  (run.lost ? null : { position: run.tally("position"), heading: run.tally("heading") })));
const snapshot = (samples) => ({ time, samples, drawn: teams.map(([run]) => run.cells()) });

tasks.begin = (plan) => {
  forgetAllRuns();
  every = plan.every;
  const each = 1 + plan.crowd, share = 2 ** Math.floor(Math.log2(SITES_FOR_THE_CROWD / each));
  teams = plan.racers.map(({ model }, r) => Array.from({ length: each }, (_, k) =>
    new Run(model, plan.seed + r, plan.round * each + k, k ? share : SITES_FOR_THE_DRAWN)));
  tasks.obey(plan.racers);
  advanceAll(0);
  return snapshot([sample()]);
};

tasks.obey = (racers) => racers.forEach(({ model, ownTau }, r) =>
  teams[r].forEach((run) => run.obey(model, ownTau)));

tasks.goOn = (until) => {
  const samples = [], deadline = performance.now() + LONGEST_ANSWER;
  while (time < until && performance.now() < deadline) {
    advanceAll(Math.min(until, time + 25, (Math.floor(time / every) + 1) * every));
    if (time % every === 0) samples.push(sample());
  }
  return snapshot(samples);
};

// What an editor's text holds: its slots, and each parameter that is one number, with its place.
tasks.inspect = ({ source, dim }) => {
  const slots = [], numbers = [];
  try {
    for (const definition of source.trim() ? parse(source) : []) {
      const { name, line } = definition;
      if (!SLOTS.includes(name) || slots.includes(name)) {
        throw new RuleError(`name each def after a slot of its own: ${SLOTS.join(", ")}`, line);
      }
      slots.push(name);
      for (const { name: key, preset, span } of parametersOf(definition, name)) {
        if (preset && Number.isFinite(presetOf(preset))) numbers.push({ name: key, value: presetOf(preset), span });
      }
    }
  } catch (error) {
    throw located("the rule does not compile", error, source);
  }
  compileRules({ dim, ...Object.fromEntries(slots.map((slot) => [slot, { source }])) });
  return { slots, numbers };
};

// A level patch of a racer's ground round `centre`, or of its whole box, as ground.py makes one.
tasks.survey = ({ r, centre, reach, most, range, wall }) => {
  const [run] = teams[r], { box } = run.model, origin = run.tally("origin");
  const widths = box ?? [2 * reach + 1, 2 * reach + 1], gap = Math.ceil(Math.max(widths[0], widths[1]) / most);
  const [n, m] = widths.map((width) => Math.ceil(width / gap)), energies = new Float64Array(n * m);
  const first = centre.map((x, k) => Math.round(x + origin[k] - (k < 2 ? (widths[k] - 1) / 2 : 0)) - origin[k]);
  const address = allocate(32), at = address / 8, { doubles } = heap;
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < n * m; i++) {
    doubles[at] = first[0] + gap * Math.floor(i / m);
    doubles[at + 1] = first[1] + gap * (i % m);
    doubles[at + 2] = first[2];
    const energy = energies[i] = run.rules.ground.ask(address, address + 24) ? doubles[at + 3] : NaN;
    if (Number.isFinite(energy)) [low, high] = [Math.min(low, energy), Math.max(high, energy)];
  }
  release(address);
  run.rules.ground.at.error = null;  // no cell has met it yet
  [low, high] = range ?? (low <= high ? [low, high] : [0, 0]);
  const level = (energy) => Math.round((wall - 1) * Math.min(1, Math.max(0, (energy - low) / (high - low || 1)))) || 0;
  const letters = new TextDecoder().decode(Uint8Array.from(energies, (e) => 97 + (e === Infinity ? wall : level(e))));
  const patch = [[first[0] - gap / 2, first[1] - gap / 2, first[2]], [gap, 0], [0, gap], [n, m], letters];
  return { patch, range: [low, high], hasWalls: energies.includes(Infinity) };
};

export { tasks };
