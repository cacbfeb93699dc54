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

/** A gentle arc, which keeps apart links that would lie on top of each other. */
function arcBetween(from, to) {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const bend = dx < 0 ? -CURVE_BEND : CURVE_BEND;
  return { from, to, control: { x: from.x + dx / 2 + dy * bend, y: from.y + dy / 2 - dx * bend } };
}

function pointOnArc({ from, control, to }, t) {
  const [a, b, c] = [(1 - t) ** 2, 2 * t * (1 - t), t ** 2];
  return { x: a * from.x + b * control.x + c * to.x, y: a * from.y + b * control.y + c * to.y };
}

function arcBox({ from, control, to }) {
  return {
    left: Math.min(from.x, control.x, to.x),
    right: Math.max(from.x, control.x, to.x),
    top: Math.min(from.y, control.y, to.y),
    bottom: Math.max(from.y, control.y, to.y),
  };
}

function distanceToArc(point, arc) {
  let [nearest, previous] = [Infinity, arc.from];
  for (let step = 1; step <= CURVE_STEPS; step++) {
    const next = pointOnArc(arc, step / CURVE_STEPS);
    nearest = Math.min(nearest, L.LineUtil.pointToSegmentDistance(point, previous, next));
    previous = next;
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
