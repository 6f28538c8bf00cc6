// Line charts.
/* global unpack, csvText, number, showTip, hideTip, measuredCurves */
/* global MARGIN, tallest, startPlot, drawAxes, offerPlot, onHover */
/* exported openChart */

// Okabe and Ito's palette, which is safe for the colour-blind.
const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555"];
const MOST_IN_LEGEND = 24;

const isDrawn = point => Number.isFinite(point[0] + point[1]);

function paddedExtent(values) {
  const [low = 0, high = 0] = d3.extent(values);
  const margin = Math.max(0.04 * (high - low), low || high ? 1e-5 * Math.abs(low) : 1);
  return [low - margin, high + margin];
}

/** Measurements at a station along the span take the colour of the cut there. */
function colourCurves(computed, measured) {
  computed.forEach((curve, k) => { curve.colour = PALETTE[k % PALETTE.length]; });
  measured.forEach((curve, k) => {
    const cut = computed.find(own => Math.abs(parseFloat(own.label) / 100 - curve.station) < 0.02);
    curve.colour = cut ? cut.colour : measured.length > 1 ? PALETTE[(computed.length + k) % PALETTE.length] : "#1d232a";
  });
}

function drawCurve(group, curve, points, hasMarks) {
  const line = d3.line().defined(isDrawn);
  if (!curve.isMeasured)
    group.append("path").attr("d", line(points.map(point => point.map(at => Math.round(10 * at) / 10))))
      .attr("fill", "none").attr("stroke", curve.colour).attr("stroke-width", 1.7).attr("stroke-linejoin", "round");
  if (hasMarks || curve.isMeasured)
    group.append("g").attr("stroke", curve.colour).attr("fill", curve.isMeasured ? "none" : curve.colour)
      .selectAll("circle").data(points.filter(isDrawn)).join("circle")
      .attr("cx", point => point[0]).attr("cy", point => point[1]).attr("r", curve.isMeasured ? 3.2 : 2.5);
}

/** Lays the entries out in rows, and returns the height that they take. */
function placeLegend(curves, width) {
  let x = 0, y = 0;
  for (const curve of curves) {
    const length = 38 + 7.2 * curve.label.length;
    if (x && x + length > width) [x, y] = [0, y + 18];
    curve.place = [x, y];
    x += length;
  }
  return curves.length ? y + 20 : 0;
}

function drawChart(figure, data, curves) {
  const width = figure.clientWidth - MARGIN.left - 16, height = Math.min(0.66 * width, tallest(figure) - 50);
  const listed = curves.filter(curve => curve.label).slice(0, MOST_IN_LEGEND);
  const below = MARGIN.bottom + placeLegend(listed, width + 30);
  const plot = startPlot(figure, figure.clientWidth, MARGIN.top + height + below);
  const all = curves.flatMap(curve => curve.points.filter(isDrawn).map(point => ({point, curve})));
  const x = d3.scaleLinear(paddedExtent(all.map(each => each.point[0])), [0, width]);
  const y = d3.scaleLinear(paddedExtent(all.map(each => each.point[1])), data.down ? [0, height] : [height, 0]);
  plot.append("path").attr("stroke", "#e6e9ed")
    .attr("d", y.ticks(Math.max(height / 45, 2)).map(at => `M0 ${y(at)}h${width}`).join(""));
  for (const curve of curves)
    drawCurve(plot, curve, curve.points.map(point => [x(point[0]), y(point[1])]), data.marks);
  drawAxes(plot, x, y, data.labels);
  for (const curve of listed) {
    const entry = plot.append("g")
      .attr("transform", `translate(${curve.place[0] - 30} ${height + MARGIN.bottom + 8 + curve.place[1]})`);
    drawCurve(entry, curve, curve.isMeasured ? [[8, 0]] : [[0, 0], [16, 0]], false);
    entry.append("text").attr("x", 21).attr("y", 4).text(curve.label);
  }
  const ring = plot.append("circle").attr("r", 0).attr("fill", "none").attr("stroke", "#1d232a");
  onHover(plot, (event, at) => {
    const gap = each => Math.hypot(x(each.point[0]) - at[0], y(each.point[1]) - at[1]);
    const nearest = all[d3.scan(all.map(gap))];
    if (!nearest) return;
    ring.attr("r", 5).attr("cx", x(nearest.point[0])).attr("cy", y(nearest.point[1]));
    showTip(event, [nearest.curve.label, ...nearest.point.map((value, d) => `${data.labels[d]}: ${number(value)}`)].filter(Boolean));
  }, () => {
    ring.attr("r", 0);
    hideTip();
  });
}

/** Returns the function that draws it. */
async function openChart(figure, data, point) {
  const computed = await Promise.all(data.curves.map(async ({label, points}) => {
    const numbers = await unpack(points, Float64Array);
    return {label, points: d3.range(0, numbers.length, 2).map(k => [numbers[k], numbers[k + 1]])};
  }));
  const measured = measuredCurves(data.keys, point), curves = [...computed, ...measured];
  if (measured.length && computed.length === 1 && !computed[0].label) computed[0].label = "fudo";
  colourCurves(computed, measured);
  offerPlot(figure, () => csvText([["curve", ...data.labels],
    ...curves.flatMap(curve => curve.points.filter(isDrawn).map(at => [curve.label || "fudo", ...at]))]));
  return () => drawChart(figure, data, curves);
}
