// The wall and the slices of a scene, as three.js objects.
/* global dataOf, unpack, colourScale */
/* exported polygonsOf, fieldOf, Layer */

const polygonCache = new Map();

async function unpackPolygons(data) {
  const [steps, sizes, corners] = await Promise.all(
    [unpack(data.nodes, Uint16Array), unpack(data.sizes, Uint8Array), unpack(data.corners, Int32Array)]);
  const count = steps.length / 3, nodes = new Float32Array(steps.length);
  for (let d = 0; d < 3; ++d)
    for (let n = 0, at = 0; n < count; ++n) nodes[3 * n + d] = data.step * (at = at + steps[d * count + n] & 0xffff);
  for (let k = 1; k < corners.length; ++k) corners[k] += corners[k - 1];
  const triangles = new Uint32Array(3 * (corners.length - 2 * sizes.length));
  const edges = new Uint32Array(2 * corners.length), owners = new Uint32Array(triangles.length / 3);
  for (let p = 0, first = 0, t = 0; p < sizes.length; first += sizes[p++])
    for (let k = 0; k < sizes[p]; ++k) {
      edges[2 * (first + k)] = corners[first + k];
      edges[2 * (first + k) + 1] = corners[first + (k + 1) % sizes[p]];
      if (k < 2) continue;
      triangles[3 * t] = corners[first];
      triangles[3 * t + 1] = corners[first + k - 1];
      triangles[3 * t + 2] = corners[first + k];
      owners[t++] = p;
    }
  return {origin: new THREE.Vector3(...data.origin), nodes, sizes, corners, triangles, edges, owners};
}

function polygonsOf(id) {
  if (polygonCache.size > 16) polygonCache.clear();
  if (!polygonCache.has(id)) polygonCache.set(id, unpackPolygons(dataOf(document.getElementById(id))));
  return polygonCache.get(id);
}

/** Its values by polygon and their means at the nodes, and a range that leaves out the spikes. */
async function fieldOf(field, {nodes, sizes, corners}) {
  const levels = await unpack(field.levels, Uint16Array), values = new Float32Array(levels.length);
  const atNodes = new Float32Array(nodes.length / 3), shares = new Float32Array(atNodes.length);
  for (let p = 0, k = 0; p < sizes.length; ++p) {
    values[p] = field.low + field.step * levels[p];
    for (const past = k + sizes[p]; k < past; ++k)
      atNodes[corners[k]] += (values[p] - atNodes[corners[k]]) / ++shares[corners[k]];
  }
  const sorted = values.filter((_, p) => p % Math.ceil(values.length / 20000) === 0).sort();
  const low = d3.quantile(sorted, 0.005), high = d3.quantile(sorted, 0.998);
  return {label: field.label, step: field.step, values, atNodes, range: [low, Math.max(high, low + 1e-6)]};
}

const VERTEX_SHADER = `
attribute float value;
uniform vec2 range;
varying float share;
varying vec3 place;
void main() {
  share = (value - range.x) / (range.y - range.x);
  place = (modelViewMatrix * vec4(position, 1.0)).xyz;
  gl_Position = projectionMatrix * vec4(place, 1.0);
}`;

const FRAGMENT_SHADER = `
uniform sampler2D colours;
uniform float shading, plain;
varying float share;
varying vec3 place;
void main() {
  vec3 normal = normalize(cross(dFdx(place), dFdy(place)));
  float light = 1.0 - shading * (1.0 - abs(dot(normal, normalize(vec3(0.25, 0.45, 1.0)))));
  gl_FragColor = vec4(light * mix(texture2D(colours, vec2(share, 0.5)).rgb, vec3(0.8), plain), 1.0);
}`;

function colourTexture() {
  const BANDS = 64, colour = colourScale(false);
  const bytes = d3.range(BANDS).map(k => d3.rgb(colour((k + 0.5) / BANDS))).flatMap(({r, g, b}) => [r, g, b, 255]);
  return Object.assign(new THREE.DataTexture(Uint8Array.from(bytes), BANDS, 1), {needsUpdate: true});
}

/** Polygons in the colours of a field, or grey without one; and their edges. */
class Layer {
  /** `centre` becomes the origin, since the GPU has only seven digits. */
  constructor(polygons, field, {centre, symmetry, shading, hasEdges}) {
    const position = new THREE.BufferAttribute(polygons.nodes, 3);
    const indexed = index => Object.assign(new THREE.BufferGeometry().setAttribute("position", position),
      {index: new THREE.BufferAttribute(index, 1)});
    this.faces = indexed(polygons.triangles).setAttribute("value",
      new THREE.BufferAttribute(field ? field.atNodes : new Float32Array(position.count), 1));
    this.edges = indexed(polygons.edges);
    Object.assign(this, {polygons, field, group: new THREE.Group(), surfaces: []});
    Layer.paint = Layer.paint || new Map();
    if (!Layer.paint.has(shading))
      Layer.paint.set(shading, new THREE.ShaderMaterial({
        vertexShader: VERTEX_SHADER, fragmentShader: FRAGMENT_SHADER, side: THREE.DoubleSide,
        extensions: {derivatives: true}, polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1,
        uniforms: {colours: {value: colourTexture()}, shading: {value: shading}, range: {}, plain: {}},
      }));
    Layer.ink = Layer.ink || new THREE.LineBasicMaterial({color: 0, transparent: true, opacity: 0.22});
    const paint = Layer.paint.get(shading);
    paint.uniforms.range.value = field ? field.range : [0, 1];
    paint.uniforms.plain.value = field ? 0 : 1;
    for (const side of symmetry === undefined ? [1] : [1, -1]) {
      const surface = new THREE.Mesh(this.faces, paint);
      surface.position.copy(polygons.origin);
      if (side < 0) surface.position.y = 2 * symmetry - polygons.origin.y;
      surface.position.sub(centre);
      surface.scale.y = side;
      surface.userData.layer = this;
      if (hasEdges) surface.add(new THREE.LineSegments(this.edges, Layer.ink));
      this.surfaces.push(surface);
      this.group.add(surface);
    }
  }

  dispose() {
    this.group.parent.remove(this.group);
    this.faces.dispose();
    this.edges.dispose();
  }
}
