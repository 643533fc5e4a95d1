// Python's numbers as numba has them, where JavaScript's differ. A bool is 0 or 1.

import { RuleError } from "./syntax.js";

function raise(message) { throw new RuleError(message); }

// JavaScript's whole numbers end sooner than numba's, and have a −0.
const exact = (n) => (Math.abs(n) < 2 ** 53 ? n + 0
  : raise(`OverflowError: a page's whole numbers must lie below 2**53, got ${n}. Use a float`));
const divisor = (b) => (b === 0 ? raise("ZeroDivisionError: division by zero") : b);
const copysign = (a, b) => (b < 0 || Object.is(b, -0) ? -Math.abs(a) : Math.abs(a));
const pow = (a, b) => (a === 1 || (a === -1 && Math.abs(b) === Infinity) ? 1 : a ** b);
const toEven = (x) => copysign(Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x), x);

// A remainder has the divisor's sign.
function modulo(a, b) {
  const rest = a % divisor(b);
  return rest === 0 ? copysign(0, b) : (rest < 0) === (b < 0) ? rest : rest + b;
}

function floorDivide(a, b) {
  const rest = a % divisor(b), times = (a - rest) / b - (rest !== 0 && (rest < 0) !== (b < 0));
  return times === 0 ? copysign(0, a / b) : Math.round(times);
}

const ON_FLOATS = {
  "+": (a, b) => a + b, "-": (a, b) => a - b, "*": (a, b) => a * b, "/": (a, b) => a / divisor(b),
  "//": floorDivide, "%": modulo, "**": pow,
};
const ON_VECTORS = { ...ON_FLOATS, "/": (a, b) => a / b, "//": null, "%": null };
const COMPARISONS = {
  "<": (a, b) => +(a < b), "<=": (a, b) => +(a <= b), "==": (a, b) => +(a === b),
  ">": (a, b) => +(a > b), ">=": (a, b) => +(a >= b), "!=": (a, b) => +(a !== b),
};
const SIGNS = { "-": (a) => -a, "+": (a) => a, not: (a) => +(a === 0) };
const toWholePower = (a, k) => (k < 0 ? 1 / divisor(a ** -k) : a ** k);
const wholeToWholePower = (a, k) => Math.trunc(toWholePower(a, k));

// A negative index counts from the end.
const place = (i, length) => (i >= -length && i < length ? (i < 0 ? i + length : i)
  : raise(`IndexError: index ${i} is out of bounds for a length of ${length}`));

const inBoth = (name, entry, ...inNumpy) =>
  [[`math.${name}`, entry], ...(inNumpy.length ? inNumpy : [name]).map((other) => [`np.${other}`, entry])];

// For each function: what computes it, the number of its arguments, and the type of its result.
const FUNCTIONS = new Map([
  ..."sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp expm1 log log2 log10 log1p sqrt".split(" ")
    .flatMap((name) => inBoth(name, [Math[name], 1, "float"], name.replace(/^a/, "arc"))),
  ...["floor", "ceil", "trunc"].flatMap((name) =>
    [[`math.${name}`, [Math[name], 1, "int"]], [`np.${name}`, [Math[name], 1, "float"]]]),
  ...inBoth("atan2", [Math.atan2, 2, "float"], "arctan2"),
  ...inBoth("hypot", [Math.hypot, 2, "float"]),
  ...inBoth("copysign", [copysign, 2, "float"]),
  ...inBoth("fabs", [Math.abs, 1, "float"]),
  ...inBoth("degrees", [(x) => x * (180 / Math.PI), 1, "float"], "degrees", "rad2deg"),
  ...inBoth("radians", [(x) => x * (Math.PI / 180), 1, "float"], "radians", "deg2rad"),
  ...inBoth("isnan", [(x) => +Number.isNaN(x), 1, "bool"]),
  ...inBoth("isinf", [(x) => +(Math.abs(x) === Infinity), 1, "bool"]),
  ...inBoth("isfinite", [(x) => +Number.isFinite(x), 1, "bool"]),
  ["math.pow", [pow, 2, "float"]],
  ["np.abs", [Math.abs, 1]],
  ["np.absolute", [Math.abs, 1]],
  ["np.sign", [(x) => Math.sign(x) + 0, 1]],
  ["np.square", [(x) => x * x, 1]],
  ["np.maximum", [Math.max, 2]],
  ["np.minimum", [Math.min, 2]],
  ["abs", [Math.abs, 1]],
  ["int", [Math.trunc, 1, "int"]],
  ["float", [(x) => x, 1, "float"]],
  ["round", [toEven, 1, "int"]],
]);
// These run over several numbers, or over one vector.
const FOLDS = new Map([
  ["min", (a, b) => (b < a ? b : a)], ["max", (a, b) => (b > a ? b : a)],
  ["sum", ON_FLOATS["+"]], ["np.sum", ON_FLOATS["+"]],
]);
const CONSTANTS = new Map(Object.entries({
  "math.pi": Math.PI, "math.e": Math.E, "math.tau": 2 * Math.PI, "math.inf": Infinity, "math.nan": NaN,
  "np.pi": Math.PI, "np.e": Math.E, "np.inf": Infinity, "np.nan": NaN,
}));

function roundTo(x, digits) {
  const power = 10 ** Math.abs(digits), scaled = digits < 0 ? x / power : x * power;
  return !Number.isFinite(scaled) ? x : digits < 0 ? toEven(scaled) * power : toEven(scaled) / power;
}

export {
  COMPARISONS, CONSTANTS, FOLDS, FUNCTIONS, ON_FLOATS, ON_VECTORS, SIGNS, exact, place, roundTo,
  toWholePower,
  wholeToWholePower,
};
