// The 3-D view. One viewer serves all points, and keeps its camera and choices between them.
/* global dataOf, offerFile, csvText, number, showTip, hideTip, tallest, colourScale, drawColourBar */
/* global polygonsOf, fieldOf, Layer */
/* exported openScene */

// In the tunnel's axes: x aft, and z up.
const VIEWS = {"3-D": [-1, -1.15, 0.8], top: [0, -1e-3, 1], below: [0, -1e-3, -1], side: [0, -1, 0], front: [-1, 0, 0], rear: [1, 0, 0]};

const asDrawn = (axes, place) => [0, 1, 2].map(d => d3.sum(axes, (axis, k) => axis[d] * place.getComponent(k)));

function sliceName(axes, slice) {
  const along = axes[slice.axis], drawn = along.findIndex(part => Math.abs(part) > 0.5);
  const {origin} = dataOf(document.getElementById(slice.polygons));
  return `${"xyz"[drawn]} = ${number(along[drawn] * origin[slice.axis], 3)} m`;
}

class Viewer {
  constructor(canvas) {
    this.renderer = new THREE.WebGLRenderer({canvas, context: canvas.getContext("webgl"), antialias: true});
    this.renderer.setPixelRatio(Math.min(devicePixelRatio, 2));
    this.renderer.setClearColor(0xf3f5f7);
    this.world = new THREE.Scene();
    this.camera = new THREE.OrthographicCamera();
    this.camera.up.set(0, 0, 1);
    this.orbit = new THREE.OrbitControls(this.camera, canvas);
    this.orbit.screenSpacePanning = true;
    this.orbit.addEventListener("change", () => this.renderSoon());
    this.layers = [];
    this.element = d3.create("div");
    this.addControls(this.element.append("div").attr("class", "controls"));
    this.stage = this.element.append("div").attr("class", "stage");
    this.stage.append(() => canvas)
      .on("pointermove", () => this.probeSoon(d3.event)).on("pointerleave", () => this.probeSoon(null));
    this.bars = this.stage.append("svg").attr("width", 76).attr("font-size", 12);
  }

  addControls(bar) {
    const menu = (name, label) => bar.append("label").text(`${label} `).append("select").attr("name", name)
      .on("change", () => this.rebuild());
    this.menus = {wall: menu("wall", "Wall"), slice: menu("slice", "Slice"), flow: menu("flow", "of")};
    const label = bar.append("label");
    this.edges = label.append("input").attr("type", "checkbox").attr("name", "mesh").on("change", () => this.rebuild());
    label.append("b").style("font-weight", 400).text(" Mesh");
    bar.append("span").selectAll("button").data(Object.keys(VIEWS)).join("button").text(name => name)
      .on("click", name => this.look(VIEWS[name]));
  }

  chosen(name) {
    return this.menus[name].property("selectedIndex");
  }

  async show(figure, data) {
    const options = {
      wall: [...data.wall.fields.map(field => field.label), "plain"],
      slice: ["none", ...data.slices.map(slice => sliceName(data.axes, slice))],
      flow: data.slices.length ? data.slices[0].fields.map(field => field.label) : [],
    };
    for (const [name, labels] of Object.entries(options))
      this.menus[name].selectAll("option").data(labels).join("option").text(text => text);
    if (!this.data) this.edges.property("checked", !data.wall.fields.length);
    figure.append(this.element.node());
    const width = figure.clientWidth, height = Math.min(tallest(figure), 0.8 * width), isNew = data !== this.data;
    if (!isNew && width === this.size[0]) return;
    Object.assign(this, {data, size: [width, height]});
    this.renderer.setSize(width, height);
    await this.build();
  }

  /** The bounds of the wall, with its reflection. */
  measure({origin, nodes}) {
    const box = new THREE.Box3().setFromArray(nodes).translate(origin), {symmetry} = this.data;
    if (symmetry !== undefined)
      for (const end of [box.min.clone(), box.max.clone()]) box.expandByPoint(end.setY(2 * symmetry - end.y));
    this.centre = box.getCenter(new THREE.Vector3());
    this.radius = box.getSize(new THREE.Vector3()).length() / 2;
    this.camera.position.set(...VIEWS["3-D"]).setLength(6 * this.radius);
    this.orbit.update();
  }

  async rebuild() {
    document.body.setAttribute("aria-busy", true);
    await this.build();
    document.body.setAttribute("aria-busy", false);
  }

  async build() {
    const {data} = this, slice = data.slices[this.chosen("slice") - 1], turn = this.turn = {};
    const wanted = [[data.wall, this.chosen("wall")], [slice, this.chosen("flow")]].filter(([part]) => part);
    const loaded = await Promise.all(wanted.map(async ([part, field]) => {
      const polygons = await polygonsOf(part.polygons);
      return [polygons, part.fields[field] && await fieldOf(part.fields[field], polygons)];
    }));
    if (turn !== this.turn) return;
    const isFirst = !this.centre, hasEdges = this.edges.property("checked");
    if (isFirst) this.measure(loaded[0][0]);
    this.menus.slice.node().parentNode.hidden = !data.slices.length;
    this.menus.flow.node().parentNode.hidden = !slice;
    this.layers.forEach(layer => layer.dispose());
    // A slice along the symmetry plane has no reflection, which would only hide it.
    this.layers = loaded.map(([polygons, field], isSlice) => new Layer(polygons, field, {
      centre: this.centre, hasEdges, shading: isSlice ? 0 : 0.4,
      symmetry: isSlice && slice.axis === 1 ? undefined : data.symmetry,
    }));
    this.world.add(...this.layers.map(layer => layer.group));
    this.drawBars();
    if (isFirst) this.look(VIEWS["3-D"]);
    this.render();
  }

  drawBars() {
    const fields = this.layers.map(layer => layer.field), height = Math.min(this.size[1] / fields.length - 45, 260);
    this.bars.attr("height", this.size[1]).attr("viewBox", [0, 0, 76, this.size[1]]).selectAll("*").remove();
    fields.forEach((field, k) => {
      if (!field) return;
      const group = this.bars.append("g").attr("transform", `translate(12 ${32 + k * (height + 45)})`);
      group.append("rect").attr("x", -12).attr("y", -32).attr("width", 76).attr("height", height + 45).attr("fill", "#f3f5f7");
      group.append("text").attr("x", -8).attr("y", -12).attr("font-weight", 600).text(field.label);
      drawColourBar(group, colourScale(false), field.range, height);
    });
  }

  /** From that direction, so that the wall just fills the view. */
  look(direction) {
    const {camera} = this, point = new THREE.Vector3(), seen = new THREE.Box2(), flat = new THREE.Vector2();
    this.orbit.target.set(0, 0, 0);
    camera.position.set(...direction).setLength(6 * this.radius);
    this.orbit.update();
    [camera, this.world].forEach(object => object.updateMatrixWorld());
    for (const surface of this.layers[0].surfaces)
      for (let k = 0, {nodes} = this.layers[0].polygons; k < nodes.length; k += 3 * Math.ceil(nodes.length / 30000)) {
        camera.worldToLocal(surface.localToWorld(point.fromArray(nodes, k)));
        seen.expandByPoint(flat.set(point.x, point.y));
      }
    const [width, height] = this.size, fill = this.layers.length > 1 ? 0.6 : 0.88;
    camera.zoom = 2 * fill * this.radius / Math.max(seen.getSize(flat).y, flat.x * height / (width - 60));
    camera.localToWorld(point.set(seen.getCenter(flat).x, flat.y, -6 * this.radius));
    this.orbit.target.copy(point);
    camera.position.add(point);
    this.orbit.update();
    this.renderSoon();
  }

  render() {
    const half = this.radius, aspect = this.size[0] / this.size[1], shift = 60 * half / this.size[1];
    Object.assign(this.camera, {left: shift - half * aspect, right: shift + half * aspect, top: half, bottom: -half, near: 0, far: 12 * half});
    this.camera.updateProjectionMatrix();
    this.renderer.render(this.world, this.camera);
    cancelAnimationFrame(this.frame);
  }

  renderSoon() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.render());
  }

  /** Once the pointer rests, since a ray meets every triangle. */
  probeSoon(event) {
    hideTip();
    clearTimeout(this.timer);
    if (event && !event.buttons && this.centre) this.timer = setTimeout(() => this.probe(event), 80);
  }

  probe(event) {
    const ray = new THREE.Raycaster(), [width, height] = this.size;
    ray.setFromCamera({x: 2 * event.offsetX / width - 1, y: 1 - 2 * event.offsetY / height}, this.camera);
    const [hit] = ray.intersectObjects(this.layers.flatMap(layer => layer.surfaces));
    if (!hit) return;
    const {field, polygons} = hit.object.userData.layer;
    const place = asDrawn(this.data.axes, hit.point.add(this.centre)).map(at => number(at, 3));
    const value = field && `${field.label}: ${number(field.values[polygons.owners[hit.faceIndex]], 3)}`;
    showTip(event, [value, `at ${place.join(", ")} m`].filter(Boolean));
  }

  /** The picture with its colour bars. */
  svg() {
    const [width, height] = this.size, svg = d3.create("svg").attr("width", width).attr("height", height);
    svg.attr("font-family", "system-ui, sans-serif").append("image").attr("width", width).attr("height", height)
      .attr("xlink:href", this.renderer.domElement.toDataURL());
    svg.append(() => this.bars.node().cloneNode(true)).attr("x", width - 76);
    return new XMLSerializer().serializeToString(svg.node());
  }

  /** The slice if one is shown, and else the wall: a row for each polygon. */
  csv() {
    const {field, polygons: {origin, nodes, sizes, corners}} = this.layers[this.layers.length - 1];
    const rows = [["x, m", "y, m", "z, m", ...field ? [field.label] : []]], corner = new THREE.Vector3();
    for (let p = 0, k = 0; p < sizes.length; ++p) {
      const middle = origin.clone();
      for (const past = k + sizes[p]; k < past; ++k) middle.addScaledVector(corner.fromArray(nodes, 3 * corners[k]), 1 / sizes[p]);
      rows.push([...asDrawn(this.data.axes, middle), ...field ? [field.values[p]] : []]);
    }
    return csvText(rows);
  }
}

let viewer;

/** Returns the function that draws it. */
function openScene(figure, data) {
  const canvas = document.createElement("canvas");
  if (!viewer && canvas.getContext("webgl", {preserveDrawingBuffer: true})) viewer = new Viewer(canvas);
  const remark = !viewer ? "The 3-D view needs WebGL, which this browser has turned off."
    : data.wall.coarsened ? "The wall has too many faces for a page, and is drawn from fewer." : "";
  if (remark) d3.select(figure).append("p").attr("class", "quiet").text(remark);
  if (!viewer) return () => {};
  offerFile(figure, "svg", () => viewer.svg());
  offerFile(figure, "csv", () => viewer.csv());
  return () => viewer.show(figure, data);
}
