// <cpm-player> plays the frames that film.py has recorded.

import { element } from "./controls.js";
import { add, centreOf, largest, mean, project } from "./drawing.js";
import { Scene } from "./scene.js";
import { REST, STAGE, Viewer } from "./viewer.js";

const FRAMES_PER_SECOND = 15;

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).json();
}

function recordedCell(origin, [corner, [nx, ny, nz = 1], bits, polarity]) {
  const sitesOf = () => Array.from({ length: nx * ny * nz }, (_, i) => i)
    .filter((i) => parseInt(bits[i >> 2], 16) & (8 >> (i & 3)))
    .map((i) => add(add([Math.floor(i / ny / nz), Math.floor(i / nz) % ny, i % nz], corner), origin));
  const all = sitesOf();
  return {
    centre: mean(all), volume: all.length, polarity: polarity.map((p) => p / 50),
    get sites() { return sitesOf(); },  // all frames at once would take too much memory
  };
}

customElements.define("cpm-player", class extends Viewer {
  static template = `
    <style>
      .stage { grid-template: "map cells" 360px "buttons buttons" auto / 3fr 2fr; }
      @container (min-width: 521px) {
        .stage:not(.alone) .close-ups { grid: auto-flow 1fr / repeat(var(--across), 1fr); }
      }
      @container (max-width: 520px) {
        .stage { grid-template: "map" 250px "cells" 150px "buttons" auto / 100%; }
      }
      .buttons { display: grid; gap: 0 .8em; }
      .stops { display: contents; }
      label, output { max-width: 30cqw; font-weight: 600; overflow-wrap: anywhere; }
      output { text-align: right; }
    </style>
    <div class="stage">
      ${STAGE}
      <div class="buttons">
        <button type="button" class="play">Play</button>
        <input class="time" type="range" value="0" aria-label="Time"><span class="clock"></span>
        <div class="stops">
          <label for="stop"></label><input id="stop" type="range" value="0"><output></output>
        </div>
      </div>
    </div>
    <slot></slot>`;

  visible = true;  // at first, so that a page which is printed has its pictures

  async begin() {
    const film = this.film = await unpack(this.dataset.film);
    const time = this.find(".time"), stop = this.find("#stop");
    for (const run of film.runs) {
      run.frames = run.frames.map((cells) => cells.map((cell) => recordedCell(run.origin, cell)));
    }
    time.max = film.times.length - 1;
    stop.max = film.stops.length - 1;
    // All stops share one scale, so that the slider shows who gets further.
    const spans = film.stops.map((one) => this.open(one, time.max).spanNeeded);
    this.span = [0, 1].map((k) => largest(spans.map((span) => span[k])));
    this.find("label").textContent = film.label || "Run";
    this.find(".stops").hidden = film.stops.length === 1;
    // A column of fixed width keeps the sliders still under the finger.
    const texts = [`${film.times.at(-1)}, MCS`, ...film.stops.map(({ name }) => name)];
    const letters = largest(texts.map((text) => text.length));
    this.find(".buttons").style.gridTemplateColumns = `auto 1fr min(${letters + 2}ch, 32cqw)`;
    time.oninput = () => { this.goTo(time.valueAsNumber); this.play(false); };
    stop.oninput = () => { this.open(film.stops[stop.value], time.valueAsNumber); this.draw(); };
    this.open(film.stops[0], this.playing ? 0 : Number(time.max));
    this.stale = false;
  }

  open(stop, frame) {
    const { film, span } = this, runs = stop.runs.map((index) => film.runs[index]);
    const map = stop.oneGround ? runs[0].ground : [];
    const racers = runs.map((run, r) => ({ ...run, name: stop.names[r], map }));
    const points = runs.flatMap((run) => run.frames.flat().map((c) => project(run.model.dim, c.centre)));
    const furthest = (k, sign) => largest(points.map((point) => sign * point[k]));
    const middle = [0, 1].map((k) => (furthest(k, 1) - furthest(k, -1)) / 2);
    Object.assign(this, { stop, scene: new Scene(racers, film.colours, { span, middle }), shown: -1 });
    this.find("output").textContent = this.find("#stop").ariaValueText = stop.name;
    this.find(".close-ups").style.setProperty("--across", racers.length > 3 ? 2 : 1);
    this.find(".close-ups").replaceChildren(...racers.map(({ name }) =>
      element("canvas", { role: "img", ariaLabel: `Close-up: ${name}` })));
    this.goTo(frame);
    return this.scene;
  }

  // A scene only goes forwards, so the way back is from the start.
  goTo(frame) {
    if (frame < this.shown) return this.open(this.stop, frame);
    while (this.shown < frame) {
      const { racers } = this.scene, t = ++this.shown, drawn = racers.map(({ frames }) => frames[t]);
      racers.forEach((one) => Object.assign(one, { colours: one.shades[t], nearGround: one.near[t] }));
      const samples = [drawn.map((cells) => [{ position: centreOf(cells) }])];
      this.scene.update({ time: this.film.times[t], drawn, samples });
    }
    this.due = this.find(".time").value = frame;
  }

  step(seconds) {
    if (this.stale) return this.begin();
    const due = this.due + FRAMES_PER_SECOND * seconds, last = this.film.times.length - 1;
    if (due > last + FRAMES_PER_SECOND * REST / 1000) return this.goTo(0);
    this.goTo(Math.min(Math.floor(due), last));
    this.due = due;
  }

  play(on) {
    if (on && this.shown === this.film?.times.length - 1) this.goTo(0);
    super.play(on);
  }

  describe(time) { this.find(".clock").textContent = this.find(".time").ariaValueText = time; }
});
