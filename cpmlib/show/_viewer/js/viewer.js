// What plays a Scene. <cpm-live> and <cpm-player> differ only in their controls, and in how their
// `step` comes by the next frame. While `stale` or `edited` is set, they step even in a pause.

import { Widget } from "./controls.js";

const FRAME = 30, REST = 2500;  // ms: between pictures, and on the finished trails
const STAGE = `
  <style>
    .stage { display: grid; gap: 4px 6px; }
    canvas { width: 100%; height: 100%; min-height: 0; contain: size; }
    .map { grid-area: map; } .stage > .buttons { grid-area: buttons; } .stage > .sliders { grid-area: sliders; }
    .close-ups { grid-area: cells; display: grid; grid: minmax(0, 1fr) / auto-flow minmax(0, 1fr);
      gap: 4px; min-width: 0; min-height: 0; }
    .clock { margin-left: auto; font-variant-numeric: tabular-nums; white-space: nowrap; }
    .stage.alone { grid-template: "cells" min(320px, 75cqw) "editor" auto "buttons" auto "sliders" auto / 100%; }
    .alone .map, .alone .plot { display: none; }
  </style>
  <canvas class="map" role="img" aria-label="A map of the paths that the cells take"></canvas>
  <div class="close-ups"></div>`;

class Viewer extends Widget {
  setUp() {
    this.stale = true;
    this.find(".stage").classList.toggle("alone", this.plan.close_up === true);
    this.find(".play").onclick = () => this.play(!this.playing);
    this.play(!matchMedia("(prefers-reduced-motion: reduce)").matches);
    new ResizeObserver(() => this.draw(true)).observe(this);
    new IntersectionObserver((seen) => {
      this.visible = seen.at(-1).isIntersecting;
      this.work();
    }).observe(this);
  }

  connectedCallback() {
    super.connectedCallback();
    this.work();
  }

  play(on) {
    this.playing = on;
    this.find(".play").textContent = on ? "Pause" : "Play";
    this.draw(true);
    this.work();
  }

  get wanted() {
    return this.isConnected && this.visible && (this.playing || this.stale || this.edited || this.editor?.unchecked);
  }

  // One loop does it all, so that a worker is never asked two things at once.
  async work() {
    if (this.working || this.failed) return;
    this.working = true;
    try {
      for (let before = performance.now(); this.wanted;) {
        const now = performance.now(), seconds = Math.min(now - before, 150) / 1000;
        before = now;
        await this.step(seconds);
        const drawing = performance.now();
        this.draw(!this.playing);
        // However slow the drawing is, the page keeps two thirds of the time.
        const pause = Math.max(FRAME + now - performance.now(), 2 * (performance.now() - drawing));
        await new Promise((resume) => setTimeout(() => requestAnimationFrame(resume), pause - 8));
      }
    } catch (error) {
      if (error.name !== "AbortError") this.fail(this.failed = error);
    }
    this.working = false;
    if (this.wanted) this.work();  // it was put back on the page meanwhile
  }

  fail(error) { reportError(error); }

  draw(inFull) {
    if (!this.scene || !this.find(".stage").clientWidth) return;  // not begun, or folded away
    if (!this.plan.close_up) this.scene.drawMap(this.find(".map"));
    [...this.find(".close-ups").children].forEach((canvas, r) =>
      this.scene.drawCloseUp(canvas, r, canvas.matches(":focus-visible") ? canvas.chosen : -1));
    this.describe(`${this.scene.time.toLocaleString("en")} MCS`, inFull);
  }
}

export { REST, STAGE, Viewer };
