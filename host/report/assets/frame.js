// What charts and maps share: the SVG, its axes, and a colour bar. All style is in attributes, so
// that a saved SVG looks the same.
/* global offerFile, hideTip, number */
/* exported MARGIN, tallest, startPlot, drawAxes, offerPlot, onHover, colourScale, drawColourBar */

const MARGIN = {left: 70, top: 10, bottom: 42};
const INK = "#1d232a";

const tallest = figure =>
  figure.closest("#picture") ? Math.min(Math.max(0.66 * innerHeight, 300), 760) : 380;

/** Returns the group whose origin is the frame's top left. */
function startPlot(figure, width, height) {
  d3.select(figure).select("svg").remove();
  return d3.select(figure).append("svg").attr("role", "img")
    .attr("aria-label", figure.querySelector("figcaption span").textContent)
    .attr("width", width).attr("height", height).attr("viewBox", [0, 0, width, height])
    .attr("font-family", "system-ui, sans-serif").attr("font-size", 12).attr("color", INK)
    .append("g").attr("transform", `translate(${MARGIN.left} ${MARGIN.top})`);
}

function drawAxes(plot, x, y, labels) {
  const width = Math.max(...x.range()), height = Math.max(...y.range());
  const tick = value => number(value, 8);
  plot.append("g").attr("transform", `translate(0 ${height})`)
    .call(d3.axisBottom(x).ticks(Math.max(width / 80, 2)).tickFormat(tick).tickSizeOuter(0));
  plot.append("g").call(d3.axisLeft(y).ticks(Math.max(height / 45, 2)).tickFormat(tick).tickSizeOuter(0));
  plot.selectAll(".tick text").attr("font-size", 11.5);
  plot.selectAll(".domain").remove();
  plot.append("rect").attr("width", width).attr("height", height).attr("fill", "none").attr("stroke", "#56616d");
  plot.append("text").attr("x", width / 2).attr("y", height + 35).attr("text-anchor", "middle").text(labels[0]);
  plot.append("text").attr("transform", `translate(${13 - MARGIN.left} ${height / 2}) rotate(-90)`)
    .attr("text-anchor", "middle").text(labels[1]);
}

function offerPlot(figure, csv) {
  offerFile(figure, "svg", () => new XMLSerializer().serializeToString(figure.querySelector("svg")));
  offerFile(figure, "csv", csv);
}

/** `tell` gets the event and its place in the frame. */
function onHover(plot, tell, leave = hideTip) {
  d3.select(plot.node().ownerSVGElement)
    .on("pointermove pointerdown", () => tell(d3.event, d3.mouse(plot.node())))
    .on("pointerleave", leave);
}

/** From 0 to 1: viridis (Smith and van der Walt), or Brewer's blue to red. */
const colourScale = signed => signed ? t => d3.interpolateRdBu(1 - t) : d3.interpolateViridis;

function drawColourBar(group, colour, range, height) {
  const STRIPS = 64;
  group.append("g").attr("shape-rendering", "crispEdges").selectAll("rect").data(d3.range(STRIPS)).join("rect")
    .attr("width", 12).attr("height", k => height * (1 - k / STRIPS))
    .attr("fill", k => colour((k + 0.5) / STRIPS));
  const scale = d3.scaleLinear(range, [height, 0]);
  group.append("g").attr("transform", "translate(12 0)").attr("font-size", 11.5)
    .call(d3.axisRight(scale).ticks(Math.max(height / 45, 3)).tickFormat(value => number(value, 8)))
    .select(".domain").remove();
}
