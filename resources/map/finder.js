// The box that finds a site by its name or id, and the filter beside it.

const MOST_FOUND = 7;
const FILTERS = {
  all: ["All", "Show the whole network"],
  hardened: ["Hardened", "Show only what the plan hardens"],
  risk: ["At risk", "Show only access points within 10% of their delay limit or not fully served, and what they use"],
};
const NOTHING_PASSES = {
  hardened: "Nothing is hardened",
  risk: "No access point is within 10% of its delay limit, and all are fully served",
};

/** Without case and accents, so that "sao" finds São Paulo. */
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

function findByName(sites, query) {
  const words = folded(query).split(/\s+/).filter(Boolean);
  const [whole, ranks] = [words.join(" "), [[], [], []]];
  for (const site of words.length ? sites : []) {
    const [name, id] = (site.folded ??= [folded(site.name), folded(site.id)]);
    if (!words.every((word) => name.includes(word) || id.includes(word))) continue;
    ranks[name === whole || id === whole ? 0 : name.startsWith(whole) ? 1 : 2].push(site);
  }
  return ranks.flat();
}

class Finder {
  #app;
  #found = [];
  #current = 0;
  #box = Object.assign(element("input"), { type: "text", placeholder: "Find a site", spellcheck: false });
  #filters = Object.entries(FILTERS).map(([filter, [name, hint]]) =>
    Object.assign(
      button(name, hint, () => this.#app.choose({ filter })),
      { value: filter },
    ),
  );
  #list = Object.assign(element("div", "panel found"), { hidden: true });
  node = element("div", "finder", this.#box, ...this.#filters, this.#list);

  constructor(app) {
    this.#app = app;
    this.#box.setAttribute("aria-label", "Find a site");
    this.#box.addEventListener("input", () => this.#search());
    this.#box.addEventListener("keydown", (event) => this.#key(event));
    this.#box.addEventListener("blur", () => this.#clear());
    // A press in the list must not take the focus, which would close the list before the click.
    this.#list.addEventListener("mousedown", (event) => event.preventDefault());
  }

  refresh() {
    const { state, network } = this.#app;
    this.node.hidden = Boolean(state.still || state.points) || !network?.sites.length;
    for (const node of this.#filters) {
      node.hidden = !network?.plan || state.editing;
      node.setAttribute("aria-pressed", node.value === state.filter);
    }
  }

  focus() {
    this.#box.focus();
  }

  #search() {
    const found = findByName(this.#app.network.sites, this.#box.value);
    [this.#found, this.#current] = [found.slice(0, MOST_FOUND), 0];
    const rows = this.#found.map((site) => {
      const kind = element("span", "kind", `${SHORT_ROLES[site.role]} ${site.id === site.name ? "" : site.id}`);
      const row = button(element("span", "name", site.name), "", () => this.#pick(site));
      row.append(kind);
      return row;
    });
    const more = found.length - rows.length;
    const remark = more ? `and ${formatNumber(more)} more` : !rows.length && "No site has that name";
    this.#list.replaceChildren(...rows, ...(remark ? [element("div", "kind", remark)] : []));
    this.#list.hidden = !this.#box.value.trim();
    this.#step(0);
  }

  #step(by) {
    this.#current = clamp(this.#current + by, 0, this.#found.length - 1);
    [...this.#list.children].forEach((row, index) => row.classList.toggle("current", index === this.#current));
  }

  #key(event) {
    event.stopPropagation(); // Backspace here must not remove the selected sites
    if (event.key === "Enter" && this.#found.length) this.#pick(this.#found[this.#current]);
    else if (event.key === "Escape") this.#box.blur();
    else if (event.key === "ArrowDown" || event.key === "ArrowUp") this.#step(event.key === "ArrowUp" ? -1 : 1);
  }

  #pick({ id }) {
    const { network, map, camera, state } = this.#app;
    const [site] = network.findSites([id]); // the network may have changed since the search
    this.#box.blur();
    if (!site) return;
    this.#app.select([site]);
    const zoom = isGrouping(state) ? zoomThatShows(network, site, map.getZoom()) : map.getZoom();
    if (zoom > map.getZoom()) map.setView([site.lat, site.lon], zoom, { animate: false });
    else camera.reveal([site]);
  }

  #clear() {
    [this.#box.value, this.#found, this.#list.hidden] = ["", [], true];
  }
}
