// In a live view's worker: for each racer, the run that is drawn and the crowd behind it.

const SITES_FOR_THE_CROWD = 2 ** 23, SITES_FOR_THE_DRAWN = 2 ** 23;  // about 150 MB each
const LONGEST_ANSWER = 60;  // ms: on a slow machine the cells slow down, and the sliders do not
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
