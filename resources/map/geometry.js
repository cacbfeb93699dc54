// Plane geometry. World coordinates are Web Mercator with the globe one unit wide; x may pass 0 or 1 at the date line.

const MAX_LATITUDE = 85.05;
const CURVE_BEND = 0.13;
const CURVE_STEPS = 12;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const wrapLongitude = (lon) => ((((lon + 180) % 360) + 360) % 360) - 180;
const worldX = (lon) => lon / 360 + 0.5;
const worldY = (lat) =>
  0.5 - Math.asinh(Math.tan((clamp(lat, -MAX_LATITUDE, MAX_LATITUDE) * Math.PI) / 180)) / (2 * Math.PI);

/** The smallest box around some places. It crosses the date line where that makes it smaller. */
function enclose(lats, lons) {
  if (!lats.length) return null;
  const sorted = Float64Array.from(lons).sort();
  let [west, east] = [sorted[0], sorted.at(-1)];
  for (let i = 1; i < sorted.length; i++) {
    if (sorted[i - 1] + 360 - sorted[i] < east - west) [west, east] = [sorted[i], sorted[i - 1] + 360];
  }
  const south = clamp(
    lats.reduce((a, b) => Math.min(a, b)),
    -MAX_LATITUDE,
    MAX_LATITUDE,
  );
  const north = clamp(
    lats.reduce((a, b) => Math.max(a, b)),
    -MAX_LATITUDE,
    MAX_LATITUDE,
  );
  return L.latLngBounds([south, west], [north, east]);
}

// A line on the screen runs `from` one point `to` another, either by a curve's `control` point or through `points`.

/** A gentle arc, which keeps apart links that would lie on top of each other. */
function arcBetween(from, to, curve = CURVE_BEND) {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const bend = dx < 0 ? -curve : curve;
  return { from, to, control: { x: from.x + dx / 2 + dy * bend, y: from.y + dy / 2 - dx * bend } };
}

function pointOnLine({ from, control, to, points }, t) {
  if (!points) {
    const [a, b, c] = [(1 - t) ** 2, 2 * t * (1 - t), t ** 2];
    return { x: a * from.x + b * control.x + c * to.x, y: a * from.y + b * control.y + c * to.y };
  }
  const steps = points.slice(1).map(({ x, y }, index) => Math.hypot(x - points[index].x, y - points[index].y));
  let [index, left] = [0, t * steps.reduce((a, b) => a + b)];
  while (index < steps.length - 1 && left > steps[index]) left -= steps[index++];
  const [a, b, share] = [points[index], points[index + 1], left / (steps[index] || 1)];
  return { x: a.x + share * (b.x - a.x), y: a.y + share * (b.y - a.y) };
}

function lineBox({ from, control, to, points }) {
  const box = { left: Infinity, right: -Infinity, top: Infinity, bottom: -Infinity };
  for (const { x, y } of points ?? [from, control, to]) {
    box.left = Math.min(box.left, x);
    box.right = Math.max(box.right, x);
    box.top = Math.min(box.top, y);
    box.bottom = Math.max(box.bottom, y);
  }
  return box;
}

function distanceToLine(point, line) {
  const points =
    line.points ?? Array.from({ length: CURVE_STEPS + 1 }, (_, step) => pointOnLine(line, step / CURVE_STEPS));
  let nearest = Infinity;
  for (let i = 1; i < points.length; i++) {
    nearest = Math.min(nearest, L.LineUtil.pointToSegmentDistance(point, points[i - 1], points[i]));
  }
  return nearest;
}

const boxAround = ({ x, y }, reach) => ({ left: x - reach, right: x + reach, top: y - reach, bottom: y + reach });
const overlaps = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

/** Finds the boxes that overlap another without looking at all of them. */
class BoxIndex {
  #cells = new Map();
  #cellSize;

  constructor(cellSize) {
    this.#cellSize = cellSize;
  }

  *#keys(box) {
    const cell = (value) => Math.floor(value / this.#cellSize);
    for (let x = cell(box.left); x <= cell(box.right); x++) {
      for (let y = cell(box.top); y <= cell(box.bottom); y++) yield x * 2 ** 26 + y;
    }
  }

  add(box) {
    for (const key of this.#keys(box)) this.#cells.get(key)?.push(box) ?? this.#cells.set(key, [box]);
  }

  overlapping(box) {
    const found = new Set();
    for (const key of this.#keys(box)) {
      for (const other of this.#cells.get(key) ?? []) if (overlaps(box, other)) found.add(other);
    }
    return found;
  }
}
