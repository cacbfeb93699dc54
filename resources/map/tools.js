// What the pointer does: hover and select, edit sites, and mark out an area. The map only reports an edit.

const DRAG_THRESHOLD = 4;
const EDIT_TOOLS = {
  move: ["Move", "Drag a site to move it"],
  ap: ["Add AP", "Click the map to add an access point"],
  en: ["Add EN", "Click the map to add an edge node"],
  remove: ["Remove", "Click a site to remove it with its links"],
};
const AREA_TOOLS = { area: ["Select area", "Drag a box around the sites to keep (or Shift+drag)"] };

class Tools {
  node = element("div", "panel tools");
  hint = element("div", "panel hint");
  current = null;
  #app;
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
    this.hint.textContent = offered[this.current]?.[1] ?? "";
    this.hint.hidden = !this.current;
    this.node.hidden = !buttons.length;
    this.#app.map.getContainer().dataset.tool = this.current ?? "";
  }

  #choose(tool) {
    this.current = tool;
    this.refresh();
  }

  #hover(point) {
    if (this.#drag || this.#app.moving) return;
    this.#app.hover(this.#app.itemAt(point), point);
  }

  #click({ containerPoint, latlng, originalEvent }) {
    const app = this.#app;
    if (this.#justDragged) return;
    const item = app.itemAt(containerPoint);
    if (this.current === "ap" || this.current === "en") {
      app.emit("add", this.current, ...coordinates(latlng));
      this.#choose(null);
    } else if (this.current === "remove") {
      if (item?.site) app.emit("remove", item.site.id);
    } else if (app.network) {
      this.#select(item ?? {}, originalEvent.ctrlKey || originalEvent.metaKey);
    }
  }

  /** The menu is for the selection. An item outside the selection takes its place first. */
  #askForMenu(point) {
    const app = this.#app;
    const item = app.network && app.itemAt(point);
    if (!item) return;
    const { sites, links } = app.state.selection;
    const selected = item.site ? sites.includes(item.site.id) : app.network.findLinks(links).includes(item.link);
    if (!selected) this.#select(item, false);
    app.hover(null);
    app.emit("menu", point.x, point.y);
  }

  #select({ site, link }, adding) {
    const app = this.#app;
    const chosen = new Set(adding ? app.picture.selected : []);
    if ((site ?? link) && !chosen.delete(site ?? link)) chosen.add(site ?? link);
    const sites = [...chosen].filter((item) => item.role).map(({ id }) => id);
    const links = [...chosen].filter((item) => !item.role).map(({ ap, en }) => [ap.id, en.id]);
    app.update({ selection: { sites, links } });
    app.emit("selection", sites, links);
  }

  #press(event) {
    const { map, state } = this.#app;
    this.#justDragged = false;
    if (event.button !== 0) return;
    const start = map.mouseEventToContainerPoint(event);
    const site = this.current === "move" && this.#app.itemAt(start)?.site;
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
    } else if ((key === "Delete" || key === "Backspace") && app.state.editing) {
      for (const id of app.state.selection.sites) app.emit("remove", id);
    }
  }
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
