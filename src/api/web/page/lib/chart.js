// The two small charts that the page draws itself, from answers that the service has no plot for.

import { h } from "./dom.js";
import { number } from "./format.js";

const MARGIN = { left: 56, right: 22, top: 10, bottom: 26 };
/** Pixels that a label on the horizontal axis needs. */
const LABEL_WIDTH = 70;

/** @typedef {{ at: (value: number) => number, ticks: [value: number, label: string][] }} Axis */

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * An axis with round ticks that covers some values.
 * @param {number[]} values
 * @param {number} from The pixel of its lower end.
 * @param {number} to
 * @returns {Axis}
 */
function axisOver(values, from, to) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  // Values that differ only by rounding are drawn as the same.
  const span = Math.max(most - least, Math.abs(most) / 100) || 1;
  const power = 10 ** Math.floor(Math.log10(span / 4));
  const step = power * ([1, 2, 5].find((factor) => span / (factor * power) <= 5) ?? 10);
  const first = Math.floor(least / step + 1e-6);
  const steps = Math.max(1, Math.ceil(most / step - 1e-6) - first);
  return {
    at: (value) => from + ((value / step - first) / steps) * (to - from),
    ticks: Array.from({ length: steps + 1 }, (_, at) => [(first + at) * step, number((first + at) * step)]),
  };
}

/**
 * @param {string} label
 * @param {number} width
 * @param {number} height
 * @param {Axis} x
 * @param {Axis} y
 * @param {Element[]} marks
 */
function frame(label, width, height, x, y, marks) {
  const rules = y.ticks.flatMap(([value, text]) => [
    svg("line", { class: "rule", x1: MARGIN.left, x2: width - MARGIN.right, y1: y.at(value), y2: y.at(value) }),
    svg("text", { x: MARGIN.left - 8, y: y.at(value) + 4, "text-anchor": "end" }, text),
  ]);
  const names = x.ticks.map(([value, text]) =>
    svg("text", { x: x.at(value), y: height - 6, "text-anchor": "middle" }, text),
  );
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, width, role: "img", "aria-label": label },
    ...rules,
    ...names,
    ...marks,
  );
}

/** @param {number} most Text keeps its size on a narrow screen, so the chart is laid out for what there is. */
const widthUpTo = (most) => Math.min(most, innerWidth - 50);

/**
 * @param {string} label
 * @param {string[]} periods
 * @param {{ label: string, values: (number | null)[], kind: string }[]} lines A null leaves a gap.
 */
export function lineChart(label, periods, lines) {
  const known = lines.flatMap(({ values }) => values.filter((value) => value != null));
  if (known.length === 0) return undefined;
  const [width, height] = [widthUpTo(760), 170];
  const room = width - MARGIN.left - MARGIN.right;
  const every = Math.ceil((periods.length * LABEL_WIDTH) / (room + LABEL_WIDTH));
  /** @type {Axis} */
  const x = {
    at: (index) => MARGIN.left + ((index + 0.5) / periods.length) * room,
    ticks: [...periods.entries()].filter(([index]) => index % every === 0),
  };
  const y = axisOver(known, height - MARGIN.bottom, MARGIN.top);
  const marks = lines.toReversed().map(({ values, kind }) => {
    const moves = values.map((value, at) =>
      value == null ? "" : `${values[at - 1] == null ? "M" : "L"}${x.at(at)} ${y.at(value)}`,
    );
    const dots = values.flatMap((value, at) =>
      value == null ? [] : svg("circle", { cx: x.at(at), cy: y.at(value), r: 3 }),
    );
    return svg("g", { class: kind }, svg("path", { d: moves.join("") }), ...dots);
  });
  const legend = lines.map(({ label, kind }) => h("span", { class: kind }, label));
  return h(
    "figure",
    { class: "chart" },
    h("figcaption", {}, `${label}:`, legend),
    frame(label, width, height, x, y, marks),
  );
}

/**
 * @param {string} xLabel
 * @param {string} yLabel
 * @param {{ name: string, x: number, y: number }[]} points At least one.
 * @param {boolean} isOneScale Whether both axes hold the same kind of number, so that a diagonal means no change.
 */
export function scatterChart(xLabel, yLabel, points, isOneScale) {
  const width = widthUpTo(520);
  const height = Math.round(0.85 * width);
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
  const x = axisOver(isOneScale ? [...xs, ...ys] : xs, MARGIN.left, width - MARGIN.right);
  const y = axisOver(isOneScale ? [...xs, ...ys] : ys, height - MARGIN.bottom, MARGIN.top);
  const diagonal = svg("path", {
    d: `M${MARGIN.left} ${height - MARGIN.bottom}L${width - MARGIN.right} ${MARGIN.top}`,
  });
  const dots = points.map((point) => {
    const tip = svg("title", {}, `${point.name}: ${number(point.x)} and ${number(point.y)}`);
    return svg("circle", { cx: x.at(point.x), cy: y.at(point.y), r: 3.5 }, tip);
  });
  const marks = [
    svg("g", { class: "others" }, ...(isOneScale ? [diagonal] : [])),
    svg("g", { class: "own cloud" }, ...dots),
  ];
  return h(
    "figure",
    { class: "chart" },
    h("small", {}, `↑ ${yLabel}`),
    frame(`${yLabel} against ${xLabel}`, width, height, x, y, marks),
    h("small", { class: "number" }, `${xLabel} →`),
  );
}
