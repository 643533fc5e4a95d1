// A live view's text box. The text is all that there is to a hypothesis: each `def` is named after
// its slot, and a parameter's slider writes its number into the text.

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
    .verdict.mistake { border-left: 4px solid #D55E00; padding-left: .6em; }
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

class Editor {
  earlier = [];  // the hypotheses that ran before this one
  running = { source: "", slots: [] };

  constructor(view) {
    const { starts } = view.plan.editor, menu = view.find("select"), box = view.find(".rule");
    Object.assign(this, { view, box, menu });
    view.find(".editor").hidden = false;
    menu.append(...Object.keys(starts).map((name) => element("option", {}, name)));
    menu.onchange = () => this.open(starts[menu.value] ?? this.own);
    view.find(".run").onclick = () => { this.waits = false; this.check(); view.play(true); };
    view.find(".copy").onclick = () => this.copy();
    box.oninput = () => {
      this.fit();
      view.find(".parameters").inert = true;  // they would write into a text that has gone
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.waits || this.check(), TYPING_PAUSE);
    };
    box.onkeydown = (event) => {
      event.stopPropagation();  // the book has shortcuts of its own, such as /
      const line = box.value.slice(0, box.selectionStart).split("\n").at(-1);
      if (event.key === "Backspace" && /^( {4})+$/.test(line)) box.selectionStart -= 4 * (box.selectionStart === box.selectionEnd);
      if (event.key !== "Enter" || event.isComposing) return;
      event.preventDefault();
      const indent = line.match(/^\s*/)[0] + (/:\s*$/.test(line) ? "    " : "");
      if (event.ctrlKey || event.metaKey) view.find(".run").click();
      else document.execCommand("insertText", false, `\n${indent}`);  // the one way that keeps Undo
    };
    new ResizeObserver(() => this.fitHeight()).observe(view.find(".map"));
    this.open(Object.values(starts)[0]);
  }

  // A text from a stranger `waits` for Run.
  open(text, waits = false) {
    Object.assign(this, { waits, unchecked: false });
    this.box.value = text;
    this.fit();
    this.view.find(".parameters").replaceChildren();
    if (waits) this.say("This rule came with the link. Read it, and then press Run.");
    else this.check();
  }

  // After any change to the text. The menu keeps the reader's own, so that a choice there loses nothing.
  fit() {
    const { box, menu } = this, { starts } = this.view.plan.editor;
    const start = Object.keys(starts).find((name) => starts[name] === box.value);
    if (!start && this.own === undefined) menu.append(element("option", {}, "your own"));
    if (!start) this.own = box.value;
    menu.value = start ?? "your own";
    this.view.find(".python").hidden = true;
    this.fitHeight();
  }

  fitHeight() {
    const { box } = this;
    box.rows = Math.min(20, box.value.split("\n").length + 1);
    while (box.rows < 20 && box.scrollHeight > box.clientHeight) box.rows++;  // lines wrap on a phone
  }

  say(words, isMistake = false) {
    this.view.find(".verdict").textContent = words;
    this.view.find(".verdict").classList.toggle("mistake", isMistake);
    this.box.ariaInvalid = isMistake;
  }

  check() {
    clearTimeout(this.timer);
    this.unchecked = true;
    this.view.work();
  }

  // The view's loop calls this. The cells go on as they were unless the text compiles.
  async inspect(helper) {
    const source = this.box.value;
    this.unchecked = false;
    try {
      const { slots, numbers } = await helper.ask("inspect", { source, dim: this.view.plan.racers[0].model.dim });
      if (source !== this.box.value || this.waits) return;
      this.showSliders({ source, slots }, numbers);
      this.adopt({ source, slots });
    } catch (error) {
      if (error.name !== "RuleError") throw error;
      this.complain(error);
    }
  }

  showSliders({ source, slots }, numbers) {
    const rewritten = () => numbers.reduceRight((text, { span: [from, to], word }) =>
      (word ? text.slice(0, from) + word + text.slice(to) : text), source);
    const sliders = numbers.map((number) => {
      const { name, value, span } = number, isWhole = !/[.e/]/i.test(source.slice(...span));
      return makeSlider({ label: name, stops: stopsAround(value, isWhole) }, value, (chosen) => {
        number.word = Number.isInteger(chosen) && !isWhole ? chosen.toFixed(1) : String(chosen);
        this.box.value = rewritten();
        this.fit();
        this.adopt({ source: this.box.value, slots });
      });
    });
    this.view.find(".parameters").replaceChildren(...sliders);
    this.view.find(".parameters").inert = false;
  }

  adopt(hypothesis) {
    if (this.running.source) this.view.keepLink();  // but not as the page opens
    this.earlier = [...this.earlier.slice(-20), this.running];
    Object.assign(this, { running: hypothesis, hasFailed: false });
    this.say(`The orange cells obey ${hypothesis.slots.length ? `your ${hypothesis.slots.join(" and ")}` : "no rule"}.`);
    this.view.changed(true);
  }

  complain({ message }) {
    const instead = this.running.source ? "The last good rule goes on running." : "The paper's model runs instead.";
    this.say(`${message[0].toUpperCase()}${message.slice(1)}\n${instead}`, true);
  }

  // A rule has failed while it ran. Those before it may fail too, but the reader needs the first.
  fallBack(error) {
    this.running = this.earlier.pop() ?? { source: "", slots: [] };
    this.complain(this.hasFailed ||= error);
    this.view.changed(true);
  }

  withRules(model) {
    const { source, slots } = this.running;
    return { ...model, ...Object.fromEntries(slots.map((slot) => [slot, { source }])) };
  }

  async copy() {
    const { view, running } = this, { steps, every, crowd, seed } = view.plan, { model, ownTau } = view.racers[1];
    if (this.box.value !== running.source) return this.say("Only a rule that runs can be copied. Press Run first.", true);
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
    return this.say(`${await copied(field)}: the Python that repeats the orange runs, which have started again.`);
  }
}
