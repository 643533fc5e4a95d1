// In a figure's workers: each run is boiled down to a few numbers, which rerun.js then averages.

// The mean of |b − a|² over all pairs of points that are `lag` frames apart.
function meanSquare(points, dim, lag) {
  let sum = 0;
  for (let i = lag * dim; i < points.length; i++) sum += (points[i] - points[i - lag * dim]) ** 2;
  return sum / (points.length / dim - lag);
}

function units(vectors, dim) {
  for (let i = 0; i < vectors.length; i += dim) {
    const length = Math.sqrt(vectors[i] ** 2 + vectors[i + 1] ** 2 + (dim > 2 ? vectors[i + 2] ** 2 : 0));
    for (let axis = 0; axis < dim; axis++) vectors[i + axis] /= length;
  }
  return vectors;
}

const SUMMARIES = {
  msd: ({ position }, dim, { lags }) => lags.map((lag) => meanSquare(position, dim, lag)),

  // For unit vectors, u · u′ = 1 − |u − u′|² / 2.
  heading_tau: ({ heading }, dim, { lags }) => [1 - meanSquare(units(heading, dim), dim, lags[0]) / 2],

  durotactic_index: ({ position }, dim, { lags }) => lags.map((frame) => position[frame * dim]),

  // The mean velocity along the heading, which is v₀ with no fit. At frame 0 cells have not aligned.
  speed({ position, heading }, dim, { every }) {
    const unit = units(heading, dim);
    let sum = 0;
    for (let i = 2 * dim; i < position.length; i++) sum += (position[i] - position[i - dim]) * unit[i - dim];
    return [sum / (every * (position.length / dim - 2))];
  },
};

tasks.summarise = (job) => SUMMARIES[job.measure](record({ ...job, runs: 1 }), job.model.dim, job);
