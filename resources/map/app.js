// The map page. Python describes what to show as a state, and sends the parts of it that change to update().

const STALE_NOTICE = "Stale: the inputs have changed";
const OUTLINES_CREDIT = "Natural Earth";
const NEW_NETWORK_SHARE = 0.5;
const STREETS_OFFERED_FROM_ZOOM = 9.5;

class MapApp {
  state = {};
  network = null;
  points = null;
  picture = null;
  moving = false;
  emit = () => {};
  #hovered = null;
  #tiles = null;
  #layers;

  constructor(map, basemapData, state) {
    this.map = map;
    this.camera = new Camera(map);
    this.tools = new Tools(this);
    this.tooltip = new Tooltip();
    this.legend = new Legend(this);
    this.finder = new Finder(this);
    const offer = button("Show streets…", "Choose an online tile server", () => this.emit("streets"));
    this.streets = element("div", "panel streets", "The built-in map has no streets.", offer);
    this.notice = element("div", "panel notice");
    this.caveat = element("div", "caveat");
    this.credit = element("div", "credit");
    this.controls = element(
      "div",
      "panel controls",
      button(icon("M8 3v10M3 8h10"), "Zoom in", () => map.zoomIn()),
      button(icon("M3 8h10"), "Zoom out", () => map.zoomOut()),
      button(icon("M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10"), "Show everything", () =>
        this.camera.fit(),
      ),
    );
    const side = element("div", "side", this.tools.node, this.tools.hint, this.notice, this.legend.node);
    const foot = element("div", "foot", this.streets, this.credit);
    this.bar = element("div", "bar", this.finder.node, this.caveat);
    document.body.append(side, this.controls, foot, this.bar, this.tooltip.node);
    this.scale = L.control.scale({ position: "bottomright", imperial: false }).addTo(map).getContainer();

    // Where a script has added tiles, Leaflet's own line credits them, and the outlines too.
    map.attributionControl?.setPrefix(false).addAttribution(OUTLINES_CREDIT);
    this.credit.hidden = Boolean(map.attributionControl);

    const basemap = decodeBasemap(basemapData);
    const common = { pixelRatio: state.pixelRatio, subjectX: () => this.camera.subjectX };
    const layer = (zIndex, paint) => new CanvasLayer(paint, { zIndex, ...common }).addTo(map);
    this.#layers = {
      // Leaflet's tiles lie at 200, so the outlines show wherever a tile fails to load. Its shapes lie at 400.
      base: layer(100, (pen, view) => paintBasemap(pen, view, basemap, this.state.theme.surface)),
      content: layer(340, (pen, view) => this.#paintContent(pen, view)),
      hover: state.still ? null : layer(360, (pen) => this.#hovered && this.picture?.paintHover(pen, this.#hovered)),
    };
    map.on("movestart", () => (this.moving = true)).on("moveend", () => (this.moving = false));
    this.legend.node.addEventListener("toggle", () => this.repaint());
    this.update(state);
    new ResizeObserver(() => this.camera.resized()).observe(map.getContainer());
    if (state.embedded) {
      this.legend.node.open = window.innerWidth > 3 * LEGEND_ROOM;
      // Inside a longer page, the wheel scrolls that page until the reader clicks the map.
      map.scrollWheelZoom.disable();
      map.on("click", () => map.scrollWheelZoom.enable()).on("mouseout", () => map.scrollWheelZoom.disable());
    }
  }

  update(changes) {
    const state = Object.assign(this.state, changes);
    const isNewSubject = this.#load(changes);
    if ("theme" in changes) this.#applyTheme();
    if ("tiles" in changes) this.#applyTiles();
    this.tools.refresh();
    this.finder.refresh();
    this.caveat.textContent = this.caveat.title = state.caveat;
    this.caveat.hidden = !state.caveat;
    this.bar.hidden = this.finder.node.hidden && this.caveat.hidden;
    document.body.classList.toggle("with-bar", !this.bar.hidden);
    this.controls.hidden = state.still;
    document.body.classList.toggle("still", state.still);

    const isWork = changes.stale || changes.overlay || changes.reveal || "network" in changes || "selection" in changes;
    if (isNewSubject || isWork) this.camera.isNewSubject = isNewSubject;
    // First, since a banner that comes with the edit would otherwise make the map fit the new sites.
    if (state.editing && "network" in changes && !isNewSubject) this.camera.hold();
    this.camera.resized();
    const before = this.#layers.content.view;
    if (changes.view) this.camera.copy(changes.view);
    else if (isNewSubject || changes.fit) this.camera.fit();
    if (changes.reveal && this.network) {
      this.camera.reveal(this.network.find(changes.reveal).flatMap((part) => part.ends ?? [part]));
    }
    if (changes.find) this.finder.focus();
    // A move of the camera has painted everything already.
    if (this.#layers.content.view !== before) return;
    if ("theme" in changes) this.#layers.base.redraw();
    this.repaint();
  }

  /** A choice that the user makes on the page, such as the filter. */
  choose(changes) {
    this.update(changes);
    this.emit("choice", changes);
  }

  select(parts) {
    const selection = selectionOf(parts);
    this.update({ selection });
    this.emit("selection", selection);
  }

  /** Takes in new data. Says whether it is about other places than before, which is worth a new view. */
  #load(changes) {
    const { state, network: oldNetwork, points: oldPoints } = this;
    if ("network" in changes) this.network = state.network && new Network(state.network);
    if (this.network && ["network", "plan", "overlay"].some((name) => name in changes)) {
      this.network.applyPlan(state.plan);
      applyOverlay(this.network, state.overlay);
    }
    if ("points" in changes) this.points = state.points && new PointCloud(state.points);
    const { network, points } = this;
    this.camera.follow(points?.bounds ?? network?.bounds);
    if (points?.extent) return !oldPoints?.extent?.equals(points.extent);
    if (!network || network === oldNetwork) return false;
    if (!oldNetwork) return true;
    // The first sites that a user places by hand must not pull the view about.
    if (state.editing && Math.abs(network.sites.length - oldNetwork.sites.length) === 1) return false;
    if (!oldNetwork.sites.length) return true;
    const kept = network.sites.filter((site) => {
      const old = oldNetwork.siteById.get(site.id);
      return old && Math.abs(old.lat - site.lat) + Math.abs(old.lon - site.lon) < 1e-3;
    });
    const moved = Math.max(network.sites.length, oldNetwork.sites.length) - kept.length;
    return moved > 1 && kept.length < NEW_NETWORK_SHARE * network.sites.length;
  }

  #applyTheme() {
    const { name, surface } = this.state.theme;
    const root = document.documentElement;
    for (const [role, colour] of Object.entries(surface)) root.style.setProperty(`--${role}`, colour);
    root.style.setProperty("--font", FONT_FAMILY);
    root.style.colorScheme = root.dataset.theme = name;
  }

  #applyTiles() {
    const { tiles } = this.state;
    this.#tiles?.remove();
    this.#tiles = tiles && L.tileLayer(tiles.url, { maxZoom: this.map.getMaxZoom() }).addTo(this.map);
    this.credit.textContent = tiles ? tiles.attribution : OUTLINES_CREDIT;
  }

  #paintContent(pen, view) {
    const { state } = this;
    this.picture = this.network && new NetworkPicture(this.network, state, view, this.picture);
    this.legend.show(this);
    const filtered = this.picture?.focus.isEmpty && NOTHING_PASSES[state.filter];
    this.notice.textContent = state.overlay?.title || state.notice || (state.stale && STALE_NOTICE) || filtered || "";
    this.notice.hidden = !this.notice.textContent;
    this.streets.hidden = !state.streetsOffered || state.still || state.tiles || view.zoom < STREETS_OFFERED_FROM_ZOOM;
    const { legend, tools, notice, streets, controls, scale } = this;
    const panels = [legend.node, tools.node, tools.hint, notice, streets, controls, scale];
    const boxes = panels.filter((node) => !node.hidden).map((node) => node.getBoundingClientRect());
    if (this.picture) this.picture.paint(pen, boxes);
    else paintBeyondTheWorld(pen, view, state.theme.surface);
    this.points?.paint(pen, view, state.theme.surface);
    if (state.area) paintArea(pen, view, state.area, state.theme.surface);
  }

  repaint() {
    this.hover(null);
    this.#layers.content.redraw();
  }

  partAt(point) {
    return this.points?.partAt(point) ?? this.picture?.partAt(point) ?? null;
  }

  hover(part, point) {
    if (part) this.tooltip.show(part, point, this);
    else this.tooltip.hide();
    this.map.getContainer().dataset.over = part?.kind ?? "";
    const before = this.#hovered;
    this.#hovered = this.picture ? part : null;
    if (before !== this.#hovered) this.#layers.hover?.redraw();
  }

  /** What is drawn now, as plain data. */
  describe() {
    const text = (node) => (node.hidden ? "" : node.innerText);
    const clickable = [...document.querySelectorAll("button, label, .finder input")].filter((node) => node.offsetParent);
    return {
      ...(this.picture?.describe() ?? { sites: [], clusters: [], links: [], bundles: [], segments: [], labels: [] }),
      points: this.points?.xs.length ?? 0,
      buttons: clickable.map((node) => {
        const { left, top, width, height } = node.getBoundingClientRect();
        return { text: node.innerText || node.title || node.placeholder, x: left + width / 2, y: top + height / 2 };
      }),
      legend: text(this.legend.node),
      notice: text(this.notice),
      caveat: text(this.caveat),
      tooltip: text(this.tooltip.node),
      credit: text(this.credit),
      stale: this.state.stale,
      theme: this.state.theme.name,
      size: [window.innerWidth, window.innerHeight],
      view: this.camera.view,
    };
  }
}
