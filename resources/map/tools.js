// What the pointer does: hover and select, edit sites, and mark out an area. The map only reports an edit.

const DRAG_THRESHOLD = 4;
const EDIT_TOOLS = {
  move: ["Move", "Drag a site to move it"],
  ap: ["Add AP", "Click the map to add an access point"],
  en: ["Add EN", "Click the map to add an edge node"],
  junction: ["Add junction", "Click the map to add a place where segments meet"],
  segment: ["Add segment", "Click the site at one end, then the site at the other"],
  remove: ["Remove", "Click a site, a link or a segment to remove it"],
};
const AREA_TOOLS = { area: ["Select area", "Drag a box around the sites to keep (or Shift+drag)"] };

class Tools {
  node = element("div", "panel tools");
  hint = element("div", "panel hint");
  current = null;
  #app;
  #segmentStart = null; // a site's id
  #drag = null;
  #justDragged = false;

  constructor(app) {
    this.#app = app;
    const { map } = app;
    const container = map.getContainer();
    map.on("click", (event) => this.#click(event));
    // A report leaves the right button to the browser.
    if (window.qt) map.on("contextmenu", ({ containerPoint }) => this.#askForMenu(containerPoint));
    map.on("mousemove", ({ containerPoint }) => this.#hover(containerPoint));
    map.on("mouseout movestart zoomstart", () => app.hover(null));
    container.addEventListener("pointerdown", (event) => this.#press(event), true);
    window.addEventListener("pointermove", (event) => this.#pull(event));
    window.addEventListener("pointerup", () => this.#release());
    window.addEventListener("keydown", (event) => this.#key(event));
  }

  refresh() {
    const { state } = this.#app;
    const offered = { ...(state.editing && EDIT_TOOLS), ...(state.areaTool && AREA_TOOLS) };
    const usual = this.#app.network?.sites.length ? "move" : "ap";
    if (!offered[this.current]) this.current = state.editing ? usual : null;
    const buttons = Object.entries(offered).map(([tool, [name, hint]]) => {
      const node = button(name, hint, () => this.#choose(tool === this.current ? null : tool));
      node.setAttribute("aria-pressed", tool === this.current);
      return node;
    });
    if (state.areaTool && state.area) buttons.push(button("Clear", "Keep sites everywhere", () => this.#setArea(null)));
    this.node.replaceChildren(...buttons);
    const [start] = this.current === "segment" ? (this.#app.network?.findSites([this.#segmentStart]) ?? []) : [];
    if (!start) this.#segmentStart = null;
    this.hint.textContent = start ? `From ${start.name}: click the other end` : (offered[this.current]?.[1] ?? "");
    this.hint.hidden = !this.current;
    this.node.hidden = !buttons.length;
    this.#app.map.getContainer().dataset.tool = this.current ?? "";
  }

  #choose(tool) {
    [this.current, this.#segmentStart] = [tool, null];
    this.refresh();
  }

  #hover(point) {
    if (this.#drag || this.#app.moving) return;
    this.#app.hover(this.#app.partAt(point), point);
  }

  #click({ containerPoint, latlng, originalEvent }) {
    const app = this.#app;
    if (this.#justDragged) return;
    const part = app.partAt(containerPoint);
    if (this.current in SITE_RADIUS) {
      app.emit("add", this.current, ...coordinates(latlng));
    } else if (part?.kind === "cluster") {
      app.camera.enter(part.sites);
    } else if (this.current === "segment") {
      if (part?.kind === "site") this.#chooseEnd(part);
    } else if (this.current === "remove") {
      if (part) app.emit("remove", selectionOf(membersOf(part)));
    } else if (app.network && !app.points) {
      this.#select(part, originalEvent.ctrlKey || originalEvent.metaKey);
    }
  }

  #chooseEnd(site) {
    const start = this.#segmentStart;
    this.#segmentStart = start === null ? site.id : null;
    if (start === null) this.#app.select([site]);
    else if (start !== site.id) this.#app.emit("segment", start, site.id);
    this.refresh();
  }

  /** The menu is for the selection. A part outside the selection takes its place first. */
  #askForMenu(point) {
    const app = this.#app;
    const part = app.network && !app.points && app.partAt(point);
    if (!part) return;
    if (!membersOf(part).every((member) => app.picture.focus.selected.has(member))) this.#select(part, false);
    app.hover(null);
    app.emit("menu", point.x, point.y);
  }

  #select(part, adding) {
    const chosen = new Set(adding ? this.#app.picture.focus.selected : []);
    for (const member of part ? membersOf(part) : []) if (!chosen.delete(member)) chosen.add(member);
    this.#app.select([...chosen]);
  }

  #press(event) {
    const { map, state } = this.#app;
    this.#justDragged = false;
    if (event.button !== 0) return;
    const start = map.mouseEventToContainerPoint(event);
    const part = this.current === "move" && this.#app.partAt(start);
    const site = part?.kind === "site" && part;
    if (!site && !(this.current === "area" || (state.areaTool && event.shiftKey))) return;
    this.#drag = { start, site, home: site && L.latLng(site.lat, site.lon), areaBefore: state.area };
    map.dragging.disable();
  }

  #pull(event) {
    const [app, drag] = [this.#app, this.#drag];
    if (!drag) return;
    const { map } = app;
    const point = map.mouseEventToContainerPoint(event);
    if (!drag.moved && point.distanceTo(drag.start) < DRAG_THRESHOLD) return;
    drag.moved = true;
    if (drag.site) {
      app.network.moveSite(drag.site, map.unproject(map.project(drag.home).add(point.subtract(drag.start))));
      app.repaint();
    } else {
      app.update({ area: areaBetween(map.containerPointToLatLng(drag.start), map.containerPointToLatLng(point)) });
    }
  }

  #release() {
    const [app, drag] = [this.#app, this.#drag];
    if (!drag) return;
    this.#drag = null;
    app.map.dragging.enable();
    this.#justDragged = Boolean(drag.moved);
    if (!drag.moved) return;
    if (drag.site) {
      app.emit("move", drag.site.id, ...coordinates(L.latLng(drag.site.lat, drag.site.lon)));
    } else {
      this.current = null;
      this.#setArea(app.state.area);
    }
  }

  #setArea(area) {
    this.#app.update({ area });
    this.#app.emit("area", area);
  }

  #key({ key }) {
    const [app, drag] = [this.#app, this.#drag];
    if (key === "Escape") {
      if (drag?.site) app.network.moveSite(drag.site, drag.home);
      if (drag) {
        drag.moved = false;
        this.#release();
        this.#justDragged = true;
        app.update({ area: drag.areaBefore });
      }
      this.#choose(null);
    } else if ((key === "Delete" || key === "Backspace") && app.state.editing && app.picture?.focus.selected.size) {
      app.emit("remove", app.state.selection);
    }
  }
}

function selectionOf(parts) {
  const keys = (kind) => parts.filter((part) => part.kind === kind).map(({ key, id }) => key ?? id);
  return { sites: keys("site"), links: keys("link"), segments: keys("segment") };
}

const coordinates = ({ lat, lng }) =>
  [clamp(lat, -90, 90), wrapLongitude(lng)].map((value) => Number(value.toFixed(5)));

/** South, west, north and east. West is the larger where the area crosses the date line. */
function areaBetween(a, b) {
  const bounds = L.latLngBounds(a, b);
  const [[south, west], [north, east]] = [coordinates(bounds.getSouthWest()), coordinates(bounds.getNorthEast())];
  return bounds.getEast() - bounds.getWest() >= 360 ? [south, -180, north, 180] : [south, west, north, east];
}

function paintArea(pen, view, [south, west, north, east], colours) {
  const width = ((east - west + (east < west ? 360 : 0)) / 360) * view.worldSize;
  const [top, bottom] = [view.y(worldY(north)), view.y(worldY(south))];
  pen.beginPath();
  for (const copy of [view.copies[0] - 1, ...view.copies])
    pen.rect(view.x(worldX(west) + copy), top, width, bottom - top);
  fillAndStroke(pen, colours.accent, null, 0, 0.1);
  fillAndStroke(pen, null, colours.accent, 1.5);
}
