// What the map draws and what it stresses: the selection with all that depends on it, the filter and the marks.

const MOST_SITES_APART = 30;

/** The links that carry workload. Before there is a plan, any of them may. */
const carrying = (links, network) => links.filter((link) => (network.plan ? link.workload > 0 : !link.status));

/** A link's path; the links and access points that depend on a segment; a site's links and their paths. */
function dependents(part, network) {
  if (part.kind === "link") return part.path;
  if (part.kind === "bundle") return [];
  const links = carrying(part.links, network);
  if (part.kind === "segment") return links.flatMap((link) => [link, link.ap]);
  return links.flatMap((link) => [link, ...link.path]);
}

const membersOf = (part) => (part.kind === "cluster" ? part.sites : part.kind === "bundle" ? part.links : [part]);

class Focus {
  constructor(network, state) {
    this.selected = new Set(network.find(state.selection));
    this.spiked = new Set(network.findItems(state.spiked));
    this.marked = new Set([...network.findSites(state.marked), ...network.sites.filter(isAlarming)]);
    // Without segments a site's links are all in plain view, so there is nothing to light.
    this.lit = new Set(network.segments.length ? [...this.selected].flatMap((part) => dependents(part, network)) : []);

    const isStressed = (item) => this.selected.has(item) || this.lit.has(item);
    const isDrawn = (item) => {
      if (item.kind === "segment" || state.unused || isStressed(item) || this.spiked.has(item)) return true;
      if (item.change || item.status || item.lost || item.weather) return true;
      // A link's workload shows in the width of the segments that it crosses.
      return item.path.length ? item.level > 0 : isUsed(item) || item.shift;
    };
    const wanted = state.editing ? null : this.#filtered(network, state.filter);
    this.isEmpty = wanted?.size === 0;
    this.items = network.items.filter((item) => isDrawn(item) && (!wanted || wanted.has(item) || isStressed(item)));
    const ends = wanted && new Set(this.items.flatMap(({ ends }) => ends.flatMap((site) => [site, site.hub])));
    const isShown = (site) => !wanted || wanted.has(site) || ends.has(site) || this.selected.has(site);
    this.sites = network.sites.filter(isShown);
    this.hiddenSites = network.sites.filter((site) => !isShown(site));
    const urgent = [...this.marked, ...network.sites.filter((site) => site.lost)];
    this.apart = urgent.length <= MOST_SITES_APART ? urgent : [];
  }

  #filtered(network, filter) {
    if (!network.plan || filter === "all") return null;
    if (filter === "hardened") return new Set(network.items.filter((item) => item.level > 0 || item.change));
    const sites = network.sites.filter((site) => this.marked.has(site) || network.isAtRisk(site));
    return new Set(sites.flatMap((site) => [site, ...dependents(site, network)]));
  }

  /** Whether a part is in one of the sets above. A cluster or a bundle is if any of its members is. */
  has(set, part) {
    return set.size > 0 && membersOf(part).some((member) => set.has(member));
  }
}
