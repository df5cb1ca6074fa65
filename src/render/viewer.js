// The viewer. It rasterises faces itself with a depth buffer, so it needs no graphics hardware.

/**
 * @typedef {{ kind: string, caption: string, colour: string, shown: boolean, tangle: boolean, segments: number[],
 *             patches: number[][], turns: [number, number, number][], ends: number[],
 *             folded?: { segments: number[], patches: number[][] } }} Curve
 * @typedef {{ caption: string, first_point: number, creases: number[], seams: number[] }} Solid
 * @typedef {{ caption: string, from: number, levels: number[], bands: [string, string | null][], tip: string,
 *             values: (string | null)[] }} Distance
 * @typedef {{ axes: number[][], flat: boolean, points: number[], vertices: number[], triangles: number[],
 *             names: string[], angles: number[], curves: Curve[], distance: Distance | null,
 *             farthest: number[], solid: Solid | null }} Data
 */

/** @type {Data} */
const data = JSON.parse(document.getElementById("data")?.textContent ?? "");
const element = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const canvas = /** @type {HTMLCanvasElement} */ (element("view"));
const tip = element("tip");
const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

/** A vertex's tip lists this many passes of curves through it. */
const MAX_PASSES = 8;
/** More curves than this are drawn like a tangle: thin, and without the far sides that would bury the near ones. */
const MAX_BOLD_CURVES = 24;
const HEAD_ON = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
const NO_LEVELS = [0, 0, 0];
const points = Float32Array.from(data.points);
const triangles = Uint32Array.from(data.triangles);
const faceCount = triangles[triangles.length - 1] + 1;
const levels = Float32Array.from(data.distance?.levels ?? []);
/** The red, green and blue of each band of distance. */
const bandColours = (data.distance?.bands ?? []).map(([colour]) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16)));
const projected = new Float32Array(points.length);
/** Where each vertex is drawn. On flat faces that is at several points. */
const pointsOfVertex = data.names.map(() => /** @type {number[]} */ ([]));
data.vertices.forEach((vertex, point) => pointsOfVertex[vertex].push(point));
const view = { axes: data.axes, zoom: 1, x: 0, y: 0 };
/** @type {Map<number, { x: number, y: number }>} */
const pointers = new Map();
let image = pen.createImageData(1, 1);
let depths = new Float32Array(1);
let faces = new Int32Array(1);
/** Canvas pixels for each CSS pixel: few while the view moves, more once it rests. */
let density = 1;
let isScheduled = false;
let restTimer = 0;

/** @returns {number} Canvas pixels for each unit of the scene. */
function scale() {
  return 0.47 * Math.min(canvas.width / (data.solid ? 2.1 : 1), canvas.height) * view.zoom;
}

/** @returns {number} Roughly how many CSS pixels wide a face is. */
function typicalFaceSize() {
  return scale() / density / Math.sqrt(data.distance ? faceCount : triangles.length / 4);
}

/**
 * Projects each three coordinates to pixels and a depth towards the viewer.
 * @param {ArrayLike<number>} from
 * @param {Float32Array} to
 * @param {boolean} isFolded Whether they are on the solid that the surface folds to, which is drawn to its right.
 */
function project(from, to, isFolded) {
  const [right, up, towards] = data.solid && data.flat && !isFolded ? HEAD_ON : view.axes;
  const size = scale();
  const middle = canvas.width / 2 + (data.solid ? (isFolded ? 1.1 : -1.1) * size : 0);
  for (let i = 0; i < from.length; i += 3) {
    const x = from[i], y = from[i + 1], z = from[i + 2];
    to[i] = middle + view.x * density + size * (x * right[0] + y * right[1] + z * right[2]);
    to[i + 1] = canvas.height / 2 + view.y * density - size * (x * up[0] + y * up[1] + z * up[2]);
    to[i + 2] = size * (x * towards[0] + y * towards[1] + z * towards[2]);
  }
}

/**
 * @param {number} level A distance, in bands.
 * @param {number} light From 0 to 1.
 * @returns {number} A pixel.
 */
function colourOfDistance(level, light) {
  const colour = bandColours[Math.max(0, Math.min(bandColours.length - 1, level | 0))];
  const shade = 0.68 + 0.32 * light;
  return 0xff000000 | (colour[2] * shade) << 16 | (colour[1] * shade) << 8 | (colour[0] * shade);
}

/** @param {Uint32Array} pixels */
function drawFaces(pixels) {
  const { width, height } = canvas;
  const p = projected;
  for (let t = 0; t < triangles.length; t += 4) {
    let a = 3 * triangles[t], b = 3 * triangles[t + 1], c = 3 * triangles[t + 2];
    if (p[a + 1] > p[b + 1]) [a, b] = [b, a];
    if (p[b + 1] > p[c + 1]) [b, c] = [c, b];
    if (p[a + 1] > p[b + 1]) [a, b] = [b, a];
    const ux = p[b] - p[a], uy = p[b + 1] - p[a + 1], uz = p[b + 2] - p[a + 2];
    const vx = p[c] - p[a], vy = p[c + 1] - p[a + 1], vz = p[c + 2] - p[a + 2];
    const area = ux * vy - uy * vx;
    if (area === 0) continue;
    const slopeX = (uz * vy - uy * vz) / area, slopeY = (ux * vz - uz * vx) / area;
    const light = Math.max(0, (0.35 * slopeX + 0.55 * slopeY + 0.76) / Math.sqrt(slopeX * slopeX + slopeY * slopeY + 1));
    const colour = 0xff000000 | (190 + 62 * light) << 16 | (160 + 85 * light) << 8 | (142 + 98 * light);
    const [level, levelU, levelV] = data.distance ? [levels[a / 3], levels[b / 3] - levels[a / 3], levels[c / 3] - levels[a / 3]] : NO_LEVELS;
    const levelX = (levelU * vy - uy * levelV) / area, levelY = (ux * levelV - levelU * vx) / area;
    const lastRow = Math.min(height, Math.ceil(p[c + 1] - 0.5));
    for (let row = Math.max(0, Math.ceil(p[a + 1] - 0.5)); row < lastRow; row++) {
      const dy = row + 0.5 - p[a + 1];
      const long = p[a] + vx * dy / vy;
      const short = dy < uy ? p[a] + ux * dy / uy : p[b] + (vx - ux) * (dy - uy) / (vy - uy);
      const first = Math.max(0, Math.ceil(Math.min(long, short) - 0.5));
      const end = row * width + Math.min(width, Math.ceil(Math.max(long, short) - 0.5));
      let depth = p[a + 2] + slopeX * (first + 0.5 - p[a]) + slopeY * dy;
      let here = level + levelX * (first + 0.5 - p[a]) + levelY * dy;
      for (let at = row * width + first; at < end; at++, depth += slopeX, here += levelX) {
        if (depth > depths[at]) {
          depths[at] = depth;
          faces[at] = triangles[t + 3];
          pixels[at] = data.distance ? colourOfDistance(here, light) : colour;
        }
      }
    }
  }
}

/**
 * Darkens the pixels at which one face gives way to another, if faces are large enough for that to help.
 * @param {Uint32Array} pixels
 */
function drawEdges(pixels) {
  const typicalSize = typicalFaceSize();
  if (typicalSize < 6) return;
  const colour = typicalSize > 20 ? 0xff5a4538 : 0xffc0a898;
  const width = canvas.width;
  for (let at = 0; at < faces.length - width; at++) {
    if (faces[at] !== faces[at + 1] || faces[at] !== faces[at + width]) pixels[at] = colour;
  }
}

/**
 * Whether a projected point of the surface is not behind what is drawn round it.
 * @param {number} x
 * @param {number} y
 * @param {number} depth
 * @returns {boolean}
 */
function isSeen(x, y, depth) {
  if (x < 1 || y < 1 || x >= canvas.width - 1 || y >= canvas.height - 1) return true;
  const at = Math.floor(y) * canvas.width + Math.floor(x);
  return Math.min(depths[at - 1], depths[at + 1], depths[at - canvas.width], depths[at + canvas.width]) <= depth + 2;
}

/**
 * Cuts lines into the parts that are hidden and those in view.
 * @param {number[]} segments On the surface.
 * @param {number[]} folded On the solid that it folds to.
 * @returns {{ hidden: Path2D, seen: Path2D }}
 */
function trace(segments, folded) {
  const ends = new Float32Array(segments.length + folded.length);
  project(segments, ends, false);
  project(folded, ends.subarray(segments.length), true);
  const [hidden, seen] = [new Path2D(), new Path2D()];
  let last = null;
  for (let i = 0; i < ends.length; i += 6) {
    const [x, y, z, dx, dy, dz] = [ends[i], ends[i + 1], ends[i + 2], ends[i + 3] - ends[i], ends[i + 4] - ends[i + 1], ends[i + 5] - ends[i + 2]];
    const steps = Math.min(400, Math.ceil(Math.hypot(dx, dy) / 4) || 1);
    const joins = i > 0 && Math.hypot(x - ends[i - 3], y - ends[i - 2]) < 0.5;
    if (!joins) last = null;
    for (let step = 0; step < steps; step++) {
      const middle = (step + 0.5) / steps;
      const path = isSeen(x + dx * middle, y + dy * middle, z + dz * middle) ? seen : hidden;
      if (path !== last) path.moveTo(x + dx * step / steps, y + dy * step / steps);
      path.lineTo(x + dx * (step + 1) / steps, y + dy * (step + 1) / steps);
      last = path;
    }
  }
  return { hidden, seen };
}

/**
 * @param {number[]} vertices
 * @param {number} radius
 */
function drawStops(vertices, radius) {
  for (const point of new Set(vertices.flatMap((vertex) => pointsOfVertex[vertex]))) {
    const [x, y, depth] = projected.subarray(3 * point, 3 * point + 3);
    pen.globalAlpha = isSeen(x, y, depth) ? 1 : 0.35;
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
  }
  pen.globalAlpha = 1;
}

/**
 * Tints the parts of a curve's band that are in view.
 * @param {Curve} curve
 */
function drawBand(curve) {
  const seen = new Path2D();
  for (const [index, patch] of [...curve.patches, ...(curve.folded?.patches ?? [])].entries()) {
    const corners = new Float32Array(patch.length);
    project(patch, corners, index >= curve.patches.length);
    const mean = (/** @type {number} */ axis) => (3 * corners.reduce((sum, x, i) => (i % 3 === axis ? sum + x : sum), 0)) / corners.length;
    if (!isSeen(mean(0), mean(1), mean(2))) continue;
    seen.moveTo(corners[0], corners[1]);
    for (let i = 3; i < corners.length; i += 3) seen.lineTo(corners[i], corners[i + 1]);
    seen.closePath();
  }
  pen.fillStyle = curve.colour;
  pen.globalAlpha = 0.25;
  pen.fill(seen);
}

/** @param {Solid} solid */
function drawFolds({ creases, seams }) {
  pen.lineWidth = density;
  pen.strokeStyle = "#2a63b8";
  pen.stroke(trace([], seams).seen);
  pen.strokeStyle = "#6b7688";
  pen.setLineDash([4 * density, 4 * density]);
  pen.stroke(trace(creases, []).seen);
  pen.setLineDash([]);
}

function drawCurves() {
  const shown = data.curves.filter((curve) => curve.shown);
  const areMany = shown.length > MAX_BOLD_CURVES;
  const traced = shown.map((curve) => ({ curve, ...trace(curve.segments, curve.folded?.segments ?? []), isThin: areMany || curve.tangle }));
  if (!areMany) shown.forEach(drawBand);
  pen.lineJoin = "bevel";
  // All hidden parts go first, so that none is drawn over a part in view.
  pen.globalAlpha = 0.5;
  pen.lineWidth = 1.5 * density;
  pen.setLineDash([5 * density, 5 * density]);
  for (const { curve, hidden } of traced.filter(({ isThin }) => !isThin)) {
    pen.strokeStyle = curve.colour;
    pen.stroke(hidden);
  }
  pen.setLineDash([]);
  pen.globalAlpha = 1;
  // Dots shrink with the faces, or on a fine mesh they would run together.
  const dotSize = Math.min(1.8, Math.max(0.7, typicalFaceSize() / 10));
  for (const { curve, seen, isThin } of traced) {
    pen.strokeStyle = pen.fillStyle = curve.colour;
    pen.lineWidth = (isThin ? 1 : 2.5) * density;
    pen.stroke(seen);
    drawStops(curve.turns.map(([vertex]) => vertex), dotSize * pen.lineWidth);
  }
  pen.fillStyle = "#27303f";
  drawStops([...shown.flatMap((curve) => curve.ends), ...(data.distance ? [data.distance.from] : [])], 5 * density);
}

function drawFarthest() {
  const marks = new Float32Array(data.farthest.length);
  project(data.farthest, marks, false);
  const radius = 8 * density;
  pen.fillStyle = "#e88400";
  for (let i = 0; i < marks.length; i += 3) {
    const [x, y, depth] = marks.subarray(i, i + 3);
    pen.globalAlpha = isSeen(x, y, depth) ? 1 : 0.35;
    pen.beginPath();
    for (const [dx, dy] of [[1, 0], [0, 1], [-1, 0], [0, -1]]) pen.lineTo(x + dx * radius, y + dy * radius);
    pen.fill();
  }
  pen.globalAlpha = 1;
}

function draw() {
  isScheduled = false;
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.max(1, Math.round(size * density)));
  if (image.width !== width || image.height !== height) {
    [canvas.width, canvas.height] = [width, height];
    image = pen.createImageData(width, height);
    depths = new Float32Array(width * height);
    faces = new Int32Array(width * height);
  }
  const pixels = new Uint32Array(image.data.buffer).fill(0xffffffff);
  depths.fill(-Infinity);
  faces.fill(-1);
  const split = data.solid ? 3 * data.solid.first_point : points.length;
  project(points.subarray(0, split), projected, false);
  project(points.subarray(split), projected.subarray(split), true);
  drawFaces(pixels);
  drawEdges(pixels);
  pen.putImageData(image, 0, 0);
  if (data.solid) drawFolds(data.solid);
  drawCurves();
  drawFarthest();
}

function redraw() {
  density = 1;
  if (!isScheduled) requestAnimationFrame(draw);
  isScheduled = true;
  clearTimeout(restTimer);
  restTimer = window.setTimeout(() => {
    density = 2;
    draw();
  }, 250);
}

/**
 * Turns the view by a drag of so many CSS pixels.
 * @param {number} dx
 * @param {number} dy
 */
function turn(dx, dy) {
  for (const [axis, angle] of [[0, dx / 150], [1, -dy / 150]]) {
    const [a, b, cosine, sine] = [view.axes[axis], view.axes[2], Math.cos(angle), Math.sin(angle)];
    view.axes[axis] = a.map((x, i) => cosine * x + sine * b[i]);
    view.axes[2] = b.map((x, i) => cosine * x - sine * a[i]);
  }
}

/** @param {number} factor */
function zoom(factor) {
  const applied = Math.min(2000, Math.max(0.2, view.zoom * factor)) / view.zoom;
  [view.zoom, view.x, view.y] = [view.zoom * applied, view.x * applied, view.y * applied];
}

/**
 * Describes the nearest vertex in view, if the pointer is close to one.
 * @param {PointerEvent} event
 */
function describe(event) {
  let [nearest, distance] = [-1, 14 * density];
  for (let i = 0; i < 3 * data.vertices.length; i += 3) {
    const away = Math.hypot(projected[i] - event.offsetX * density, projected[i + 1] - event.offsetY * density);
    if (away < distance && isSeen(projected[i], projected[i + 1], projected[i + 2])) [nearest, distance] = [i / 3, away];
  }
  tip.hidden = nearest < 0;
  if (nearest < 0) return;
  const vertex = data.vertices[nearest];
  const degrees = (/** @type {number} */ angle) => `${Number(angle.toFixed(5))}°`;
  const passes = data.curves.flatMap((curve, index) => {
    const turns = curve.shown ? curve.turns.filter((turn) => turn[0] === vertex) : [];
    return turns.map(([, left, right]) => `${curve.kind} ${index + 1}: ${degrees(left)} on the left, ${degrees(right)} on the right`);
  });
  tip.textContent = [
    `vertex ${data.names[vertex]}`,
    `curvature ${degrees(360 - data.angles[vertex])}, total angle ${degrees(data.angles[vertex])}`,
    ...(data.distance?.values[vertex] ? [`${data.distance.tip} ${data.distance.values[vertex]}`] : []),
    ...passes.slice(0, MAX_PASSES),
    ...(passes.length > MAX_PASSES ? [`and ${passes.length - MAX_PASSES} more`] : []),
  ].join("\n");
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth))}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight)}px`;
}

canvas.addEventListener("pointerdown", (event) => {
  pointers.set(event.pointerId, { x: event.clientX, y: event.clientY });
  canvas.setPointerCapture(event.pointerId);
  describe(event);
});
for (const name of /** @type {const} */ (["pointerup", "pointercancel"])) {
  canvas.addEventListener(name, (event) => pointers.delete(event.pointerId));
}
canvas.addEventListener("pointermove", (event) => {
  const before = pointers.get(event.pointerId);
  if (!before) return describe(event);
  const [dx, dy] = [event.clientX - before.x, event.clientY - before.y];
  const other = [...pointers.values()].find((pointer) => pointer !== before);
  if (other) {
    zoom(Math.hypot(event.clientX - other.x, event.clientY - other.y) / (Math.hypot(before.x - other.x, before.y - other.y) || 1));
  }
  if (other || event.shiftKey || (data.flat && !data.solid)) {
    [view.x, view.y] = [view.x + dx / pointers.size, view.y + dy / pointers.size];
  } else {
    turn(dx, dy);
  }
  pointers.set(event.pointerId, { x: event.clientX, y: event.clientY });
  tip.hidden = true;
  redraw();
});
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(Math.exp(-Math.sign(event.deltaY) * Math.min(0.25, Math.abs(event.deltaY) / (event.deltaMode ? 10 : 400))));
  redraw();
}, { passive: false });
canvas.addEventListener("keydown", (event) => {
  const step = (/** @type {string} */ less, /** @type {string} */ more) => Number(event.key === more) - Number(event.key === less);
  turn(20 * step("ArrowLeft", "ArrowRight"), 20 * step("ArrowUp", "ArrowDown"));
  zoom(1.2 ** step("-", "+"));
  redraw();
});

/**
 * Adds a curve's row to the list.
 * @param {Curve} curve
 * @param {number} index
 * @returns {HTMLInputElement} Its checkbox.
 */
function addRow(curve, index) {
  const row = element("curves").appendChild(document.createElement("li"));
  const label = row.appendChild(document.createElement("label"));
  const box = Object.assign(document.createElement("input"), { type: "checkbox" });
  box.style.accentColor = curve.colour;
  box.addEventListener("change", () => show((other) => (other === curve ? box.checked : other.shown)));
  label.append(box, `${index + 1}: ${curve.caption}`);
  const only = Object.assign(document.createElement("button"), { textContent: "Only", hidden: data.curves.length === 1 });
  only.addEventListener("click", () => show((other) => other === curve));
  row.append(only);
  return box;
}

/** @param {(curve: Curve) => boolean} isShown */
function show(isShown) {
  data.curves.forEach((curve, index) => (boxes[index].checked = curve.shown = isShown(curve)));
  element("count").textContent = `${data.curves.filter((curve) => curve.shown).length} of ${data.curves.length} shown`;
  redraw();
}

/** @param {Distance} distance */
function addLegend({ caption, bands }) {
  element("legend").hidden = false;
  element("measure").textContent = caption;
  for (const [colour, label] of bands) {
    const cell = element("scale").appendChild(document.createElement("div"));
    cell.style.borderTopColor = colour;
    cell.append(Object.assign(document.createElement("span"), { textContent: label }));
  }
}

if (data.distance) addLegend(data.distance);
Object.assign(element("caveat"), { hidden: !data.solid, textContent: data.solid?.caption });
const boxes = data.curves.map(addRow);
element("panel").hidden = data.curves.length === 0;
element("choices").hidden = data.curves.length === 1;
element("all").addEventListener("click", () => show(() => true));
element("none").addEventListener("click", () => show(() => false));
show((curve) => curve.shown);
new ResizeObserver(redraw).observe(canvas);
