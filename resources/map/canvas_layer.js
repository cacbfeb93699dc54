// A Leaflet layer that paints itself on one canvas. Thousands of separate Leaflet shapes would be far too slow.

const CANVAS_MARGIN = 160;
const TILE_SIZE = 256;

/** What the map shows now: turns world coordinates into the pixels of its container. */
class Viewport {
  /** `subjectX` is the middle of what the map is about, in world coordinates. */
  constructor(map, subjectX) {
    const [size, corner] = [map.getSize(), map.getPixelBounds().min];
    Object.assign(this, { width: size.x, height: size.y, zoom: map.getZoom(), left: corner.x, top: corner.y });
    this.worldSize = TILE_SIZE * 2 ** this.zoom;
    this.screen = { left: 0, top: 0, right: size.x, bottom: size.y };
    this.painted = {
      left: -CANVAS_MARGIN,
      top: -CANVAS_MARGIN,
      right: size.x + CANVAS_MARGIN,
      bottom: size.y + CANVAS_MARGIN,
    };
    // The world repeats sideways. These are the copies of it that may reach into the picture.
    const first = Math.floor((this.left - CANVAS_MARGIN) / this.worldSize - 0.5);
    const last = Math.floor((this.left + size.x + CANVAS_MARGIN) / this.worldSize + 0.5);
    this.copies = Array.from({ length: last - first + 1 }, (_, index) => first + index);
    // In a view that is wider than the world, only one turn of it is shown, with the subject near its middle.
    this.world = { left: -Infinity, right: Infinity };
    if (this.worldSize < size.x) {
      const half = this.worldSize / 2;
      const subject = this.x(subjectX + Math.round((this.left + size.x / 2) / this.worldSize - subjectX));
      const middle = clamp(subject, half, size.x - half);
      this.world = { left: middle - half, right: middle + half };
    }
  }

  holds(worldX) {
    return this.world.left <= this.x(worldX) && this.x(worldX) < this.world.right;
  }

  x(worldX) {
    return worldX * this.worldSize - this.left;
  }

  y(worldY) {
    return worldY * this.worldSize - this.top;
  }
}

const CanvasLayer = L.Layer.extend({
  initialize(paint, { zIndex, pixelRatio, subjectX }) {
    Object.assign(this, { paint, zIndex, pixelRatio, subjectX });
  },

  onAdd(map) {
    this.map = map;
    this.canvas = L.DomUtil.create("canvas", "leaflet-zoom-animated painted", map.getPane("mapPane"));
    this.canvas.style.zIndex = this.zIndex;
  },

  getEvents() {
    return { moveend: this.redraw, move: this.followDrag, zoomanim: this.followZoom };
  },

  redraw() {
    const { map, canvas } = this;
    const view = (this.view = new Viewport(map, this.subjectX()));
    const [width, height] = [view.width + 2 * CANVAS_MARGIN, view.height + 2 * CANVAS_MARGIN];
    const ratio = this.pixelRatio ?? window.devicePixelRatio;
    const [columns, rows] = [Math.round(width * ratio), Math.round(height * ratio)];
    if (canvas.width !== columns || canvas.height !== rows) Object.assign(canvas, { width: columns, height: rows });
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    const corner = L.point(-CANVAS_MARGIN, -CANVAS_MARGIN);
    this.corner = map.containerPointToLatLng(corner);
    L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint(corner));

    const pen = canvas.getContext("2d");
    pen.clearRect(0, 0, columns, rows);
    pen.save();
    pen.setTransform(ratio, 0, 0, ratio, CANVAS_MARGIN * ratio, CANVAS_MARGIN * ratio);
    pen.lineCap = pen.lineJoin = "round";
    this.paint(pen, view);
    pen.restore();
  },

  followDrag() {
    if (!this.view || this.map.getZoom() !== this.view.zoom) return;
    const corner = this.map.getPixelBounds().min;
    if (Math.max(Math.abs(corner.x - this.view.left), Math.abs(corner.y - this.view.top)) > CANVAS_MARGIN)
      this.redraw();
  },

  followZoom({ center, zoom }) {
    if (!this.view) return;
    const { map } = this;
    const corner = map.project(this.corner, zoom).subtract(map.project(center, zoom)).add(map.getSize().divideBy(2));
    L.DomUtil.setTransform(this.canvas, map.containerPointToLayerPoint(corner), map.getZoomScale(zoom, this.view.zoom));
  },
});
