// Draws cells on a canvas. Every point has three coordinates;
// in 2D the third is 0. A cell has a `centre`, a unit `polarity` and a list of `sites`.

import { PAINTS } from "cpmlib:python";

const INK = "#222222", DARK_CELL = "#4a4a55", SOFT = "#ffffff", STIFF = "#d9cfba";
const TRAILS = ["#0072B2", "#D55E00", "#998800", "#009E73", "#CC79A7", "#3399CC", "#778800"];

const add = (a, b, times = 1) => a.map((value, k) => value + times * (b[k] ?? 0));
const distance = (a, b) => Math.hypot(...add(a, b, -1));
const largest = (values) => values.reduce((a, b) => Math.max(a, b));
const ZERO = [0, 0, 0], AXES = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];

function mean(points, weights = points.map(() => 1)) {
  const total = weights.reduce((a, b) => a + b);
  return points.reduce((sum, point, i) => add(sum, point, weights[i] / total), ZERO);
}

const centreOf = (cells) => mean(cells.map((cell) => cell.centre), cells.map((cell) => cell.volume));

const inFigures = (value, digits = 3) =>
  value === Infinity ? "∞"
    : value.toLocaleString("en", { maximumSignificantDigits: digits }).replace("-", "−");

// Call visit(position, isOwn) for each site of a cell; isOwn(step) looks at a neighbour.
function eachSite({ sites }, visit) {
  const [x0, y0, z0] = sites[0];
  const key = ([x, y, z]) => (Math.round(x - x0) * 4096 + Math.round(y - y0)) * 4096 + Math.round(z - z0);
  const own = new Set(sites.map(key));
  for (const site of sites) {
    const here = key(site);
    visit(site, ([i, j, k]) => own.has(here + (i * 4096 + j) * 4096 + k));
  }
}

// A view turns positions into pixels; 3D is seen from above and to one side.

const project = (dim, [x, y, z]) =>
  dim === 2 ? [x, y] : [0.866 * x + 0.5 * y, -0.211 * x + 0.366 * y + 0.906 * z];
const nearness = ([x, y, z]) => 0.453 * x - 0.785 * y + 0.423 * z;

function openView(canvas, dim, middle, [spanX, spanY]) {
  const width = canvas.clientWidth, height = canvas.clientHeight, ratio = devicePixelRatio;
  canvas.width = width * ratio;
  canvas.height = height * ratio;
  const pen = canvas.getContext("2d"), scale = Math.min(width / spanX, height / spanY);
  pen.scale(ratio, ratio);
  Object.assign(pen, { lineJoin: "round", lineCap: "round", font: "12px sans-serif" });
  const pixel = (point) => {
    const [u, v] = add(project(dim, point), middle, -1);
    return [width / 2 + scale * u, height / 2 - scale * v];
  };
  return { pen, dim, width, height, scale, pixel };
}

function trace({ pen, pixel }, points) {
  points.forEach((point, i) => (i ? pen.lineTo(...pixel(point)) : pen.moveTo(...pixel(point))));
}

function line(view, points, colour, width) {
  Object.assign(view.pen, { strokeStyle: colour, lineWidth: width }).beginPath();
  trace(view, points);
  view.pen.stroke();
}

function dot({ pen, pixel }, point, radius, colour) {
  Object.assign(pen, { fillStyle: colour }).beginPath();
  pen.arc(...pixel(point), radius, 0, 2 * Math.PI);
  pen.fill();
}

function write({ pen, width }, words, x, y, align = "left", colour = INK) {
  Object.assign(pen, { textAlign: align, fillStyle: colour, strokeStyle: "#fffc", lineWidth: 3 });
  pen.strokeText(words, x, y, width - 12);
  pen.fillText(words, x, y, width - 12);
}

function drawRamp({ pen, pixel, width, height }, { reach }) {
  // The shade changes at right angles to the y axis, which is slanted in 3D.
  const from = pixel([-reach, 0, 0]), along = add(pixel([-reach, 1, 0]), from, -1);
  const span = add(pixel([reach, 0, 0]), from, -1);
  const slant = (span[0] * along[0] + span[1] * along[1]) / Math.hypot(...along) ** 2;
  const shade = pen.createLinearGradient(...from, ...add(add(from, span), along, -slant));
  shade.addColorStop(0, SOFT);
  shade.addColorStop(1, STIFF);
  Object.assign(pen, { fillStyle: shade }).fillRect(0, 0, width, height);
}

// A patch of ground, as in ground.py. Its picture is made when it is first drawn.
function drawPatch({ pen, pixel }, patch) {
  const [corner, u, v, [n, m], letters] = patch;
  if (!patch.picture) {
    const image = new ImageData(m, n);
    for (let i = 0; i < n * m; i++) image.data.set(PAINTS[letters.charCodeAt(i) - 97], 4 * i);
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

// Marks fixed to the ground show that a close-up is moving.
function drawGround(view, [x0, y0]) {
  const gap = 10 * Math.ceil(2 / view.scale);
  const count = Math.ceil(Math.max(view.width, view.height) / view.scale / gap / 2) + 1;
  for (let i = -count; i <= count; i++) for (let j = -count; j <= count; j++) {
    dot(view, [gap * (Math.round(x0 / gap) + i), gap * (Math.round(y0 / gap) + j), 0], 1, "#999");
  }
}

function drawScaleBar(view) {
  const { pen, scale, width, height } = view, room = Math.min(90, width / 3) / scale;
  const power = 10 ** Math.floor(Math.log10(room));
  const length = power * ([5, 2].find((digit) => digit * power <= room) ?? 1);
  Object.assign(pen, { fillStyle: INK }).fillRect(8, height - 9, length * scale, 2);
  write(view, `${length} µm`, 8, height - 13);
}

// The box's edges, round the origin.
function drawBox(view, box) {
  const corner = (bits) => ZERO.map((_, k) => ((bits >> k & 1) - 0.5) * (box[k] ?? 0));
  for (let bits = 0; bits < 8; bits++) for (const k of [0, 1, 2]) {
    if (bits >> k & 1) line(view, [corner(bits), corner(bits - (1 << k))], "#888", 1);
  }
}

// The corners of the square that a site shows along `axis`.
function face(site, axis, sign) {
  const middle = add(site, AXES[axis], sign / 2), [u, v] = AXES.filter((_, k) => k !== axis);
  return [[-1, -1], [1, -1], [1, 1], [-1, 1]].map(([a, b]) => add(add(middle, u, a / 2), v, b / 2));
}

// A sheet has many thousand sites, so this makes no array for any of them.
function drawFlatCells({ pen, pixel, scale }, cells, colours) {
  const [left, top] = pixel(ZERO), u = (x) => left + scale * x, v = (y) => top - scale * y;
  const outlines = new Path2D(), sides = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]];
  cells.forEach((cell, index) => {
    Object.assign(pen, { fillStyle: colours[index] }).beginPath();
    eachSite(cell, ([x, y], isOwn) => {
      pen.rect(u(x - 0.5), v(y + 0.5), scale, scale);
      for (const side of sides) {
        if (isOwn(side)) continue;
        const [i, j] = side;
        outlines.moveTo(u(x + (i - j) / 2), v(y + (j - i) / 2));
        outlines.lineTo(u(x + (i + j) / 2), v(y + (j + i) / 2));
      }
    });
    pen.fill();
  });
  Object.assign(pen, { strokeStyle: INK, lineWidth: Math.min(1.2, scale / 3) }).stroke(outlines);
}

function drawVoxels(view, cells, colours) {
  const { pen } = view, faces = [];
  cells.forEach((cell, i) => eachSite(cell, (site, isOwn) => {
    for (const [axis, sign, light] of [[0, 1, 0.68], [1, -1, 0.85], [2, 1, 1]]) {
      if (isOwn(add(ZERO, AXES[axis], sign))) continue;
      const rgb = colours[i].match(/\w\w/g).map((hex) => parseInt(hex, 16) * light);
      faces.push({ corners: face(site, axis, sign), rgb, near: nearness(site) });
    }
  }));
  pen.lineWidth = 0.6;
  for (const { corners, rgb } of faces.sort((a, b) => a.near - b.near)) {
    pen.fillStyle = `rgb(${rgb})`;
    pen.strokeStyle = `rgb(${rgb.map((value) => 0.8 * value)})`;
    pen.beginPath();
    trace(view, [...corners, corners[0]]);
    pen.fill();
    pen.stroke();
  }
}

function drawArrow({ pen, pixel }, from, to, colour) {
  const tail = pixel(from), tip = pixel(to), [dx, dy] = add(tip, tail, -1);
  const width = Math.min(2.2, 0.7 + Math.hypot(dx, dy) / 18);
  Object.assign(pen, { strokeStyle: colour, lineWidth: width }).beginPath();
  for (const end of [tail, add(tip, [dx + dy / 2, dy - dx / 2], -0.3),
    add(tip, [dx - dy / 2, dy + dx / 2], -0.3)]) {
    pen.moveTo(...tip);
    pen.lineTo(...end);
  }
  pen.stroke();
}

// Where the cells' `kappa` differ, those with none get no arrow.
function drawCells(view, cells, colours, side, kappa) {
  const pixelsAcross = side * view.scale;
  if (pixelsAcross < 7) {  // too small to show a shape
    cells.forEach((cell) => dot(view, cell.centre, 4, INK));
    cells.forEach((cell, i) => dot(view, cell.centre, 3.2, colours[i]));
    return;
  }
  (view.dim === 2 ? drawFlatCells : drawVoxels)(view, cells, colours);
  if (pixelsAcross < 12) return;
  const [back, ahead] = view.dim === 2 ? [-0.3, 0.3] : [0, 0.9];
  cells.forEach(({ centre, polarity }, i) => kappa?.[i] === 0 || drawArrow(
    view, add(centre, polarity, back * side), add(centre, polarity, ahead * side),
    colours[i] === DARK_CELL && view.dim === 2 ? "white" : INK));
}

export {
  AXES, DARK_CELL, INK, TRAILS, ZERO, add, centreOf, distance, dot, drawBox, drawCells, drawGround,
  drawPatch, drawRamp, drawScaleBar, inFigures, largest, line, mean, nearness, openView, project,
  write,
};
