// Turns the tree of a rule into JavaScript. No word of the reader's reaches that: its variables are
// numbered, its numbers are printed anew, and all that it calls comes from arithmetic.js.
//
// As in numba, each value has a type before it runs:
//   { type: "bool" | "int" | "float", code, known? }    `code` is a variable or a number
//   { type: "tuple" | "vector", items }                 so that nothing is allocated while it runs
//   { type: "array", of, numbers, shape, start }        a parameter, or a row of one
//   { type: "cell", row, isOther }                      `row` is its address among the SENSES
//   { type: "unusable", why }

import {
  COMPARISONS, CONSTANTS, FOLDS, FUNCTIONS, ON_FLOATS, ON_VECTORS, SIGNS, exact, place, roundTo,
  toWholePower,
  wholeToWholePower,
} from "./arithmetic.js";
import { about, kernels, wholeAt } from "./machine.js";
import { DEEPEST_RULE, RuleError, tooDeep } from "./syntax.js";

const NUMBER_TYPES = ["bool", "int", "float"], MOST_OPERATIONS = 20000, LONGEST_VECTOR = 64;
const isNumber = ({ type }) => NUMBER_TYPES.includes(type);
const widest = (...types) => NUMBER_TYPES.findLast((type) => types.includes(type));
const given = (type, x) => ({ type, code: `(${Object.is(x, -0) ? "-0" : Number(x)})` });
const literal = (type, known) => ({ ...given(type, known), known });
const inWords = (value) => value.items ? `a ${value.type} of ${value.items.length}`
  : { bool: "True or False", cell: "a cell", array: "an array" }[value.type] ?? "one number";

class Translator {
  constructor(dim, memorySize) {
    Object.assign(this, { dim, memorySize, lines: [], tools: [], names: new Map(), count: 0, depth: 0 });
  }

  refuse(why) { throw new RuleError(why, this.line); }

  // ---- Emitting.

  variable(type) {
    if (++this.count > MOST_OPERATIONS) this.refuse(`it has over ${MOST_OPERATIONS} operations, which is a page's limit`);
    return { type, code: `v${this.count}` };
  }

  store(type, code) {
    const value = this.variable(type);
    this.lines.push(`var ${value.code} = ${code};`);
    return value;
  }

  // The name under which the code gets a function or an array.
  tool(thing) {
    if (!this.tools.includes(thing)) this.tools.push(thing);
    return `t${this.tools.indexOf(thing)}`;
  }

  apply(type, compute, ...values) {
    const code = `${this.tool(compute)}(${values.map((value) => this.number(value).code)})`;
    return this.store(type, type === "int" ? `${this.tool(exact)}(${code})` : code);
  }

  // Python itself works out arithmetic on literals, before numba sees it.
  operate(type, compute, ...values) {
    const result = this.apply(type, compute, ...values);
    try {
      if (values.some(({ known }) => known === undefined)) return result;
      const known = compute(...values.map((value) => value.known));
      return literal(type, type === "int" ? exact(known) : known);
    } catch {
      return result;  // it raises if it is ever reached
    }
  }

  // `join` is handed what the two arms gave, and a function that makes one value of two.
  branch(test, yes, no, join = (a, b, merge) => merge(a, b)) {
    const { lines } = this, { code } = this.number(test), arms = [[], []];
    const results = [yes, no].map((arm, i) => { this.lines = arms[i]; return arm(); });
    const merge = (a, b) => {
      if (a === b) return a;
      if (a?.items && a.type === b?.type && a.items.length === b.items.length) {
        return { type: a.type, items: a.items.map((item, i) => merge(item, b.items[i])) };
      }
      if (!a || !b || !isNumber(a) || !isNumber(b)) {
        const unset = [a, b].find((value) => value?.type === "unusable");
        return unset ?? { type: "unusable", why: "its branches give it different kinds of value" };
      }
      const merged = this.variable(widest(a.type, b.type));
      [a, b].forEach((value, i) => arms[i].push(`var ${merged.code} = ${value.code};`));
      return merged;
    };
    const result = join(...results, merge);
    (this.lines = lines).push(`if (${code} !== 0) {`, arms[0].join("\n"), "} else {", arms[1].join("\n"), "}");
    return result;
  }

  // ---- Values.

  number(value) { return isNumber(value) ? value : this.refuse(`a number is needed here, not ${inWords(value)}`); }

  itemsOf(value) {
    if (value.type !== "array") return value.items ?? this.refuse(`a vector is needed here, not ${inWords(value)}`);
    if (value.shape[0] > LONGEST_VECTOR) this.refuse(`a page takes an array of over ${LONGEST_VECTOR} only by an index`);
    return Array.from({ length: value.shape[0] }, (_, i) => this.item(value, literal("int", i)));
  }

  item(value, index) {
    if (this.number(index).type !== "int") this.refuse("an index must be a whole number: use int() or round()");
    if (value.type === "array") {
      const [length, ...shape] = value.shape, stride = shape.reduce((a, b) => a * b, 1);
      const row = this.apply("int", place, index, literal("int", length));
      const start = this.store("int", `${value.start.code} + ${stride} * ${row.code}`);
      return shape.length ? { ...value, shape, start } : this.store(value.of, `${this.tool(value.numbers)}[${start.code}]`);
    }
    const items = this.itemsOf(value).map((item) => ({ ...item, known: undefined }));
    if (items.at(index.known ?? Infinity)) return items.at(index.known);
    if (value.type === "tuple" && index.known !== undefined) this.refuse(`${inWords(value)} has no index ${index.known}`);
    if (new Set(items.map((item) => this.number(item).type)).size > 1) {
      this.refuse("a tuple that is indexed by a variable must hold only floats, or only whole numbers");
    }
    const at = this.apply("int", place, index, literal("int", items.length));
    return this.store(items[0]?.type ?? "float", `[${items.map(({ code }) => code)}][${at.code}]`);
  }

  doubles(address, length) {
    const items = Array.from({ length }, (_, i) => this.store("float", `doubles[(${address} >> 3) + ${i}]`));
    return { type: "vector", items };
  }

  sense({ row, isOther }, name) {
    const offers = [...about.rules.fields, ...(isOther ? ["contact"] : ["random()", "normal()"])];
    if (!offers.includes(name)) this.refuse(`${isOther ? "the other" : "a"} cell has no ${name}, only ${offers.join(", ")}`);
    const column = name.endsWith("()") ? "rng" : isOther && name === "position" ? "image" : name;
    const [offset, type] = about.records.SENSES.fields[column], address = `${row} + ${offset}`;
    if (column === "rng") return this.store("float", `${this.tool(name === "random()" ? kernels.uniform : kernels.normal)}(${address})`);
    if (name === "memory" && !this.memorySize) this.refuse("the cells have no memory, since no rule is in that slot");
    if (type === "float64") return this.doubles(address, name === "memory" ? this.memorySize : this.dim);
    const mayBeLarge = name === "time" || name === "run";  // the others fit into their lower 32 bits
    return this.store("int", mayBeLarge ? `${this.tool(wholeAt)}(${address})` : `words[(${address}) >> 2]`);
  }

  // As NumPy does it: a single number goes with each item of a vector.
  itemByItem(compute, values) {
    if (values.every(isNumber)) return compute(...values);
    if (values.some(({ type }) => type === "tuple")) this.refuse("a page does no arithmetic on tuples. Use [0] and [1]");
    const all = values.map((value) => (isNumber(value) ? [value] : this.itemsOf(value)));
    const [length = 1, other = length] = all.map((items) => items.length).filter((n) => n !== 1);
    if (other !== length) this.refuse(`it combines vectors of ${length} and ${other}`);
    return { type: "vector", items: Array.from({ length }, (_, i) => compute(...all.map((items) => items[i] ?? items[0]))) };
  }

  combine(sign, a, b) {
    if (!isNumber(a) || !isNumber(b)) {
      const compute = ON_VECTORS[sign] ?? this.refuse(`a page has no ${sign} for vectors`);
      return this.itemByItem((x, y) => this.apply("float", compute, x, y), [a, b]);
    }
    const type = sign === "/" ? "float" : widest(a.type, b.type, "int");
    if (sign !== "**" || b.type === "float") return this.operate(type, ON_FLOATS[sign], a, b);
    if (type === "float" || (a.known !== undefined && b.known < 0)) return this.operate("float", toWholePower, a, b);
    if (b.known < 0 || (b.negated && b.known === undefined)) {
      // This waits, since the base may be a parameter that can yet become a float.
      this.objection ??= new RuleError(
        "a whole number to a negative power gives 0 in compiled code. Make the base a float, as in 2.0**-k", this.line);
    }
    return this.operate(type, wholeToWholePower, a, b);
  }

  // A name from outside the rule, such as "math.sin", or undefined.
  outside({ kind, text, of, name }) {
    if (kind === "name") return this.names.has(text) ? undefined : text;
    return kind === "field" && of.kind === "name" && this.outside(of) ? `${of.text}.${name}` : undefined;
  }

  call(name, values) {
    const [first, second] = values, [compute, count, type] = FUNCTIONS.get(name) ?? [];
    if (name === "round" && second?.type === "int" && values.length === 2) return this.apply("float", roundTo, ...values);
    const once = (...numbers) => this.apply(type ?? widest(...numbers.map((x) => x.type), "int"), compute, ...numbers);
    if (values.length === count) return name.startsWith("np.") ? this.itemByItem(once, values) : once(...values);
    if (compute) this.refuse(`${name} takes ${count === 1 ? "one number" : "two numbers"}, got ${values.length}`);
    if (name === "len" && values.length === 1) return given("int", first.shape?.[0] ?? this.itemsOf(first).length);
    if (!FOLDS.has(name)) this.refuse(`a page has no function ${name}`);
    const isSum = name.endsWith("sum"), items = values.length === 1 ? this.itemsOf(first) : values;
    if (!items.length || (isSum && (second || first.type === "tuple"))) this.refuse(`${name} takes one vector`);
    const common = widest(...items.map((item) => this.number(item).type), isSum && "int");
    return { ...items.reduce((a, b) => this.apply(common, FOLDS.get(name), a, b)), known: undefined };
  }

  value(node) {
    this.line = node.line;
    if (++this.depth > DEEPEST_RULE) throw tooDeep(node.line);
    const name = this.outside(node), read = EXPRESSIONS[node.kind];
    if (name && !CONSTANTS.has(name)) this.refuse(`${name} is not defined. A page knows a rule's arguments, and no globals`);
    if (!read) this.refuse(`a page cannot use ${node.kind === "list" ? "a list. Write a tuple" : node.text ?? node.kind}`);
    const value = name ? literal("float", CONSTANTS.get(name)) : read(this, node);
    const unusable = [value, ...value.items ?? []].find(({ type }) => type === "unusable");
    if (unusable) this.refuse(`${node.text ?? "the result"} cannot be used: ${unusable.why}`);
    this.depth--;
    return value;
  }

  // ---- Statements.

  bind(place, value) {
    if (place.kind === "name") return this.names.set(place.text, { ...value, known: undefined });
    const items = this.itemsOf(value);
    if (items.length !== place.items.length) this.refuse(`it unpacks ${items.length} values into ${place.items.length} names`);
    return place.items.forEach((one, i) => this.bind(one, items[i]));
  }

  // Returns the names as they are after the statements, or null if every way through them returns.
  // `answer` emits what becomes of a returned value.
  run(statements, names, answer) {
    this.names = new Map(names);
    for (const statement of statements) {
      const { kind, line, test, yes, no } = statement, before = this.names;
      this.lines.push(`at.line = ${(test ?? statement).line};`);
      if (kind === "if") {
        const arms = [yes, no].map((body) => () => this.run(body, before, answer));
        this.names = this.branch(this.value(test), ...arms, mergeNames);
        if (!this.names) return null;
      } else if (kind === "assign") {
        const value = this.value(statement.value);
        if (statement.inPlace && !isNumber(value)) this.refuse("a page changes no vector in place. Write v = v + w");
        statement.places.forEach((place) => this.bind(place, value));
      } else if (kind === "return") {
        answer(this.value(statement.value), line);
        return null;
      }
    }
    return this.names;
  }
}

// The names after an `if`, of which an arm that returns has none.
function mergeNames(a, b, merge) {
  return a && b ? new Map([...a].map(([name, value]) => [name, merge(value, b.get(name))])) : a ?? b;
}

// `a and b` and `a < b < c` go on to the right only while they must.
function lazily(t, signs, first, next) {
  return signs.reduce((sofar, sign, i) => {
    const arms = [() => next(i), () => sofar];
    return t.branch(sofar, ...(sign === "or" ? arms.reverse() : arms));
  }, first);
}

const EXPRESSIONS = {
  True: () => literal("bool", 1),
  False: () => literal("bool", 0),
  number(t, { text }) {
    const value = Number(text.replaceAll("_", ""));
    if (/[.e]/i.test(text)) return literal("float", value);
    if (value >= 2 ** 53 || (text[0] === "0" && value)) t.refuse(`a page cannot read the whole number ${text}. Write ${value.toExponential()}`);
    return literal("int", value);
  },
  name: (t, { text }) => t.names.get(text),
  tuple: (t, { items }) => ({ type: "tuple", items: items.map((item) => t.value(item)) }),
  choice: (t, { test, yes, no }) => t.branch(t.value(test), () => t.value(yes), () => t.value(no)),
  logic: (t, { signs, items }) => lazily(t, signs, t.value(items[0]), (i) => t.number(t.value(items[i + 1]))),
  comparison(t, { signs, items }) {
    let right = t.value(items[0]);
    const compare = (i) => t.apply("bool", COMPARISONS[signs[i]], right, right = t.value(items[i + 1]));
    return lazily(t, signs.slice(1), compare(0), (i) => compare(i + 1));
  },
  arithmetic: (t, { signs, items }) =>
    signs.reduce((sofar, sign, i) => t.combine(sign, sofar, t.value(items[i + 1])), t.value(items[0])),
  unary(t, { sign, of }) {
    const value = t.value(of);
    if (sign !== "not" && !isNumber(value)) return t.combine("*", literal("int", SIGNS[sign](1)), value);
    return { ...t.operate(sign === "not" ? "bool" : widest(value.type, "int"), SIGNS[sign], value), negated: sign === "-" };
  },
  index(t, { of, index }) {
    const value = t.value(of), at = t.value(index), axes = at.type === "tuple" ? at.items : [at];
    if (axes.length > (value.shape?.length ?? 1)) t.refuse(`it has ${axes.length} indices, which is too many`);
    return axes.reduce((row, i) => t.item(row, i), value);
  },
  field(t, { of, name }) {
    const value = t.value(of), shape = value.type === "vector" ? [value.items.length] : value.shape;
    if (value.type === "cell") return t.sense(value, name);
    if (name !== "shape" || !shape) t.refuse(`a page knows no .${name} of ${inWords(value)}`);
    return { type: "tuple", items: shape.map((length) => given("int", length)) };
  },
  call(t, { of, items }) {
    if (t.outside(of)) return t.call(t.outside(of), items.map((item) => t.value(item)));
    const owner = of.kind === "field" && t.value(of.of);
    if (owner.type !== "cell" || items.length) t.refuse("a page calls only its own functions, cell.random() and cell.normal()");
    return t.sense(owner, `${of.name}()`);
  },
};

export { Translator, given, inWords, isNumber, literal };
