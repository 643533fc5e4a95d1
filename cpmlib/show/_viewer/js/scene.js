// A map of all trails, and a close-up for each racer, of frames that come from a worker or from a
// recording. A frame is { time, drawn, samples }: each racer's cells, and for each moment since
// the last frame, the position of each run of each racer. The first of those runs is the drawn one.

import {
  AXES, DARK_CELL, INK, TRAILS, ZERO, add, centreOf, distance, dot, drawBox, drawCells, drawGround,
  drawPatch, drawRamp, drawScaleBar, inFigures, largest, line, mean, nearness, openView, project,
  write,
} from "./drawing.js";

const rampOf = ({ tau: { low, high, slope } }) =>
  (high > low ? { low, high, reach: (high - low) / (2 * slope) } : null);

// A cell as it lies in its box, in pieces if it crosses the edge.
function inBox(cell, box) {
  const wrap = (point) => point.map((x, k) => (box[k] ? x - box[k] * Math.round(x / box[k]) : x));
  const { volume, polarity, memory } = cell;
  return { centre: wrap(cell.centre), volume, polarity, memory, get sites() { return cell.sites.map(wrap); } };
}

class Scene {
  // The map shows at least `span` round `middle`. A trail is thinned when it passes `longest` points.
  constructor(racers, palette, { span = [0, 0], middle = [0, 0], longest = Infinity }) {
    Object.assign(this, { racers, palette, span, middle, longest, extent: [0, 0], time: 0 });
    this.dim = racers[0].model.dim;
    this.teams = racers.map(() => ({ trails: [], cellTrails: [], zoom: 1 }));
  }

  update({ time, samples, drawn }) {
    this.time = time;
    this.teams.forEach((team, r) => {
      const { box } = this.racers[r].model;
      const cells = team.cells = box ? drawn[r].map((cell) => inBox(cell, box)) : drawn[r];
      for (const sample of samples) {
        sample[r].forEach((run, k) => run && this.extend(team.trails, k, run.position));
        team.lost = sample[r].filter((run) => !run).length;
      }
      if (samples.length) cells.forEach(({ centre }, i) => this.extend(team.cellTrails, i, centre));
      this.aim(team);
    });
  }

  extend(trails, index, point) {
    const trail = trails[index] ??= [];
    if (trail.push(point) > this.longest) trails[index] = trail.filter((_, i) => i % 2 === 0);
    const seen = add(project(this.dim, point), this.middle, -1);
    this.extent = seen.map((u, k) => Math.max(this.extent[k], Math.abs(u)));
  }

  // Draw back as a cluster comes apart. Its centre is soon empty, so then follow a piece.
  aim(team) {
    const { cells } = team, centres = cells.map(({ centre }) => centre), centre = centreOf(cells);
    const away = centres.map((c) => distance(c, centre));
    // The side of a typical cell, and half the width of a close-up that holds the first layout.
    const n = cells.length, root = (x) => x ** (1 / this.dim);
    const side = team.side ??= root(cells.reduce((sum, cell) => sum + cell.volume, 0) / n);
    const reach = team.reach ??= Math.max(side * (0.75 * root(n) + 0.6), side + largest(away));
    const spread = (largest(away) + 0.8 * side) / reach;
    team.apart = spread > 1.3;
    team.followed = spread < 3 ? null : team.followed ?? away.indexOf(-largest(away.map((d) => -d)));
    const near = (c) => Math.exp(-((distance(c, centres[team.followed]) / reach) ** 4));
    team.camera = team.followed === null ? centre : mean(centres, centres.map(near));
    team.zoom += 0.3 * ((team.followed === null ? Math.max(1, spread) : 1.5) - team.zoom);
  }

  colours(r) {
    const { palette, racers } = this;
    const shade = ({ low, high, colours }, value) =>
      colours.at(Math.min(colours.length - 1, Math.max(0, colours.length * (value - low) / (high - low))));
    return this.teams[r].cells.map(({ memory }, i) =>
      (i in racers[r].ownTau ? DARK_CELL : racers[r].byMemory ? shade(racers[r].byMemory, memory[0])
        : racers[r].colours?.[i] ?? palette[(racers.length > 1 ? r : i) % palette.length]));
  }

  get reach() { return largest(this.teams.map((team) => team.reach)); }

  get spanNeeded() { return this.extent.map((extent) => 2.1 * extent + 3 * this.reach); }

  drawMap(canvas) {
    const span = this.spanNeeded.map((needed, k) => Math.max(needed, this.span[k]));
    const view = this.mapView = openView(canvas, this.dim, this.middle, span), ramp = rampOf(this.racers[0].model);
    if (ramp) drawRamp(view, ramp);
    this.racers[0].map?.forEach((patch) => drawPatch(view, patch));
    if (this.dim === 3) AXES.forEach((axis, k) => {
      line(view, [ZERO, add(ZERO, axis, 35 / view.scale)], "#999", 1);
      write(view, "xyz"[k], ...add(view.pixel(add(ZERO, axis, 45 / view.scale)), [0, 4]), "center");
    });
    // The first racer is the yardstick, and would vanish under the others.
    const teams = this.teams.map((team, r) => ({ ...team, r, colour: TRAILS[r] })).reverse();
    for (const { trails, colour } of teams) for (const trail of trails.slice(1)) {
      line(view, trail, `${colour}59`, 1);
      dot(view, trail.at(-1), 1.8, colour);
    }
    for (const { trails, cellTrails, apart, colour } of teams) {
      for (const trail of apart ? cellTrails : [trails[0]]) line(view, trail, colour, apart ? 1.4 : 2.4);
    }
    dot(view, ZERO, 2.5, INK);
    if (teams[0].trails.length === 1) write(view, "start", ...add(view.pixel(ZERO), [0, 15]), "center");
    for (const { cells, side, r } of teams) drawCells(view, cells, this.colours(r), side, this.racers[r].model.kappa);
    if (ramp) {
      write(view, `soft: τ = ${ramp.low}`, 8, 17);
      write(view, `stiff: τ = ${ramp.high}`, view.width - 8, 17, "right");
    }
    teams.forEach(({ trails, colour, r }, row) => {
      const drift = `mean x: ${inFigures(Math.round(mean(trails.map((trail) => trail.at(-1)))[0]))} µm`;
      const name = trails.length === 1 && teams.length > 1 && this.racers[r].name;
      const words = [name, ramp && drift].filter(Boolean).join(", ");
      write(view, words, view.width - 8, view.height - 8 - 15 * row, "right", colour);
    });
    drawScaleBar(view);
  }

  drawCloseUp(canvas, r, ringed) {
    const { name, model, ground, nearGround } = this.racers[r], { box } = model, ramp = rampOf(model);
    const team = this.teams[r], { cells, side } = team;
    const { camera, followed } = box ? { camera: ZERO, followed: null } : team;
    const span = [0, 1].map((k) => (!box ? 2 * team.zoom * this.reach
      : 1.02 * box.reduce((all, width, axis) => all + width * Math.abs(project(this.dim, AXES[axis])[k]), 0)));
    const view = team.view = openView(canvas, this.dim, project(this.dim, camera), span);
    if (ramp) drawRamp(view, ramp);
    ((followed === null && nearGround) || ground)?.forEach((patch) => drawPatch(view, patch));
    if (box) drawBox(view, box);
    else if (this.dim === 2) drawGround(view, camera);
    if (!box && !team.apart) line(view, [...team.trails[0].slice(-40), camera], TRAILS[r], 1.8);
    drawCells(view, cells, this.colours(r), side, model.kappa);
    if (cells[ringed]) {
      Object.assign(view.pen, { strokeStyle: "#C2185B", lineWidth: 3 }).beginPath();
      view.pen.arc(...view.pixel(cells[ringed].centre), 0.7 * side * view.scale, 0, 2 * Math.PI);
      view.pen.stroke();
    }
    write(view, followed === null ? name : `${name}: following a piece`, 8, 17);
    drawScaleBar(view);
  }

  // The racer and the cell that are seen at a pixel, or else the nearest within a fingertip. The pixel
  // is in the close-up of the racer `only`, or without that on the map.
  cellAt(pixel, only) {
    const view = this.teams[only]?.view ?? this.mapView;
    const sites = this.teams.flatMap(({ cells }, r) => ((only ?? r) !== r ? [] : cells.flatMap(({ sites }, i) =>
      sites.map((site) => {
        const miss = distance(view.pixel(site), pixel), behind = this.dim === 3 && miss < 0.6 * view.scale;
        return { r, i, miss, rank: behind ? -1e6 - nearness(site) : miss };
      }))));
    const best = sites.reduce((a, b) => (b.rank < a.rank ? b : a));
    return best.miss < Math.max(14, view.scale) ? best : null;
  }
}

export { Scene, rampOf };
