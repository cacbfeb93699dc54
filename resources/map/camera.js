// Where the map looks. It stays where it is unless the user, a new network or a much changed size moves it.

const CLOSEST_FIT_ZOOM = 15;
const SINGLE_PLACE_ZOOM = 7;
const LEGEND_ROOM = 180;
const REFIT_WIDTH_CHANGE = 0.15;
const REFIT_HEIGHT_CHANGE = 0.25; // more than a banner takes

const pageMiddle = () => L.point(window.innerWidth / 2, window.innerHeight / 2);

class Camera {
  // Until the user starts work on a new network, the window's banners may still be taking their room.
  isNewSubject = false;
  #map;
  #bounds = null;
  #fittedSize = null; // null once the user has taken over
  #steering = false;
  #zooming = false;

  constructor(map) {
    this.#map = map;
    map.on("movestart zoomstart", () => {
      if (!this.#steering) this.#fittedSize = null;
    });
    map.on("zoomanim", () => (this.#zooming = true)).on("zoomend", () => (this.#zooming = false));
  }

  follow(bounds) {
    this.#bounds = bounds;
  }

  /** In world coordinates. */
  get subjectX() {
    return worldX(this.#bounds?.getCenter().lng ?? 0);
  }

  /** Stops following the size of the window, as if the user had moved the map. */
  hold() {
    this.#fittedSize = null;
  }

  /** Goes close enough to part the sites of a cluster. */
  enter(sites) {
    const [map, bounds] = [this.#map, boundsOf(sites)];
    const zoom = map.getBoundsZoom(bounds, false, map.getSize().divideBy(3));
    map.setView(bounds.getCenter(), Math.max(Math.min(zoom, CLUSTERS_END_AT_ZOOM), map.getZoom() + 1));
  }

  #steer(move) {
    // Leaflet ignores a move that is asked for in the middle of a zoom.
    if (this.#zooming) {
      this.#map.once("moveend", () => this.#steer(move));
      return;
    }
    this.#steering = true;
    move();
    this.#steering = false;
  }

  fit() {
    const size = (this.#fittedSize = this.#map.getSize());
    if (this.#bounds && size.x > 0 && size.y > 0) this.#steer(() => this.#frame(this.#bounds, CLOSEST_FIT_ZOOM));
  }

  #frame(bounds, maxZoom) {
    const size = this.#map.getSize();
    const [side, end] = [Math.min(70, size.x / 10), Math.min(34, size.y / 10)];
    const onePlace = bounds.getNorthEast().equals(bounds.getSouthWest());
    this.#map.fitBounds(bounds, {
      paddingTopLeft: [size.x > 3 * LEGEND_ROOM ? LEGEND_ROOM + side / 2 : side, end],
      paddingBottomRight: [side, end],
      maxZoom: onePlace ? Math.min(maxZoom, SINGLE_PLACE_ZOOM) : maxZoom,
      animate: false,
    });
  }

  /** The zoom, and the place at the middle of the page, which a bar below the map may or may not share. */
  get view() {
    const { lat, lng } = this.#map.containerPointToLatLng(pageMiddle());
    return { lat, lon: lng, zoom: this.#map.getZoom() };
  }

  /** Shows what another page of the same size shows. */
  copy({ lat, lon, zoom }) {
    const map = this.#map;
    const centre = map.project([lat, lon], zoom).add(map.getSize().divideBy(2)).subtract(pageMiddle());
    map.setView(map.unproject(centre, zoom), zoom, { animate: false });
  }

  reveal(sites) {
    const map = this.#map;
    const bounds = boundsOf(sites);
    if (!bounds || this.#shows(bounds)) return;
    if (map.getBoundsZoom(bounds, false, L.point(80, 80)) < map.getZoom()) this.#frame(bounds, map.getZoom());
    else map.setView(bounds.getCenter(), map.getZoom(), { animate: false });
  }

  #shows(bounds) {
    const turns = 360 * Math.round((this.#map.getCenter().lng - bounds.getCenter().lng) / 360);
    const corners = [bounds.getSouthWest(), bounds.getNorthEast()].map(({ lat, lng }) => L.latLng(lat, lng + turns));
    return corners.every((corner) => this.#map.getBounds().contains(corner));
  }

  resized() {
    const map = this.#map;
    const { clientWidth, clientHeight } = map.getContainer();
    if (map.getSize().equals([clientWidth, clientHeight])) return;
    const sameWidth = map.getSize().x === clientWidth;
    // The top left corner stays, so that no site shifts when a banner comes or goes.
    this.#steer(() => map.invalidateSize({ animate: false, pan: false }));
    const [before, now] = [this.#fittedSize, map.getSize()];
    if (!before || !this.#bounds) return;
    const isMuchChanged =
      !(Math.abs(now.x / before.x - 1) < REFIT_WIDTH_CHANGE) || !(Math.abs(now.y / before.y - 1) < REFIT_HEIGHT_CHANGE);
    const mayCutOff = sameWidth && !this.isNewSubject;
    if (isMuchChanged || !(mayCutOff || this.#shows(this.#bounds))) this.fit();
  }
}
