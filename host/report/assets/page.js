// Lays the page out, and draws the figures of the chosen point.
/* global dataOf, openChart, openMap, openScene */

const OPENERS = {chart: openChart, map: openMap, scene: openScene};
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const pointOf = element => element.closest("section") ? Number(element.closest("section").dataset.point) : undefined;

const sections = all("main section").filter(section => section.querySelector("figure"));
const drawers = new Map();

/** The first figure of each point goes to the first screen; with no points, the first of all. */
function fillFirstScreen() {
  const picture = d3.select("#picture"), screen = d3.select("#first-screen");
  const hasConclusion = document.querySelector("#answers > div");
  const overall = (hasConclusion || !sections.length) && document.querySelector("main figure");
  if (overall && !overall.closest("section")) picture.append(() => overall);
  else for (const section of sections)
    picture.append("section").attr("data-point", section.dataset.point).append(() => section.querySelector("figure"));
  screen.classed("picture-only", !document.querySelector("#answers *, #verdict *, #warnings *"))
    .classed("no-picture", picture.select("figure").empty());
}

function openFigure(figure) {
  const caption = figure.querySelector("figcaption"), text = caption.textContent;
  d3.select(caption).text("").append("span").text(text);
  return OPENERS[figure.className](figure, dataOf(figure.querySelector("script")), pointOf(figure));
}

/** One at a time, from the top, so that the first screen comes first. */
async function drawFigures() {
  const turn = drawFigures.turn = {};
  document.body.setAttribute("aria-busy", true);
  for (const figure of all("figure[class]").filter(each => !each.closest("[hidden]"))) {
    if (!drawers.has(figure)) drawers.set(figure, openFigure(figure));
    const draw = await drawers.get(figure);
    if (turn !== drawFigures.turn) return;
    await draw();
  }
  document.body.setAttribute("aria-busy", false);
}

function choose(point) {
  for (const section of all("section")) section.hidden = pointOf(section) !== point;
  d3.select("#point").property("value", point);
  d3.selectAll("tr.selectable").classed("selected", row => row === point);
  return drawFigures();
}

function addSelector() {
  const points = sections.map(pointOf), menu = d3.select("#point");
  const step = by => () => choose(points[(menu.property("selectedIndex") + by + points.length) % points.length]);
  menu.on("change", () => choose(Number(menu.property("value"))))
    .selectAll("option").data(sections).join("option").attr("value", pointOf)
    .text(section => section.querySelector("h2").textContent);
  d3.select("#selector").property("hidden", false);
  d3.select("#previous").on("click", step(-1));
  d3.select("#following").on("click", step(1));
  d3.select("#overview table").selectAll("tr").datum((_, row) => row - 1)
    .filter(point => points.includes(point)).classed("selectable", true).on("click", choose);
}

/** So that no line breaks inside a flag. */
function markFlags() {
  for (const text of all("#judgement li, #judgement p").map(element => element.lastChild))
    text.replaceWith(...text.textContent.split(/(--[a-z-]+)/).map((piece, k) => k % 2 ? d3.create("code").text(piece).node() : piece));
}

markFlags();
fillFirstScreen();
if (sections.length > 1) addSelector();
choose(sections.length ? pointOf(sections[0]) : 0);

let drawnWidth = innerWidth, resizing;
addEventListener("resize", () => {
  clearTimeout(resizing);
  resizing = setTimeout(() => {
    if (innerWidth !== drawnWidth) drawFigures();
    drawnWidth = innerWidth;
  }, 200);
});
