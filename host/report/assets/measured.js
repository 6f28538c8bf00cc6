// --measured: which of the user's rows go on a chart.
/* global dataOf, number */
/* exported measuredCurves */

/** How near a measured condition must be to a point's: an amount, or a share of the value. */
const CONDITIONS = {
  mach: ["Mach", 0.02, 0], alpha: ["α", 0.5, 0], beta: ["β", 0.5, 0], yaw: ["yaw", 0.5, 0],
  slant: ["slant", 0.5, 0], pitch: ["pitch", 0.1, 0], clearance: ["clearance", 0, 0.05],
  ride_height: ["ride height", 0.001, 0], speed: ["speed", 0, 0.25], span_fraction: ["η", 0, 0],
};

const measured = document.getElementById("measured") && dataOf(document.getElementById("measured"));

/** The rows at the measured conditions that are nearest to the point's; none if all are far. */
function atConditions(rows, point) {
  for (const [key, [, amount, share]] of Object.entries(CONDITIONS)) {
    if (!(key in point)) continue;
    const gap = row => Math.abs(measured.columns[key][row] - point[key]);
    const stated = row => measured.columns[key][row] !== null;
    const least = Math.min(d3.min(rows.filter(stated), gap), amount + share * point[key]);
    rows = rows.filter(row => !stated(row) || gap(row) <= least);
  }
  return rows;
}

/** A curve for each set of conditions. `point` is the figure's, or undefined for a sweep's. */
function measuredCurves(keys, point) {
  const [x, y] = keys.map(key => measured && measured.columns[key]);
  if (!x || !y) return [];
  let rows = d3.range(x.length).filter(row => x[row] !== null && y[row] !== null);
  if (point !== undefined) rows = atConditions(rows, measured.points[point]);
  const grouped = conditions => d3.nest().key(row => ["measured", ...conditions
    .filter(key => measured.columns[key][row] !== null)
    .map(key => `${CONDITIONS[key][0]} ${number(measured.columns[key][row], key === "mach" ? 2 : 3)}`)].join(", "))
    .entries(rows);
  const others = Object.keys(CONDITIONS).filter(key => measured.columns[key] && !keys.includes(key))
    .sort((a, b) => grouped([b]).length - grouped([a]).length);
  // Along a drag polar, the condition that changes most is the curve's parameter.
  const isPolar = point === undefined && !(keys[0] in CONDITIONS) && others.length && grouped([others[0]]).length > 2;
  const groups = grouped(others.slice(isPolar ? 1 : 0));
  return groups.map(({key, values}) => ({
    label: key, isMeasured: true, points: values.map(row => [x[row], y[row]]),
    station: measured.columns.span_fraction && measured.columns.span_fraction[values[0]],
  }));
}
