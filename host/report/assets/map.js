// Colour maps.
/* global unpack, csvText, number, showTip, hideTip */
/* global MARGIN, tallest, startPlot, drawAxes, offerPlot, onHover, colourScale, drawColourBar */
/* exported openMap */

const GREY = 1, FIRST_SHADE = 2, SHADES = 128; // as in map.c
const NAMED_COLOURS = ["#bfdcf0", "#4d4d4d", "#d55e00", "#f0e442", "#009e73"];

function pictureOf(data, pixels) {
  const colour = colourScale(data.signed), canvas = document.createElement("canvas");
  const palette = new Uint32Array(Uint8Array.from(d3.range(FIRST_SHADE + SHADES).flatMap(pixel => {
    const shade = pixel - FIRST_SHADE;
    const {r, g, b} = d3.rgb(shade < 0 ? (pixel === GREY ? "#c8c8c8" : "#fff")
      : data.names ? NAMED_COLOURS[shade % NAMED_COLOURS.length] : colour((shade + 0.5) / SHADES));
    return [r, g, b, 255];
  })).buffer);
  const image = new ImageData(data.columns, data.rows), colours = new Uint32Array(image.data.buffer);
  for (let n = 0; n < pixels.length; ++n) colours[n] = palette[pixels[n]];
  [canvas.width, canvas.height] = [data.columns, data.rows];
  canvas.getContext("2d", {willReadFrequently: true}).putImageData(image, 0, 0);
  return canvas.toDataURL();
}

/** The middle of the shade's band, or its name. */
function pixelValue(data, pixel) {
  const shade = pixel - FIRST_SHADE, [low, high] = data.range;
  return data.names ? data.names[shade] || "" : low + (high - low) * (shade + 0.5) / SHADES;
}

function valueText(data, pixel) {
  const value = pixelValue(data, pixel), band = (data.range[1] - data.range[0]) / SHADES;
  if (data.names) return value;
  const rounded = d3.format(`.${d3.precisionFixed(band)}f`)(value);
  return pixel === FIRST_SHADE ? `${rounded} or less` : pixel === FIRST_SHADE + SHADES - 1 ? `${rounded} or more` : rounded;
}

function drawNames(key, names) {
  names.map((name, k) => [name, k]).filter(([name]) => name).forEach(([name, k], row) => {
    key.append("rect").attr("y", 18 * row).attr("width", 12).attr("height", 12).attr("fill", NAMED_COLOURS[k]);
    key.append("text").attr("x", 17).attr("y", 18 * row + 11).text(name);
  });
}

function drawMap(figure, data, pixels, picture) {
  const key = data.names ? 34 + 7.2 * d3.max(data.names, name => name.length) : 72;
  const scale = Math.min((figure.clientWidth - MARGIN.left - key) / data.columns, (tallest(figure) - 50) / data.rows);
  const width = scale * data.columns, height = scale * data.rows;
  const plot = startPlot(figure, MARGIN.left + width + key, MARGIN.top + Math.max(height, 50) + MARGIN.bottom);
  const x = d3.scaleLinear(data.x, [0, width]), y = d3.scaleLinear(data.y, [height, 0]);
  plot.append("image").attr("width", width).attr("height", height).attr("xlink:href", picture);
  if (data.streamlines)
    plot.append("path").attr("d", data.streamlines).attr("transform", `scale(${scale})`)
      .attr("fill", "none").attr("stroke", "#111").attr("stroke-width", 0.45 / scale);
  drawAxes(plot, x, y, data.labels);
  const side = plot.append("g").attr("transform", `translate(${width + 10} 0)`);
  if (data.names) drawNames(side, data.names);
  else drawColourBar(side, colourScale(data.signed), data.range, Math.max(height, 60));
  onHover(plot, (event, at) => {
    const [column, row] = at.map(length => Math.floor(length / scale));
    const pixel = column >= 0 && column < data.columns ? pixels[row * data.columns + column] : 0;
    if (!(pixel >= FIRST_SHADE)) return hideTip();
    showTip(event, [valueText(data, pixel), ...[x, y].map((axis, d) => `${data.labels[d]}: ${number(axis.invert(at[d]))}`)]);
  });
}

/** Every fourth pixel each way. */
function mapRows(data, pixels) {
  const x = d3.scaleLinear([0, data.columns], data.x), y = d3.scaleLinear([data.rows, 0], data.y);
  return d3.cross(d3.range(0, data.rows, 4), d3.range(0, data.columns, 4))
    .filter(([row, column]) => pixels[row * data.columns + column] >= FIRST_SHADE)
    .map(([row, column]) => [x(column + 0.5), y(row + 0.5), pixelValue(data, pixels[row * data.columns + column])]);
}

/** Returns the function that draws it. */
async function openMap(figure, data) {
  const pixels = await unpack(data.pixels, Uint8Array), picture = pictureOf(data, pixels);
  figure.classList.toggle("wide", data.rows < 0.45 * data.columns);
  offerPlot(figure, () => csvText([[...data.labels, `value, to 1/${SHADES} of the colour bar`], ...mapRows(data, pixels)]));
  return () => drawMap(figure, data, pixels, picture);
}
