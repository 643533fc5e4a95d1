// In a figure's workers: each run is boiled down to a few numbers, which rerun.js then averages.

import { record } from "../../../browser/engine.js";

// The mean polarity of a whole cluster is longer than this, even at τ = 10. That of two halves that
// go their own ways is 2/π long.
const AS_ONE = 0.85;

// The mean of |b − a|² over all pairs of points that are `lag` frames apart.
function meanSquare(points, dim, lag) {
  let sum = 0;
  for (let i = lag * dim; i < points.length; i++) sum += (points[i] - points[i - lag * dim]) ** 2;
  return sum / (points.length / dim - lag);
}

const lengthAt = (vectors, i, dim) =>
  Math.sqrt(vectors[i] ** 2 + vectors[i + 1] ** 2 + (dim > 2 ? vectors[i + 2] ** 2 : 0));
const directions = (vectors, dim) => vectors.map((value, i) => value / lengthAt(vectors, i - i % dim, dim));

// As Python's heading_speed, and the variance that steps in random directions would give it.
function headingSpeed({ position, heading }, dim, every) {
  const ahead = directions(heading.slice(dim).map((value, i) => value + heading[i]), dim);
  const along = ahead.reduce((sum, value, i) => sum + value * (position[i + dim] - position[i]), 0);
  const steps = ahead.length / dim;
  return [along / (steps * every), meanSquare(position, dim, 1) / (dim * steps * every ** 2)];
}

// Whether the cells head different ways in the last tenth of the run.
function endsApart({ heading }, dim) {
  const frames = Math.ceil(heading.length / dim / 10);
  let sum = 0;
  for (let back = 1; back <= frames; back++) sum += lengthAt(heading, heading.length - back * dim, dim);
  return sum / frames < AS_ONE;
}

const SUMMARIES = {
  msd: ({ position }, dim, lags) => lags.map((lag) => meanSquare(position, dim, lag)),

  // For unit vectors, u · u′ = 1 − |u − u′|² / 2.
  heading_tau({ heading }, dim, lags) {
    const unit = directions(heading, dim);
    return lags.map((lag) => 1 - meanSquare(unit, dim, lag) / 2);
  },

  durotactic_index: ({ position }, dim, lags) => lags.map((frame) => position[frame * dim] - position[0]),
};

const tasks = {};

// `flat` holds what differs in a second run, which then gives the speed.
tasks.summarise = ({ measure, lags, flat, ...job }) => {
  const { dim } = job.model, track = record({ ...job, runs: 1 });
  const level = flat ? record({ ...job, ...flat, runs: 1 }) : track;
  const [speed, noise] = headingSpeed(level, dim, (flat ?? job).every);
  return [Number(endsApart(track, dim)), speed, noise, ...SUMMARIES[measure](track, dim, lags)];
};

export { tasks };
