// A live view's text box. The text is all that there is to a hypothesis: each `def` is named after
// its slot, and a parameter's slider writes its number into the text.

import { element, makeSlider } from "./controls.js";
import { copied } from "./link.js";
import { ENGINE } from "cpmlib:python";

const TYPING_PAUSE = 700;  // ms
const EDITOR = `
  <style>
    .editor { grid-area: editor; display: grid; gap: 4px; min-width: 0; margin: 2px 0 4px; }
    select { min-height: 36px; max-width: 100%; font: inherit; }
    select, textarea { color: #222; background: white; border: 1px solid #888; border-radius: 6px; }
    textarea { box-sizing: border-box; width: 100%; padding: 6px 8px; resize: vertical; tab-size: 4;
      font: 14px/1.4 monospace; }
    @media (pointer: coarse) { textarea { font-size: 16px; } }  /* or a phone zooms in */
    summary { cursor: pointer; font-size: .92em; padding: 4px 0; }
    .parameters[inert] { opacity: .4; }
    .verdict { white-space: pre-wrap; overflow-wrap: anywhere; }
    .verdict.mistake, .verdict.waits { border-left: 4px solid #D55E00; padding-left: .6em; }
    .verdict.waits { order: -1; }  /* above a text of any length, and beside Run */
  </style>
  <div class="editor" hidden>
    <div class="buttons">
      <select aria-label="Start from"></select>
      <button type="button" class="run">Run</button>
      <button type="button" class="copy">Copy Python</button>
    </div>
    <textarea class="rule" aria-label="Your rule, in Python" spellcheck="false" autocapitalize="off"
      autocorrect="off" autocomplete="off"></textarea>
    <p class="verdict" role="status"></p>
    <div class="sliders parameters"></div>
    <details><summary>What a rule can use</summary>
      <p>Its name says what it returns. <code>cue(cell)</code>: a vector to add to the cell's direction.
        <code>tau(cell)</code>: its persistence time. <code>kappa(cell)</code>: its push.
        <code>align(cell, other)</code>: the weight of a neighbour. <code>memory(cell)</code>: numbers for
        the cell to keep. <code>ground(x)</code>: the cost of lying at a place. You may write several.</p>
      <p>A cell has the vectors <code>position</code>, <code>polarity</code> (its direction), <code>step</code>
        (its last move), <code>outward</code> (away from its neighbours) and <code>memory</code>; the numbers
        <code>index</code>, <code>run</code>, <code>time</code>, <code>volume</code> and <code>touching</code>
        (its neighbours); and <code>random()</code> and <code>normal()</code>. Use <code>if</code>,
        arithmetic and <code>math</code>, but no loops.</p>
    </details>
    <textarea class="python" aria-label="The Python that repeats these runs" rows="8" readonly hidden></textarea>
  </div>`;

// Round numbers from a tenth of a parameter's value to ten times it, and 0.
function stopsAround(value, isWhole) {
  const size = Math.abs(value) || 1, power = Math.floor(Math.log10(size));
  const rungs = [-1, 0, 1].flatMap((k) => [1, 1.5, 2, 3, 4, 5, 6, 8].map((digit) => Number(`${digit}e${power + k}`)))
    .filter((x) => x >= size / 10 && x <= size * 10 && (Number.isInteger(x) || !isWhole));
  return [...new Set([0, value, ...rungs.map((x) => (value < 0 ? -x : x))])].sort((a, b) => a - b);
}

const inPython = (value) => JSON.stringify(value, (_, x) => (x === Infinity ? "∞" : x)).replaceAll('"∞"', "math.inf")
  .replaceAll(",", ", ").replace(/^{.*}$/, "cpm.LinearGradient(**$&)");

// Plain data in the browser's "localStorage" or "sessionStorage", which a reader may have turned off.
function shelf(storage, key) {
  let kept = null;
  return {
    read() {
      try { return kept = JSON.parse(window[storage].getItem(key)) ?? kept; } catch { return kept; }
    },
    write(value) {
      kept = value;
      try { window[storage].setItem(key, JSON.stringify(value)); } catch { /* it lasts as the page does */ }
    },
  };
}

// The box holds one draft, { name, text, waits }. A text from a stranger `waits` for Run.
class Editor {
  earlier = [];  // the hypotheses that ran before this one
  running = { source: "", slots: [] };
  undone = [];
  done = [];  // the browser's own Undo loses track when a script writes the text

  constructor(view) {
    const { starts } = view.plan.editor, menu = view.find("select"), box = view.find(".rule");
    const key = `cpmlib ${location.pathname}#${view.id}`;
    const own = shelf("localStorage", key), inThisTab = shelf("sessionStorage", key);
    Object.assign(this, { view, box, menu, starts, own, inThisTab });
    view.find(".editor").hidden = false;
    menu.onchange = () => this.choose(this.drafts.find(({ name }) => name === menu.value) ?? this.draft);
    view.find(".run").onclick = () => {
      if (this.draft.waits) this.write({ ...this.draft, waits: false });
      this.check();
      view.play(true);
    };
    view.find(".copy").onclick = () => this.copy();
    box.oninput = () => this.typed();
    box.onbeforeinput = (event) => {
      if (event.inputType.startsWith("history")) this.undo(event, event.inputType === "historyRedo");
    };
    box.onkeydown = (event) => this.pressed(event);
    new ResizeObserver(() => this.fitHeight()).observe(view.find(".map"));
    this.resumes = Boolean(inThisTab.read());
    this.open(inThisTab.read() ?? this.drafts[0]);
  }

  // What the menu offers: our starts, and then all that the reader has written.
  get drafts() {
    return [...Object.entries(this.starts).map(([name, text]) => ({ name, text })), ...this.own.read() ?? []];
  }

  freeName(stem) {
    const taken = this.drafts.map(({ name }) => name);
    let name = stem;
    for (let k = 2; taken.includes(name); k++) name = `${stem} ${k}`;
    return name;
  }

  pressed(event) {
    const { box } = this, command = (event.ctrlKey || event.metaKey) && !event.altKey;
    event.stopPropagation();  // the book has shortcuts of its own, such as /
    if (command && /^[zy]$/i.test(event.key)) this.undo(event, event.shiftKey || event.key === "y");
    const line = box.value.slice(0, box.selectionStart).split("\n").at(-1);
    if (event.key === "Backspace" && /^( {4})+$/.test(line)) box.selectionStart -= 4 * (box.selectionStart === box.selectionEnd);
    if (event.key !== "Enter" || event.isComposing) return;
    event.preventDefault();
    if (command) return this.view.find(".run").click();
    const indent = line.match(/^\s*/)[0] + (/:\s*$/.test(line) ? "    " : "");
    box.setRangeText(`\n${indent}`, box.selectionStart, box.selectionEnd, "end");
    this.typed();
  }

  // Typing into one of our starts begins a new draft, and so overwrites none.
  typed() {
    const { name, waits } = this.draft, text = this.box.value.replace(/\p{Zs}/gu, " ");  // as pasted from a page
    if (!this.timer) this.remember();
    this.write({ name: name in this.starts ? this.freeName("your own") : name, text, waits });
    this.view.find(".parameters").inert = true;  // they would write into a text that has gone
    clearTimeout(this.timer);
    this.timer = setTimeout(() => { this.view.keepLink(); this.check(); }, TYPING_PAUSE);
  }

  remember() {
    this.done.push({ ...this.draft, caret: this.box.selectionStart });
    this.undone = [];
  }

  undo(event, again) {
    const [from, to] = again ? [this.undone, this.done] : [this.done, this.undone];
    event.preventDefault();
    if (!from.length) return;
    const { caret, ...draft } = from.pop();
    to.push({ ...this.draft, caret: this.box.selectionStart });
    this.open(draft);
    this.box.setSelectionRange(caret, caret);
    this.view.keepLink();
  }

  choose(draft) {
    this.remember();
    this.open(draft);
    this.view.keepLink();
  }

  // A text that the reader already has is no stranger's.
  receive(text) {
    this.remember();
    this.open(this.drafts.find((draft) => draft.text === text) ?? { name: this.freeName("from a link"), text, waits: true });
  }

  open(draft) {
    this.write(draft);
    this.view.find(".parameters").replaceChildren();
    this.check();
  }

  // Every change to the text passes through here, and is kept at once.
  write(draft) {
    const { box, menu } = this, { name, text } = this.draft = draft, caret = box.selectionStart;
    if (box.value !== text) Object.assign(box, { value: text, selectionStart: caret, selectionEnd: caret });
    if (!(name in this.starts)) {
      const all = new Map((this.own.read() ?? []).map((one) => [one.name, one])).set(name, draft);
      this.own.write([...all.values()].filter((one) => one === draft || one.text.trim()));
    }
    this.inThisTab.write(draft);
    menu.replaceChildren(...this.drafts.map((one) => element("option", {}, one.name)));
    menu.value = name;
    this.view.find(".python").hidden = true;
    this.fitHeight();
  }

  // What the orange cells are called. They carry the reader's name only while they obey the box.
  get label() {
    if (!this.running.slots.length) return "no rule";
    return this.running.source === this.box.value ? "your rule" : "an earlier rule";
  }

  fitHeight() {
    const { box } = this;
    box.rows = Math.min(20, box.value.split("\n").length + 1);
    while (box.rows < 20 && box.scrollHeight > box.clientHeight) box.rows++;  // lines wrap on a phone
  }

  say(words, kind = "") {
    Object.assign(this.view.find(".verdict"), { textContent: this.said = words, className: `verdict ${kind}` });
    this.box.ariaInvalid = kind === "mistake";
    this.view.draw(true);
  }

  check() {
    clearTimeout(this.timer);
    Object.assign(this, { timer: null, unchecked: !this.draft.waits });
    if (this.draft.waits) this.say("This rule came with a link, and is not running. Read it, and then press Run.", "waits");
    this.view.work();
  }

  // A rule that has failed may run with other settings.
  retry() {
    if (this.hasFailed) this.check();
  }

  // The view's loop calls this. The cells go on as they were unless the text compiles.
  async inspect(helper) {
    const source = this.box.value;
    this.unchecked = false;
    try {
      const { slots, numbers } = await helper.ask("inspect", { source, dim: this.view.plan.racers[0].model.dim });
      if (source !== this.box.value || this.draft.waits) return;
      this.showSliders({ source, slots }, numbers);
      this.adopt({ source, slots });
    } catch (error) {
      if (error.name !== "RuleError") throw error;
      if (source === this.box.value) this.complain(error);
    }
  }

  showSliders({ source, slots }, numbers) {
    const rewritten = () => numbers.reduceRight((text, { span: [from, to], word }) =>
      (word ? text.slice(0, from) + word + text.slice(to) : text), source);
    const sliders = numbers.map((number) => {
      const { name, value, span } = number, isWhole = !/[.e/]/i.test(source.slice(...span));
      return makeSlider({ label: name, stops: stopsAround(value, isWhole) }, value, (chosen) => {
        number.word = Number.isInteger(chosen) && !isWhole ? chosen.toFixed(1) : String(chosen);
        this.remember();
        this.write({ ...this.draft, text: rewritten() });
        this.adopt({ source: this.box.value, slots });
      });
    });
    this.view.find(".parameters").replaceChildren(...sliders);
    this.view.find(".parameters").inert = false;
  }

  adopt(hypothesis) {
    this.earlier = [...this.earlier.slice(-20), this.running];
    Object.assign(this, { running: hypothesis, hasFailed: false });
    this.say(`The orange cells obey ${hypothesis.slots.length ? `your ${hypothesis.slots.join(" and ")}` : "no rule"}.`);
    this.view.changed(true);
  }

  complain({ message }) {
    const instead = this.running.source ? "The last good rule goes on running." : "The paper's model runs instead.";
    this.say(`${message[0].toUpperCase()}${message.slice(1)}\n${instead}`, "mistake");
  }

  // A rule has failed while it ran. Those before it may fail too, but the reader needs the first.
  fallBack(error) {
    this.running = this.earlier.pop() ?? { source: "", slots: [] };
    if (!this.draft.waits) this.complain(this.hasFailed ||= error);
    this.view.changed(true);
  }

  withRules(model) {
    const { source, slots } = this.running;
    return { ...model, ...Object.fromEntries(slots.map((slot) => [slot, { source }])) };
  }

  async copy() {
    const { view, running } = this, { steps, every, crowd, seed } = view.plan, { model, ownTau } = view.racers[1];
    const add = (words) => { view.find(".verdict").textContent = `${this.said}\n${words}`; };
    if (this.box.value !== running.source) return add("Only a rule that runs can be copied.");
    const tau = Object.keys(ownTau).length && !model.tau.slope
      ? Array.from({ length: model.n_cells }, (_, i) => ownTau[i] ?? model.tau[i] ?? model.tau) : model.tau;
    const fields = Object.entries({ ...model, tau })
      .filter(([name, value]) => inPython(value) !== inPython(ENGINE.defaults.model[name]))
      .map(([name, value]) => `${name}=${running.slots.includes(name) ? name : inPython(value)}`);
    const rules = running.source.replace(/^(@|import |from ).*\n/gm, "").trim().replace(/^def\b/gm, "@cpm.rule\ndef");
    const field = view.find(".python");
    field.hidden = false;
    field.value = [
      `import math\n${/\bAny\b/.test(rules) ? "from typing import Any\n" : ""}${/\bnp\b/.test(rules) ? "\nimport numpy as np" : ""}`,
      `import matplotlib.pyplot as plt\n\nimport cpmlib as cpm\nfrom cpmlib import show\n\n\n${rules}\n\n`,
      `model = cpm.Model(${fields.join(", ")})`,
      `tracks = cpm.simulate(model, steps=${steps}, runs=${crowd + 1}, seed=${seed + 1}, every=${every})`,
      "fig, ax = show.panels()\nshow.paths(ax, tracks)\nplt.show()\n",
    ].join("\n");
    view.round = 0;  // so that the view shows those very runs
    view.changed(true);
    add(`${await copied(field)}: the Python that repeats the orange runs, which have started again.`);
    view.find(".verdict").scrollIntoView({ block: "nearest" });
  }
}

export { EDITOR, Editor };
