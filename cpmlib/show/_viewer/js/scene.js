// What a live view shows of one round of runs: a map of all trails, and a close-up for each racer.

const MOST_TRAIL_POINTS = 400;

class Scene {
  constructor(racers, palette, span) {
    Object.assign(this, { racers, palette, span, dim: racers[0].model.dim, extent: [0, 0], time: 0 });
    this.teams = racers.map(() => ({ trails: [], cellTrails: [], camera: ZERO, zoom: 1 }));
  }

  update({ time, samples, drawn }) {
    this.time = time;
    this.teams.forEach((team, r) => {
      const cells = team.cells = drawn[r];
      if (!team.side) Object.assign(team, sizeOf(cells, this.dim));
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
    if (trail.push(point) > MOST_TRAIL_POINTS) trails[index] = trail.filter((_, i) => i % 2 === 0);
    this.extent = project(this.dim, point).map((u, k) => Math.max(this.extent[k], Math.abs(u)));
  }

  // Draw back as a cluster comes apart. Its centre is soon empty, so then follow a piece.
  aim(team) {
    const { cells, side, reach } = team, centres = cells.map(({ centre }) => centre);
    const centre = mean(centres, cells.map(({ volume }) => volume));
    const spread = (largest(centres.map((c) => distance(c, centre))) + 0.8 * side) / reach;
    team.apart = spread > 1.3;
    if (spread < 3) team.followed = null;
    else team.followed ??= centres.map((c, i) => [distance(c, centre), i]).sort(([a], [b]) => a - b)[0][1];
    const near = (c) => Math.exp(-((distance(c, centres[team.followed]) / reach) ** 4));
    team.camera = team.followed === null ? centre : mean(centres, centres.map(near));
    team.zoom += 0.3 * ((team.followed === null ? Math.max(1, spread) : 1.5) - team.zoom);
  }

  colours(r) {
    const { palette, racers } = this;
    return this.teams[r].cells.map((_, i) =>
      (i in racers[r].ownTau ? DARK_CELL
        : racers[r].colours?.[i] ?? palette[(racers.length > 1 ? r : i) % palette.length]));
  }

  // Enough for this round so far. The next starts from it, so that the map holds still.
  get spanNeeded() {
    const reach = largest(this.teams.map((team) => team.reach));
    return this.extent.map((extent) => 2.1 * extent + 3 * reach);
  }

  drawMap(canvas) {
    const span = this.spanNeeded.map((needed, k) => Math.max(needed, this.span?.[k] ?? 0));
    const view = openView(canvas, this.dim, [0, 0], span), ramp = rampOf(this.racers[0].model);
    drawMapGround(view, ramp);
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
    for (const { cells, side, r } of teams) drawCells(view, cells, this.colours(r), side);
    if (ramp) {
      nameTheSides(view, ramp);
      for (const { trails, colour, r } of teams) {
        const x = mean(trails.map((trail) => trail.at(-1)))[0];
        write(view, `mean x: ${inFigures(Math.round(x))} µm`, view.width - 8,
          view.height - 8 - 15 * (teams.length - 1 - r), "right", colour);
      }
    }
    drawScaleBar(view, "µm");
  }

  drawCloseUp(canvas, r, ringed) {
    const team = this.teams[r], { cells, side, camera } = team, ramp = rampOf(this.racers[r].model);
    const span = 2 * team.zoom * largest(this.teams.map(({ reach }) => reach));
    const view = team.view = openView(canvas, this.dim, project(this.dim, camera), [span, span]);
    if (ramp) drawRamp(view, ramp);
    if (this.dim === 2) drawGround(view, camera);
    if (!team.apart) line(view, [...team.trails[0].slice(-40), camera], TRAILS[r], 1.8);
    drawCells(view, cells, this.colours(r), side);
    if (cells[ringed]) {
      Object.assign(view.pen, { strokeStyle: "#C2185B", lineWidth: 3 }).beginPath();
      view.pen.arc(...view.pixel(cells[ringed].centre), 0.7 * side * view.scale, 0, 2 * Math.PI);
      view.pen.stroke();
    }
    const { name } = this.racers[r];
    write(view, team.followed === null ? name : `${name}: following a piece`, 8, 17);
    drawScaleBar(view, "µm");
  }

  // The cell that is seen at a pixel of a close-up, or else the nearest within a fingertip.
  cellAt(r, pixel) {
    const { cells, view } = this.teams[r];
    const sites = cells.flatMap(({ sites }, i) => sites.map((site) => {
      const miss = distance(view.pixel(site), pixel), behind = this.dim === 3 && miss < 0.6 * view.scale;
      return { i, miss, rank: behind ? -1e6 - nearness(site) : miss };
    }));
    const best = sites.reduce((a, b) => (b.rank < a.rank ? b : a));
    return best.miss < Math.max(14, view.scale) ? best.i : null;
  }
}
