// <cpm-player> plays the frames that player.py recorded.

const FRAMES_PER_SECOND = 15;
const TEMPLATE = `
  <style>
    :host { display: block; margin: 1em 0; container-type: inline-size; }
    .stage { display: grid; grid-template: 340px / 3fr 2fr; gap: 4px; }
    .close-ups { display: grid; gap: 4px; grid-auto-rows: 1fr; min-height: 0; min-width: 0; }
    .close-ups:has(:nth-child(4)) { grid-template-columns: 1fr 1fr; }
    .stage:has(.close-ups :nth-child(2)) { grid-template: 400px / 5fr 2fr; }
    canvas { width: 100%; height: 100%; min-width: 0; min-height: 0; contain: size;
      box-sizing: border-box; border: 1px solid #8886; border-radius: 6px; background: white; }
    @container (max-width: 520px) {
      .stage { grid-template: 230px 190px / 1fr; }
      .stage:has(.close-ups :nth-child(2)) { grid-template: 270px 130px / 1fr; }
      .close-ups, .close-ups:has(:nth-child(4)) { grid: 1fr / auto-flow 1fr; }
    }
    .controls { display: grid; grid-template-columns: auto 1fr auto; gap: 0 .8em;
      align-items: center; margin-top: 6px; font-size: .95em; }
    .stops { display: contents; }
    [hidden] { display: none; }
    label { max-width: 30cqw; font-weight: 600; overflow-wrap: anywhere; }
    input { width: 100%; min-width: 0; height: 40px; margin: 0; accent-color: #2b8cc4; }
    button { width: 4.5em; height: 36px; font: inherit; color: inherit; cursor: pointer;
      background: #8882; border: 1px solid #888; border-radius: 6px; }
    .clock, output { text-align: right; font-variant-numeric: tabular-nums; }
    output { font-weight: 600; overflow-wrap: anywhere; }
    ::slotted(p) { margin: .3em 0 0 !important; font-size: .92em; }
  </style>
  <div class="stage">
    <canvas class="map" role="img" aria-label="A map of the paths that the cells take"></canvas>
    <div class="close-ups"></div>
  </div>
  <div class="controls">
    <button type="button">Play</button>
    <input class="time" type="range" value="0" aria-label="Time"><span class="clock"></span>
    <div class="stops">
      <label for="stop"></label><input id="stop" type="range" value="0"><output></output>
    </div>
  </div>
  <slot></slot>`;

// ---- The recording.

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).json();
}

function sitesOf(corner, [nx, ny, nz = 1], bits) {
  const sites = [];
  for (let x = 0, i = 0; x < nx; x++) for (let y = 0; y < ny; y++) for (let z = 0; z < nz; z++, i++) {
    if (parseInt(bits[i >> 2], 16) & (8 >> (i & 3))) sites.push(add(corner, [x, y, z]));
  }
  return sites;
}

// A patch of ground, as in _ground.py. Its picture is made when it is first drawn.
function drawPatch({ pen, pixel }, patch, paints) {
  const [corner, u, v, [n, m], letters] = patch;
  if (!patch.picture) {
    const image = new ImageData(m, n);
    for (let i = 0; i < n * m; i++) image.data.set(paints[letters.charCodeAt(i) - 97], 4 * i);
    patch.picture = Object.assign(document.createElement("canvas"), { width: m, height: n });
    patch.picture.getContext("2d").putImageData(image, 0, 0);
  }
  const start = add(ZERO, corner), along = (step) => add(pixel(add(start, step)), pixel(start), -1);
  pen.save();
  pen.imageSmoothingEnabled = false;
  pen.transform(...along(v), ...along(u), ...pixel(start));
  pen.drawImage(patch.picture, 0, 0);
  pen.restore();
}

function prepare(run) {
  const dim = run.origin.length;
  const frames = run.frames.map((frame) => frame.map(([corner, size, bits, polarity]) => {
    const unpacked = () => sitesOf(add(add(ZERO, run.origin), corner), size, bits), all = unpacked();
    return {
      centre: mean(all), volume: all.length, polarity: polarity.map((p) => p / 50),
      get sites() { return unpacked(); },  // all frames at once would take too much memory
    };
  }));
  const centres = frames.map((f) => mean(f.map((c) => c.centre), f.map((c) => c.volume)));
  // Cells may start in any layout, such as a long row.
  const { side, reach: usual } = sizeOf(frames[0], dim);
  const reach = Math.max(usual, side + largest(frames[0].map((c) => distance(c.centre, centres[0]))));
  const away = frames[0].map((_, i) =>
    largest(frames.map((frame, t) => distance(frame[i].centre, centres[t]))));
  const scatters = largest(away) > 1.5 * reach;
  // The centre of a scattered cluster is empty, so follow one cell and whoever stays near it.
  const anchor = away.indexOf(-largest(away.map((d) => -d)));
  const camera = !scatters ? centres : frames.map((frame) => mean(
    frame.map((c) => c.centre),
    frame.map((c) => Math.exp(-((distance(c.centre, frame[anchor].centre) / reach) ** 4)))));
  const trails = scatters ? away.map((_, i) => frames.map((f) => f[i].centre)) : [centres];
  return { ...run, dim, frames, side, reach, scatters, camera, trails };
}

// ---- Drawing.

function drawTrails(view, { run, trail }, from, to) {
  run.trails.forEach((points, i) => line(view, points.slice(from, to + 1),
    trail ?? TRAILS[i % TRAILS.length], run.scatters ? 1 : 1.8));
}

function drawMap(canvas, { racers, middle, span, oneGround, paints }, t) {
  const { dim, ramp, map } = racers[0].run, view = openView(canvas, dim, middle, span);
  drawMapGround(view, ramp, () => oneGround && map.forEach((p) => drawPatch(view, p, paints)));
  racers.forEach((racer) => drawTrails(view, racer, 0, t));
  dot(view, ZERO, 2.5, INK);
  write(view, "start", ...add(view.pixel(ZERO), [0, 15]), "center");
  racers.forEach(({ run, colours }) => drawCells(view, run.frames[t], colours(t), run.side));
  if (ramp) nameTheSides(view, ramp);
  if (racers.length > 1) racers.forEach(({ run, name }) => {
    const [x, y] = view.pixel(run.camera[t]), half = view.pen.measureText(name).width / 2 + 4;
    const gap = 8 + 0.6 * run.reach * view.scale, level = y - gap < 32 ? y + gap + 8 : y - gap;
    write(view, name, Math.min(Math.max(x, half), view.width - half), level, "center");
  });
  drawScaleBar(view);
}

function drawCloseUp(canvas, racer, { reach, paints }, t) {
  const { run, name } = racer, camera = run.camera[t];
  const view = openView(canvas, run.dim, project(run.dim, camera), [2 * reach, 2 * reach]);
  if (run.ramp) drawRamp(view, run.ramp);
  const ground = (!run.scatters && run.closeUps[t]) || run.map;
  ground.forEach((patch) => drawPatch(view, patch, paints));
  if (run.dim === 2) drawGround(view, camera);
  drawTrails(view, racer, Math.max(0, t - FRAMES_PER_SECOND), t);
  drawCells(view, run.frames[t], racer.colours(t), run.side);
  write(view, run.scatters ? `${name}: following one` : name, 8, 17);
  if (run.erratic.length) write(view, "dark: shortest τ", view.width - 8, view.height - 8, "right");
  drawScaleBar(view);
}

// All stops share one scale, so that the slider shows who gets further.
function makeScenes(film) {
  const runs = film.runs.map(prepare), span = [0, 0];
  return film.stops.map((stop) => {
    const race = stop.racers.length > 1;
    const racers = stop.racers.map(([name, index], r) => ({
      name, run: runs[index], trail: race ? TRAILS[r] : null,
      colours: (t) => runs[index].colours?.[t] ?? runs[index].frames[0].map((_, i) =>
        runs[index].erratic.includes(i)
          ? DARK_CELL : film.colours[(race ? r : i) % film.colours.length]),
    }));
    const reach = largest(racers.map(({ run }) => run.reach));
    const points = racers.flatMap(({ run }) => run.trails.flat().map((p) => project(run.dim, p)));
    const middle = [0, 1].map((k) => {
      const high = largest(points.map((p) => p[k])), low = -largest(points.map((p) => -p[k]));
      span[k] = Math.max(span[k], 1.2 * (high - low) + 2 * reach);
      return (high + low) / 2;
    });
    return { ...stop, racers, reach, middle, span, paints: film.paints };
  });
}

// ---- The controls.

customElements.define("cpm-player", class extends HTMLElement {
  async connectedCallback() {
    if (this.shadowRoot) return;
    this.attachShadow({ mode: "open" }).innerHTML = TEMPLATE;
    this.dataset.lmSuppressShortcuts = "true";  // or JupyterLab would take the arrow keys
    const film = await unpack(this.dataset.film), last = film.times.length - 1;
    const find = (selector) => this.shadowRoot.querySelector(selector);
    const button = find("button"), time = find(".time"), stop = find("#stop");
    const scenes = makeScenes(film), closeUps = find(".close-ups");
    const clock = (t) => `${film.times[t].toLocaleString("en")} MCS`;
    let timer, playing = false, visible = false, rest = 0;

    const draw = () => {
      const scene = scenes[stop.value], t = time.valueAsNumber;
      find(".clock").textContent = time.ariaValueText = clock(t);
      if (!find(".map").clientWidth) return;  // folded away
      drawMap(find(".map"), scene, t);
      scene.racers.forEach((racer, r) => drawCloseUp(closeUps.children[r], racer, scene, t));
    };
    const chooseScene = () => {
      const { name, racers } = scenes[stop.value];
      find("output").textContent = stop.ariaValueText = name;
      closeUps.replaceChildren(...racers.map((racer) => Object.assign(
        document.createElement("canvas"), { role: "img", ariaLabel: `Close-up: ${racer.name}` })));
      draw();
    };
    const advance = () => {
      // Rest on the finished paths for two seconds before starting again.
      if (time.valueAsNumber === last && ++rest < 2 * FRAMES_PER_SECOND) return;
      rest = 0;
      time.value = (time.valueAsNumber + 1) % (last + 1);
      draw();
    };
    const play = (on) => {
      clearInterval(timer);
      playing = on;
      if (playing && visible) timer = setInterval(advance, 1000 / FRAMES_PER_SECOND);
      button.textContent = on ? "Pause" : "Play";
    };

    time.max = last;
    stop.max = scenes.length - 1;
    find("label").textContent = film.label || "Run";
    find(".stops").hidden = scenes.length === 1;
    // A column of fixed width keeps the sliders still under the finger.
    const letters = largest([clock(last), ...scenes.map((s) => s.name)].map((s) => s.length));
    find(".controls").style.gridTemplateColumns = `auto 1fr min(${letters + 1}ch, 32cqw)`;
    button.onclick = () => {
      if (!playing && time.valueAsNumber === last) time.value = 0;
      play(!playing);
    };
    time.oninput = () => { play(false); draw(); };
    stop.oninput = chooseScene;
    const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    if (calm) time.value = last;
    chooseScene();
    play(!calm);
    new ResizeObserver(draw).observe(this);
    new IntersectionObserver((seen) => {
      visible = seen.at(-1).isIntersecting;
      play(playing);
    }).observe(this);
  }
});
