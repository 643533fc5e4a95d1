// The checks of model.py and simulate, for what JavaScript hands in. A test holds them alike.

import { ENGINE } from "cpmlib:python";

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
const sum = (values) => values.reduce((a, b) => a + b);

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

// What it says is checked where it is translated, in the worker.
function checkedRule(slot, given) {
  const { source, parameters } = withDefaults(slot, given, { source: null, parameters: {} });
  if (typeof source !== "string") throw new TypeError(`${slot}.source must be a rule's text, got ${shown(source)}`);
  return { source, parameters: withDefaults(`${slot}.parameters`, parameters, parameters) };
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

// Returns a width for each axis. The engine itself refuses a block of cells that does not fit.
function checkedBox({ box, dim, start, tau }, volumes) {
  if (isList(box) && box.length !== dim) {
    throw new RangeError(`box must be one whole number, or one for each of the ${dim} axes, got ${shown(box)}`);
  }
  const sides = volumes.map((volume) => Math.floor(volume ** (1 / dim) + 0.5 + 1e-9));
  const range = [3 * sides.reduce((a, b) => Math.max(a, b)), ENGINE.box.lattice];
  const widths = Array.from({ length: dim }, (_, k) => whole("box", isList(box) ? box[k] : box, range));
  const room = widths.reduce((a, b) => a * b), got = `got ${widths.join(" × ")}`;
  if (widths.reduce((size, width) => size * 2 ** (32 - Math.clz32(width + 2)), 1) > ENGINE.box.lattice) {
    throw new RangeError(`box may be about as large as 8189² or 253³ sites, ${got}`);
  }
  if (sum(volumes) > room) throw new RangeError(`box is too full: it must hold ${sum(volumes)} sites, ${got}`);
  if (start && sum(sides.map((side) => (side + 1) ** dim)) / room > ENGINE.box.scattered[dim]) {
    throw new RangeError(`box is too full for start="scattered", ${got}`);
  }
  if (tau.slope) throw new RangeError("tau cannot be a gradient in a box, where it would jump at the edge");
  return widths;
}

function checkedModel(given) {
  const model = withDefaults("model", given, ENGINE.defaults.model), { cells, sites } = ENGINE.limits;
  const n = whole("n_cells", model.n_cells, [1, cells]);
  whole("dim", model.dim, [2, 3]);
  for (const name of ["cue", "ground", "align", "memory"]) {
    if (model[name] !== null) model[name] = checkedRule(name, model[name]);
  }
  if (model.start !== null && (model.start !== "scattered" || model.box === null)) {
    throw new TypeError('start must be null, or in a box "scattered". Only show.live takes labels in the field start');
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
    else if (value?.source !== undefined && /tau|kappa/.test(name)) model[name] = checkedRule(name, value);
    else if (name === "tau" && typeof value === "object") model.tau = checkedGradient(value);
    else number(name, value, range);
  }
  const volumes = isList(model.volume) ? model.volume : Array(n).fill(model.volume), total = sum(volumes);
  if (total > sites) throw new RangeError(`n_cells × volume must be at most ${sites} sites, got ${total}`);
  if (model.box !== null) model.box = checkedBox(model, volumes);
  return model;
}

export { checkedModel, whole, withDefaults };
