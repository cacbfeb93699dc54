// Bare points, before they are a network: the preview of an import.

const POINT_ROLES = ["", "ap", "en", "both", "junction"];
const POINT_LEFT_OUT = 5;
const POINT_NAMES = {
  "": "Site",
  ap: "Access point",
  en: "Edge node",
  junction: "Junction",
  both: "Access point and edge node",
};

const decodeBytes = (base64) => {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
};

function paintPoint(pen, at, kind, radius, colours) {
  const role = POINT_ROLES[kind];
  if (kind === POINT_LEFT_OUT) {
    traceCircle(pen, at, radius * 0.7);
    fillAndStroke(pen, colours.muted, null, 0, 0.35);
    return;
  }
  if (role === "junction") return paintSite(pen, at, { role, radius: radius * 0.6 }, colours);
  if (role === "en" || role === "both") paintSite(pen, at, { role: "en", radius: radius * 1.5 }, colours);
  if (role !== "en") {
    traceCircle(pen, at, role === "both" ? radius * 0.8 : radius);
    fillAndStroke(pen, colours.accent, radius > 2 ? colours.panel : null, 1);
  }
}

class PointCloud {
  constructor({ lats, lons, kinds, labels }) {
    this.lats = new Float32Array(decodeBytes(lats).buffer);
    this.lons = new Float32Array(decodeBytes(lons).buffer);
    this.kinds = decodeBytes(kinds);
    this.labels = labels;
    this.xs = Float64Array.from(this.lons, worldX);
    this.ys = Float64Array.from(this.lats, worldY);
    this.extent = enclose(this.lats, this.lons);
    const isIncluded = (_, index) => this.kinds[index] !== POINT_LEFT_OUT;
    this.bounds = enclose(this.lats.filter(isIncluded), this.lons.filter(isIncluded)) ?? this.extent;
    this.counts = new Uint32Array(POINT_LEFT_OUT + 1);
    for (const kind of this.kinds) this.counts[kind]++;
    this.painted = [];
  }

  /** Of the points of one kind that fall on the same spot, only the first is painted. */
  paint(pen, view, colours) {
    const inPicture = [];
    const { left, right, top, bottom } = view.painted;
    for (const copy of view.copies) {
      for (let index = 0; index < this.xs.length; index++) {
        const x = view.x(this.xs[index] + copy);
        const y = view.y(this.ys[index]);
        const isIn = x > left && x < right && y > top && y < bottom;
        if (isIn && view.holds(this.xs[index] + copy)) inPicture.push({ x, y, index });
      }
    }
    const radius = clamp(6.8 - 1.15 * Math.log10(inPicture.length + 1), 1.3, 4.5);
    const cell = Math.max(radius, 2.5);
    this.painted = [];
    for (const kind of [POINT_LEFT_OUT, ...POINT_ROLES.keys()].filter((each) => this.counts[each])) {
      const covered = new Set();
      for (const point of inPicture) {
        const spot = Math.round(point.x / cell) * 2 ** 15 + Math.round(point.y / cell);
        if (this.kinds[point.index] !== kind || covered.has(spot)) continue;
        covered.add(spot);
        paintPoint(pen, point, kind, radius, colours);
        this.painted.push(point);
      }
    }
  }

  partAt({ x, y }) {
    let [found, best] = [null, 8 ** 2];
    for (const point of this.painted) {
      const distance = (point.x - x) ** 2 + (point.y - y) ** 2;
      if (distance <= best) [found, best] = [point.index, distance];
    }
    if (found === null) return null;
    const [lat, lon, role] = [this.lats[found], this.lons[found], this.kinds[found]];
    return { kind: "point", label: this.labels?.[found], lat, lon, role };
  }
}

const pointName = (kind) => (kind === POINT_LEFT_OUT ? "Left out" : POINT_NAMES[POINT_ROLES[kind]]);
