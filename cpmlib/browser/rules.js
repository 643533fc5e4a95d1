// Puts a rule, { source, parameters }, into its slot, as rule_compiler.py does in Python. The engine
// calls it by its place in the module's table.

import { about, addToTable, heap, linked } from "./machine.js";
import { RuleError, parse } from "./syntax.js";
import { Translator, given, inWords, isNumber, literal } from "./translate.js";

const SLOTS = ["memory", "align", "cue", "tau", "kappa", "ground"];  // the others need the memory's size
const MOST_PARAMETERS = 50;

// A module that exports its one import, (i32, i32, i32) → i32, since a table takes no plain function.
const RELAY = new WebAssembly.Module(new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0, 1, 8, 1, 96, 3, 127, 127,
  127, 1, 127, 2, 7, 1, 1, 101, 1, 102, 0, 0, 7, 5, 1, 1, 102, 0, 0]));

const cellsGiven = (slot) => (slot === "align" ? 2 : 1);
const wanted = (slot, dim) => about.rules.must_return[slot].replaceAll("{dim}", dim);

// What to write instead, if a line at fault has one of these.
const HINTS = [
  [/\^/, "A power is written **."],
  [/(^|[^.]|\b(?!cell\b)\w+\.)\b(random|normal)\b|\b(random|normal)\b(?!\(\))/, "Random numbers come from cell.random() and cell.normal()."],
  [/\w *@|\bdot\b|\bnorm\b|\.sum\(\)/, "A dot product is written np.sum(a * b)."],
  [/(^|[^.\w])(sin|cos|exp|log|sqrt|pow|pi|inf)\b/, "Write math.sin, math.pi, math.inf and so on."],
  [/&|\||\bif .* in /, "Join comparisons with and, or and not."],
  [/^def ground\((cell|x, *y)\b/, "A ground is given one place x, with the coordinates x[0] and x[1]."],
  [/^\w+ *=/, "Make it a parameter, as in def cue(cell, s=0.01)."],
  [/(^|[^.\w])\d+,\d*[1-9]\d*(?![.\w])/, "A decimal is written with a point, as in 0.5."],
];

// The error again, with its `opening` and the line at fault.
function located(opening, error, source) {
  if (!(error instanceof RuleError)) return error;
  const text = source.split(/\r\n?|\n/)[error.line - 1]?.slice(0, 200) ?? "";
  const hint = opening.endsWith("compile") && HINTS.find(([sign]) => sign.test(text.split("#")[0]))?.[1];
  const lines = [`${opening}: ${error.message}`, error.line && `  line ${error.line}: ${text.trim()}`, hint];
  return new RuleError(lines.filter(Boolean).join("\n"), error.line);
}

// The value that stands after a parameter's `=`.
function presetOf(node) {
  if (node.kind === "tuple" || node.kind === "list") return node.items.map(presetOf);
  const { known } = new Translator().value(node);
  if (known === undefined) throw new RuleError("a parameter's value must be a plain number, or a tuple of them", node.line);
  return known;
}

// A function that gives the parameter to a Translator, as floats or else as it was given.
function parameter(name, value, line) {
  const isRow = (row) => Array.isArray(row) || ArrayBuffer.isView(row), shape = [];
  let flat = [value];
  while (flat.length && flat.every((row) => isRow(row) && row.length === flat[0].length)) {
    shape.push(flat[0].length);
    flat = flat.flatMap((row) => Array.from(row));
  }
  const allowed = (x) => typeof x === "boolean" || (typeof x === "number" && !Number.isNaN(x))
    || (shape.length && (x === null || Number.isNaN(x)));  // JSON writes NaN as null
  if (!flat.every(allowed)) throw new RuleError(`its parameter ${name} must be a number or an array of numbers`, line);
  const numbers = Float64Array.from(flat, (x) => x ?? NaN), isWhole = numbers.every(Number.isSafeInteger);
  return (asFloat) => {
    const type = asFloat || !isWhole ? "float" : "int";
    return shape.length ? { type: "array", of: type, numbers, shape, start: given("int", 0) } : given(type, numbers[0]);
  };
}

// The arguments that the engine gives: a site, a cell, or a cell and an other.
function question(t, slot) {
  if (slot === "ground") return [t.doubles("question", t.dim)];
  const cell = { type: "cell", row: "question" }, { size, fields } = about.records.SENSES;
  if (slot !== "align") return [cell];
  const row = t.store("int", `question + ${size} * words[(question + ${fields.other[0]}) >> 2]`).code;
  return [cell, { type: "cell", row, isOther: true }];
}

function checkAnswers(answers, slot, { dim, memorySize }) {
  const isDirection = slot === "cue" || slot === "align";
  for (const answer of answers) {
    let fits = isDirection && answer.items?.length === dim;
    if (slot === "memory") fits = (answer.items?.length ?? 1) === memorySize;
    else if (isNumber(answer)) fits = isDirection ? slot === "align" : answers.some(({ type }) => type !== "bool");
    if (!fits) throw new RuleError(`it must return ${wanted(slot, dim)}, but returns ${inWords(answer)}`, answer.line);
    if (isNumber(answer) ? !isNumber(answers[0]) : answer.type !== answers[0].type) {
      throw new RuleError("its branches give different kinds of value, such as a tuple and an array", answer.line);
    }
  }
}

// One try at translating, with these values for the parameters.
function translated(definition, slot, dim, memorySize, values) {
  const t = new Translator(dim, memorySize), all = [...question(t, slot), ...values], answers = [];
  function answer(value, line) {
    if (!isNumber(value) && !value.items) value = { type: "vector", items: t.itemsOf(value) };
    answers.push({ ...value, line });
    // A weight stands for so much of the other's polarity. In 2D the engine reads a third number too.
    const isWeight = slot === "align" && isNumber(value);
    const items = isWeight ? t.combine("*", value, t.sense(all[1], "polarity")).items : value.items ?? [value];
    const padding = slot === "cue" || slot === "align" ? [literal("int", 0)] : [];
    [...items, ...padding].forEach((item, i) => t.lines.push(`doubles[(answer >> 3) + ${i}] = ${t.number(item).code};`));
    t.lines.push("return 1;");
  }
  const unset = [...definition.locals].map((name) => [name, { type: "unusable", why: "it may have no value yet. Set it first, or in every branch" }]);
  if (t.run(definition.body, [...unset, ...definition.parameters.map(({ name }, i) => [name, all[i]])], answer)) {
    const nothing = answers.length ? "nothing in some cases" : "nothing";
    throw new RuleError(`it must return ${wanted(slot, dim)}, but returns ${nothing}`, definition.lastLine);
  }
  checkAnswers(answers, slot, t);

  const at = { line: definition.line, error: null }, tools = t.tools.map((_, i) => `t${i}`);
  // An exception may not pass through the engine, so it waits in `at`.
  const code = `"use strict"; return (question, answer) => { const { doubles, words } = heap;
    try {\n${t.lines.join("\n")}\n} catch (error) { at.error = error; return 0; } };`;
  return { at, memorySize, objection: t.objection, ask: new Function("heap", "at", ...tools, code)(heap, at, ...t.tools) };
}

// The results of those `choices` that `attempt` accepts. If none, the refusal that came furthest.
function accepted(choices, attempt) {
  const results = [], refusals = [];
  for (const choice of choices) {
    try {
      results.push(attempt(choice));
    } catch (error) {
      if (!(error instanceof RuleError)) throw error;
      refusals.push(error);
    }
  }
  if (results.length) return results;
  throw refusals.reduce((a, b) => (b.line > a.line ? b : a));
}

const parametersOf = (definition, slot) => definition.parameters.slice(cellsGiven(slot));

// As in Python, parameters become floats where the rule allows it. And since an array's type has no
// length, a memory's size is the one that it gives back.
function bestTranslation(definition, slot, dim, memorySize, makers) {
  const sizes = slot === "memory" ? Array.from({ length: about.rules.most_memory }, (_, i) => i + 1) : [memorySize];
  function attempt(floats) {
    const values = makers.map((make, i) => make(floats[i]));
    const found = accepted(sizes, (size) => translated(definition, slot, dim, size, values));
    if (found.length > 1) throw new RuleError("the length of its array is not plain. Return a tuple", definition.line);
    return { ...found[0], floats };
  }
  let [best] = accepted([makers.map(() => true), makers.map(() => false)], attempt);
  for (const i of makers.keys()) {
    if (!best.floats[i]) [best] = accepted([best.floats.with(i, true), best.floats], attempt);
  }
  if (best.objection) throw best.objection;
  return best;
}

// A `source` with several rules names each after its slot.
function compileRule({ source, parameters = {} }, slot, dim, memorySize) {
  let title = `the ${slot} rule`;
  try {
    const all = parse(source), definition = all.length === 1 ? all[0] : all.findLast(({ name }) => name === slot);
    if (!definition) throw new RuleError(`of several defs, one must be called ${slot}`, all[1].line);
    if (definition.name !== slot) title += ` ${definition.name}`;

    const refuse = (why) => { throw new RuleError(why, definition.line); };
    const own = parametersOf(definition, slot);
    const unknown = Object.keys(parameters).find((key) => !own.some(({ name }) => name === key));
    if (definition.parameters.length < cellsGiven(slot)) {
      refuse(`it must take ${{ align: "two cells, as in f(cell, other)", ground: "a position" }[slot] ?? "a cell"}`);
    }
    if (own.length > MOST_PARAMETERS) refuse(`it has ${own.length} parameters, and a page takes ${MOST_PARAMETERS}`);
    if (unknown !== undefined) refuse(`it has no parameter ${unknown}`);
    const makers = own.map(({ name, preset }) => {
      if (Object.hasOwn(parameters, name)) return parameter(name, parameters[name], definition.line);
      if (!preset) refuse(`its parameter ${name} needs a value, as in ${name}=1.0`);
      return parameter(name, presetOf(preset), definition.line);
    });
    return { ...bestTranslation(definition, slot, dim, memorySize, makers), title, source };
  } catch (error) {
    throw located(`${title} does not compile`, error, source);
  }
}

function compileRules(model) {
  const rules = {};
  for (const slot of SLOTS.filter((name) => model[name]?.source !== undefined)) {
    rules[slot] = compileRule(model[slot], slot, model.dim, rules.memory?.memorySize ?? 0);
  }
  return rules;
}

// The rules of a model, by their slots, each with its `address`. Runs of one model share them.
function linkRules(model) {
  if (linked.has(model)) return linked.get(model);
  linked.set(model, compileRules(model));
  for (const rule of Object.values(linked.get(model))) {
    rule.address = addToTable(new WebAssembly.Instance(RELAY, { e: { f: rule.ask } }).exports.f);
  }
  return linked.get(model);
}

// Why a rule has stopped this run, as in faults.py.
function ruleFault(run) {
  const { dim } = run.model, slot = about.rules.faults[run.tally("fault")], cell = run.tally("culprit");
  const rule = run.rules[slot] ?? run.rules.ground, shown = (values) => values.map((x) => +x.toPrecision(6)).join(", ");
  const site = `x = (${shown(run.tally("asked").slice(0, dim))})`, { error, line } = rule.at;
  if (slot === "wall") {
    return new RuleError(`${rule.title} has a wall at ${site}, where cell ${cell} starts. Move the wall`);
  }
  const length = { cue: dim, align: dim, memory: rule.memorySize }[slot] ?? 1;
  const why = error?.message ?? `it must return ${wanted(slot, dim)}, but gives ${shown(run.tally("answer").slice(0, length))}`;
  const when = `${slot === "ground" ? `at ${site} ` : ""}for cell ${cell} at time ${run.tally("time")}`;
  return located(`${rule.title} failed ${when}`, new RuleError(why, line), rule.source);
}

export { SLOTS, compileRule, compileRules, linkRules, located, parametersOf, presetOf, ruleFault };
