// The checks of model.py and simulate, for what JavaScript hands in. A test holds them alike.

const { POSITIVE, ANY, SHARED, PER_CELL } = ENGINE.ranges;

const shown = (value) =>
  String(typeof value === "string" || typeof value === "object" ? JSON.stringify(value) : value)
    .slice(0, 60);

function number(name, value, [low, high], kind = "a number") {
  const fits = kind === "a number" ? typeof value === "number" : Number.isInteger(value);
  if (fits && value >= low && value <= high) return value;
  const problem = `${name} must be ${kind} from ${low} to ${high}, got ${shown(value)}`;
  throw new (fits ? RangeError : TypeError)(problem);
}

const whole = (name, value, range) => number(name, value, range, "a whole number");
const isList = (value) => Array.isArray(value) || ArrayBuffer.isView(value);

function withDefaults(name, given, defaults) {
  if (typeof given !== "object" || given === null || isList(given)) {
    throw new TypeError(`${name} must be a plain object, got ${shown(given)}`);
  }
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  for (const [field] of entries) {
    if (Object.hasOwn(defaults, field)) continue;
    throw new TypeError(`${name} has the field ${field}, which cannot be run here. `
      + `The fields are ${Object.keys(defaults).join(", ")}.`);
  }
  return { ...defaults, ...Object.fromEntries(entries) };
}

function checkedGradient(given) {
  const tau = withDefaults("tau", given, ENGINE.defaults.gradient);
  for (const name of ["low", "slope"]) number(`tau.${name}`, tau[name], POSITIVE);
  number("tau.high", tau.high, [tau.low, POSITIVE[1]]);
  if (tau.sensed_at === "cell" || tau.sensed_at === "cluster") return tau;
  throw new TypeError(`tau.sensed_at must be "cell" or "cluster", got ${shown(tau.sensed_at)}`);
}

function checkedMatrix(rows, n) {
  const fits = (list) => isList(list) && list.length === n;
  if (n > ENGINE.limits.matrix || !fits(rows) || !rows.every(fits)) {
    throw new RangeError(`j_cell_cell must be one number or, for up to ${ENGINE.limits.matrix} `
      + `cells, a ${n} × ${n} matrix, got ${shown(rows)}`);
  }
  return rows.map((row, i) => Array.from(row, (j, k) => {
    if (i === k) return 0;
    if (number(`j_cell_cell[${i}][${k}]`, j, ANY) === rows[k][i]) return j;
    throw new RangeError(`j_cell_cell must be symmetric, but is not at [${i}][${k}]`);
  }));
}

function checkedModel(given) {
  const model = withDefaults("model", given, ENGINE.defaults.model), { cells, sites } = ENGINE.limits;
  const n = whole("n_cells", model.n_cells, [1, cells]);
  whole("dim", model.dim, [2, 3]);
  for (const name of ["cue", "ground", "start", "align", "memory"]) {
    if (model[name] !== null) throw new TypeError(`${name} must be null: a page cannot run the field ${name}`);
  }
  if (model.start_polarity !== "random" && model.start_polarity !== "aligned") {
    throw new TypeError(
      `start_polarity must be "random" or "aligned", got ${shown(model.start_polarity)}`);
  }
  for (const [name, range] of Object.entries(SHARED)) number(name, model[name], range);
  if (isList(model.j_cell_cell)) model.j_cell_cell = checkedMatrix(model.j_cell_cell, n);
  else number("j_cell_cell", model.j_cell_cell, ANY);
  for (const [name, range] of Object.entries({ ...PER_CELL, tau: POSITIVE })) {
    const value = model[name];
    if (isList(value) && value.length !== n) {
      throw new RangeError(
        `${name} must be one number or one for each of the ${n} cells, got ${value.length}`);
    }
    if (isList(value)) model[name] = Array.from(value, (x, i) => number(`${name}[${i}]`, x, range));
    else if (name === "tau" && typeof value === "object") model.tau = checkedGradient(value);
    else number(name, value, range);
  }
  const total = isList(model.volume) ? model.volume.reduce((a, b) => a + b) : n * model.volume;
  if (total > sites) throw new RangeError(`n_cells × volume must be at most ${sites} sites, got ${total}`);
  return model;
}
