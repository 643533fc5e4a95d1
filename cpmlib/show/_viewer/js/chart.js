// A small plot in SVG, of a figure's data as figure_data.py gives them:
//   { x: axis, y: axis, series }, with axis = { label, log, range } and each of the series
//   { x, y, low?, high?, colour, label?, line?: "solid" | "dashed", marker?, faint? }.

import { INK, inFigures } from "./drawing.js";

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function ticks({ log, range: [low, high] }, most) {
  const powers = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => 10 ** (from + i));
  if (log) {
    const decades = powers(Math.floor(Math.log10(low)), Math.ceil(Math.log10(high)));
    const inside = (values) => values.filter((value) => value >= low && value <= high);
    const fine = inside(decades.flatMap((power) => [power, 2 * power, 5 * power]));
    const coarse = inside(decades), skip = Math.ceil(coarse.length / most);
    return fine.length <= most || coarse.length < 2 ? fine : coarse.filter((_, i) => i % skip === 0);
  }
  const room = (high - low) / most, power = 10 ** Math.floor(Math.log10(room));
  const step = power * [1, 2, 5, 10].find((digit) => digit * power >= room);
  const first = Math.ceil(low / step), count = Math.floor(high / step) - first + 1;
  return Array.from({ length: count }, (_, i) => (first + i) * step + 0);
}

// The axis, widened to hold the values.
function holding(axis, values) {
  const shown = values.filter((value) => Number.isFinite(value) && (value > 0 || !axis.log));
  const [low, high] = axis.range, room = 0.04 * (high - low);
  const pad = (value, sign) => (axis.log ? value * 1.15 ** sign : value + sign * room);
  const beyond = shown.flatMap((v) => (v < low ? [pad(v, -1)] : v > high ? [pad(v, 1)] : []));
  return { ...axis, range: [Math.min(low, ...beyond), Math.max(high, ...beyond)] };
}

function mark(series, x, y) {
  const { marker, colour } = series, r = marker === "D" ? 4.5 : 2.6;
  if (marker === "x") return svg("path", { d: `M${x - 3} ${y - 3}l6 6m0 -6l-6 6` });
  if (marker !== "D") return svg("circle", { cx: x, cy: y, r, fill: colour, stroke: "none" });
  const d = `M${x} ${y - r}l${r} ${r}l${-r} ${r}l${-r} ${-r}z`;
  return svg("path", { d, fill: colour, stroke: "white", "stroke-width": 0.6 });
}

const styled = ({ colour, faint }, ...parts) => svg(
  "g", { stroke: colour, fill: "none", "stroke-width": 1.3, opacity: faint ? 0.45 : 1 }, ...parts);
const stroke = ({ line }, d) => svg("path", { d, "stroke-dasharray": line === "dashed" ? "5 3" : "" });

function drawChart(frame, { x: xAxis, y: yAxis, series }) {
  const width = frame.clientWidth, height = frame.clientHeight;
  if (!width) return;  // folded away
  const yTicks = ticks(yAxis, Math.max(3, height / 45));
  const left = 26 + 6.5 * Math.max(2, ...yTicks.map((tick) => inFigures(tick).length));
  const right = width - 18, top = 9, bottom = height - 36;
  const scale = ({ log, range }, from, to) => {
    const warp = log ? (value) => Math.log(Math.max(value, 1e-300)) : (value) => value;
    const [low, high] = range.map(warp);
    return (value) => from + (to - from) * Math.min(9, Math.max(-9, (warp(value) - low) / (high - low)));
  };
  const X = scale(xAxis, left, right), Y = scale(yAxis, bottom, top);
  const text = (x, y, anchor, ...words) => svg("text", { x, y, "text-anchor": anchor }, ...words);
  const title = ({ label }) => label.split(/_\{(.*?)\}/).map((part, i) =>
    (i % 2 ? svg("tspan", { "baseline-shift": "sub", "font-size": 9 }, part) : part));
  const grid = (d) => svg("path", { d, stroke: "#e8e8e8" });

  const drawn = series.map((one) => {
    const known = one.x.map((_, i) => i).filter((i) => Number.isFinite(one.y[i]));
    const points = known.map((i) => [X(one.x[i]), Y(one.y[i])]);
    const bars = known.filter((i) => (one.low?.[i] ?? NaN) <= one.high?.[i])
      .map((i) => `M${X(one.x[i])} ${Y(one.low[i])}V${Y(one.high[i])}`);
    return styled(one, svg("path", { d: bars.join("") }),
      one.line && points.length ? stroke(one, `M${points.join("L")}`) : "",
      ...(one.marker ? points.map((point) => mark(one, ...point)) : []));
  });
  const box = { x: left - 5, y: top - 5, width: right - left + 10, height: bottom - top + 10 };
  frame.replaceChildren(svg(
    "svg", { width, height, "font-size": 12, "font-family": "sans-serif", fill: INK },
    ...ticks(xAxis, Math.max(3, width / 80)).flatMap((tick) =>
      [grid(`M${X(tick)} ${top}V${bottom}`), text(X(tick), bottom + 15, "middle", inFigures(tick))]),
    ...yTicks.flatMap((tick) =>
      [grid(`M${left} ${Y(tick)}H${right}`), text(left - 5, Y(tick) + 4, "end", inFigures(tick))]),
    svg("path", { d: `M${left} ${top}V${bottom}H${right}`, stroke: "#555", fill: "none" }),
    text((left + right) / 2, height - 6, "middle", ...title(xAxis)),
    svg("g", { transform: `translate(14 ${(top + bottom) / 2}) rotate(-90)` },
      text(0, 0, "middle", ...title(yAxis))),
    svg("svg", { ...box, viewBox: Object.values(box).join(" ") }, ...drawn),  // it clips
  ));
}

function drawLegend(list, series) {
  list.replaceChildren(...series.filter(({ label }) => label).map((one) => {
    const sample = styled(one, one.line ? stroke(one, "M0 6H18") : "", one.marker ? mark(one, 9, 6) : "");
    const item = document.createElement("span");
    item.append(svg("svg", { width: 21, height: 12, "aria-hidden": true }, sample), one.label);
    return item;
  }));
}

export { drawChart, drawLegend, holding };
