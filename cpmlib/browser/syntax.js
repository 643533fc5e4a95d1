// Reads the text of rules into a tree. It knows a small part of Python, and refuses the rest.

const LONGEST_RULE = 10000, DEEPEST_RULE = 60;  // characters, and levels of nesting
const KEYWORDS = new Set(`and as assert async await break class continue def del elif else except finally
  for from global if import in is lambda nonlocal not or pass raise return try while with yield
  True False None __debug__`.split(/\s+/));
const PREAMBLE = /^(import (math|numpy as np|cpmlib( as cpm)?)|from typing import Any|@ (cpm \. |cpmlib \. )?rule)$/;
const DIGITS = String.raw`\d+(?:_\d+)*`;
const TOKEN = new RegExp([
  String.raw`(?<blank>[ \t]+|#[^\n]*|\\\n(?=[ \t]*\S))`,
  String.raw`(?<newline>\n[ \t]*)`,
  String.raw`(?<string>r?(?<quote>"""|''')(?:\\[^]|[^\\])*?\k<quote>|r?(?<mark>["'])(?!\k<mark>{2})(?:\\[^]|[^\\\n])*?\k<mark>)`,
  String.raw`(?<number>(?:${DIGITS}(?:\.(?:${DIGITS})?)?|\.${DIGITS})(?:[eE][-+]?${DIGITS})?)(?![\p{XIDC}.])`,
  String.raw`(?<name>[\p{XIDS}_]\p{XIDC}*)`,
  String.raw`(?<sign>->|\.\.\.|(?:\*\*|//|[-+*/%<>=])=?|!=|[()[\],:|@]|\.(?!\d))`,
].join("|"), "uy");

// A reader's mistake, or a limit of the page. `line` counts from 1.
class RuleError extends Error {
  name = "RuleError";
  constructor(message, line) { Object.assign(super(message), { line }); }
}

const tooDeep = (line) => new RuleError(`it is nested more than ${DEEPEST_RULE} deep, which is a page's limit`, line);

// Why the tokenizer has stopped at `rest`. A character that cannot be seen is named by its number.
function unreadable(rest) {
  const [part] = rest.match(/^[\w.]+|^./su), code = part.codePointAt(0).toString(16).toUpperCase().padStart(4, "0");
  if (/^\p{Zs}/u.test(part)) return `it has a no-break or other special space (U+${code}). Type a plain one`;
  if (/^\p{C}/u.test(part)) return `it has an invisible character (U+${code}). Type the line again`;
  return `a page cannot read ${JSON.stringify(part)}`;
}

// The keyword that a word is one slip away from: a letter too many, too few, wrong or swapped.
function meantFor(word) {
  const typed = word.toLowerCase(), shortened = (one) => [...one].map((_, i) => one.slice(0, i) + one.slice(i + 1));
  if (typed === "elseif") return "elif";
  return ["return", "else", "elif", "def", "if", "pass"].find((keyword) => (keyword.length < 4
    ? [...keyword].sort().join() === [...typed].sort().join()
    : [keyword, ...shortened(keyword)].some((one) => one === typed || shortened(typed).includes(one))));
}

// As in Python, a line ends only outside brackets, and its indentation opens and closes blocks.
function tokensOf(source) {
  const text = `\n${source.replace(/\r\n?/g, "\n")}\n`;
  const tokens = [], indents = [""], open = [];
  let line = 0, indent = null;  // the indent is null once a line has begun
  const push = (kind, text = kind, span = null) => tokens.push({ kind, text, line, span });
  function beginLine() {
    if (indent !== indents.at(-1) && indent.startsWith(indents.at(-1))) {
      indents.push(indent);
      push("an indent");
    }
    if (!indents.includes(indent)) throw new RuleError("its indent matches no line above", line);
    for (; indent !== indents.at(-1); indents.pop()) push("the end of the block");
    indent = null;
  }

  for (TOKEN.lastIndex = 0; TOKEN.lastIndex < text.length;) {
    const rest = text.slice(TOKEN.lastIndex, TOKEN.lastIndex + 20), found = TOKEN.exec(text);
    if (!found || found[0].includes("\0")) throw new RuleError(unreadable(rest), line);
    const kind = Object.keys(found.groups).find((name) => found.groups[name]), word = found[0].normalize("NFKC");
    if (kind === "newline" && !open.length) {
      if (indent === null && tokens.length) push("the end of the line");
      indent = word.slice(1);
    } else if (kind !== "blank" && kind !== "newline") {
      const decimal = /^0+[1-9]\d*$/.test(word) && text.slice(0, found.index).match(/(\d+),$/);
      if (decimal) throw new RuleError(`a decimal is written with a point: ${decimal[1]}.${word}`, line);
      if (indent !== null) beginLine();
      push(kind === "sign" || KEYWORDS.has(word) ? word : kind, word, [found.index - 1, TOKEN.lastIndex - 1]);
      if (word === "(" || word === "[") open.push(tokens.at(-1));
      if (word === ")" || word === "]") open.pop();
    }
    line += word.split("\n").length - 1;
  }
  if (open.length) throw new RuleError(`its ${open.at(-1).text} is never closed`, open.at(-1).line);
  line = tokens.at(-1)?.line ?? 1;
  indents.slice(1).forEach(() => push("the end of the block"));
  push("the end");
  return tokens;
}

// Returns each `def` as { name, line, parameters, body, locals }. Any other node is { kind, line, ... }.
function parse(source) {
  if (source.length > LONGEST_RULE) {
    throw new RuleError(`it has ${source.length} characters, and a page takes ${LONGEST_RULE}`);
  }
  const tokens = tokensOf(source);
  let at = 0, depth = 0, locals;
  const sees = (...kinds) => kinds.includes(tokens[at].kind);
  const take = (...kinds) => (sees(...kinds) ? tokens[at++] : null);
  const node = (kind, parts) => ({ kind, line: tokens[at - 1].line, ...parts });

  function refuse(wanted) {
    const { kind, text, line } = tokens[at], found = /^(the|an) /.test(kind) ? kind : `"${text.slice(0, 20)}"`;
    const unknown = KEYWORDS.has(kind) && !/^(def|if|elif|else|return|and|or|not)$/.test(kind);
    throw new RuleError(unknown ? `a page cannot run ${found}` : `expected ${wanted}, but found ${found}`, line);
  }
  const expect = (kind) => take(kind) ?? refuse(kind === "name" ? "a name" : /^\w/.test(kind) ? kind : `"${kind}"`);

  function nested(read) {
    if (++depth > DEEPEST_RULE) throw tooDeep(tokens[at].line);
    const result = read();
    depth--;
    return result;
  }

  function separated(read, ...ends) {
    const items = [];
    while (!sees(...ends)) {
      items.push(read());
      if (!take(",")) break;
    }
    return items;
  }

  // One expression, or with a comma a tuple.
  function several() {
    const first = expression();
    if (!take(",")) return first;
    return node("tuple", { items: [first, ...separated(expression, ")", "]", "=", "the end of the line")] });
  }

  function atom() {
    const token = take("number", "name", "True", "False", "string", "None", "...", "(", "[") ?? refuse("a value");
    if (token.kind !== "(" && token.kind !== "[") return token;
    const inside = token.kind === "(" ? several() : node("list", { items: separated(expression, "]") });
    expect(token.kind === "(" ? ")" : "]");
    return inside;
  }

  function primary() {
    for (let of = atom(); ;) {
      if (take(".")) of = node("field", { of, name: expect("name").text });
      else if (take("(")) of = node("call", { of, items: separated(expression, ")"), end: expect(")") });
      else if (take("[")) of = node("index", { of, index: several(), end: expect("]") });
      else return of;
    }
  }

  const prefixed = (signs, next) => function read() {
    const sign = take(...signs);
    return sign ? node("unary", { sign: sign.kind, of: nested(read) }) : next();
  };
  const joined = (kind, signs, next) => () => {
    const items = [next()], between = [];
    while (sees(...signs)) {
      between.push(take(...signs).kind);
      items.push(next());
    }
    return between.length ? node(kind, { signs: between, items }) : items[0];
  };

  // From the tightest to the loosest.
  const signed = prefixed(["-", "+"], () => {
    const base = primary();
    return take("**") ? node("arithmetic", { signs: ["**"], items: [base, nested(signed)] }) : base;
  });
  const terms = joined("arithmetic", ["+", "-"], joined("arithmetic", ["*", "/", "//", "%"], signed));
  const comparison = joined("comparison", ["<", ">", "<=", ">=", "==", "!="], joined("|", ["|"], terms));
  const either = joined("logic", ["or"], joined("logic", ["and"], prefixed(["not"], comparison)));
  const expression = () => nested(() => {
    const yes = either();
    return take("if") ? node("choice", { yes, test: either(), no: expect("else") && expression() }) : yes;
  });

  function target(place) {
    if (place.kind === "name") locals.add(place.text);
    else if (place.kind === "tuple") place.items.forEach(target);
    else throw new RuleError("a rule cannot change its cell, nor in a page any vector. Return a tuple", place.line);
    return place;
  }

  function action() {
    if (take("pass")) return node("pass");
    if (take("return")) return node("return", { value: several() });
    if (take("string")) return node("pass");
    const places = [several()], update = take("+=", "-=", "*=", "/=", "//=", "%=", "**=");
    if (update) {
      const value = node("arithmetic", { signs: [update.kind.slice(0, -1)], items: [places[0], several()] });
      return node("assign", { places: places.map(target), value, inPlace: true });
    }
    if (sees("the end of the line")) throw new RuleError("this line does nothing. Is a return missing?", tokens[at].line);
    const annotation = places[0].kind === "name" && take(":") && expression();
    do places.push(expect("=") && several()); while (sees("=") && !annotation);
    return node("assign", { value: places.pop(), places: places.map(target) });
  }

  // Python takes a misspelt keyword for a name, and stumbles only over what follows it.
  function mindingSpelling(read) {
    const [first, second] = tokens.slice(at, at + 2);
    try {
      return read();
    } catch (error) {
      const meant = first.kind === "name" && !/^[,.]$|=$/.test(second.kind) && meantFor(first.text);
      throw meant ? new RuleError(`Python has no word ${first.text}. Did you mean ${meant}?`, first.line) : error;
    }
  }

  const oneLine = () => mindingSpelling(() => {
    const statement = action();
    expect("the end of the line");
    return statement;
  });

  const conditional = () => nested(() => node("if", {
    test: expression(), yes: block(), no: take("elif") ? [conditional()] : take("else") ? block() : [],
  }));

  function block() {
    expect(":");
    if (!take("the end of the line")) return [oneLine()];
    expect("an indent");
    const body = [];
    while (!take("the end of the block")) body.push(take("if") ? conditional() : oneLine());
    return body;
  }

  // `span` is where its value stands in the source.
  function argument() {
    const name = expect("name").text;
    if (take(":")) expression();
    if (!take("=")) return { name };
    const first = tokens[at], preset = expression();
    return { name, preset, span: [first.span[0], tokens[at - 1].span[1]] };
  }

  function definition() {
    const { text: name, line } = expect("def") && expect("name");
    const parameters = expect("(") && separated(argument, ")");
    parameters.forEach((one, i) => parameters.slice(0, i).forEach((earlier) => {
      if (earlier.name === one.name) throw new RuleError(`it has two arguments called ${one.name}`, line);
      if (earlier.preset && !one.preset) throw new RuleError(`${one.name} needs a value, as ${earlier.name} has one`, line);
    }));
    if (expect(")") && take("->")) expression();
    locals = new Set();
    const body = block(), lastLine = tokens.slice(0, at).findLast(({ span }) => span).line;
    return { name, line, parameters, locals, body, lastLine };
  }

  const definitions = [];
  while (!sees("the end")) {
    const end = tokens.findIndex(({ kind }, i) => i > at && kind === "the end of the line");
    if (PREAMBLE.test(tokens.slice(at, end).map(({ text }) => text).join(" "))) at = end + 1;
    else definitions.push(mindingSpelling(definition));
  }
  if (!definitions.length) refuse("def");
  return definitions;
}

export { DEEPEST_RULE, RuleError, parse, tooDeep };
