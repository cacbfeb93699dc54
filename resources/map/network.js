// The sites, links and segments that edgeplanner/maps/scene.py sends. Links and segments are both called items.

const AT_RISK_SHARE = 0.9; // of an access point's delay limit

const itemKey = (key) => JSON.stringify(key);
const isUsed = (item) => item.workload > 0 || item.level > 0;

class Network {
  constructor({ sites, links, segments, assumed, levelNames, workloadUnit, complete }) {
    Object.assign(this, { levelNames, workloadUnit, complete });
    this.sites = sites.map(([id, name, role, lat, lon, status, amount, delayLimit, assumedAt]) => {
      const site = { kind: "site", id, name: name || id, role, status, amount, delayLimit, assumed: assumed[assumedAt] };
      return Object.assign(site, { lat, lon, x: worldX(lon), y: worldY(lat), dx: 0, dy: 0, links: [] });
    });
    const item = (kind, [from, to, spike, status, existing, rule, assumedAt]) => {
      const ends = [this.sites[from], this.sites[to]];
      return { kind, ends, spike, status, existing, rule, assumed: assumed[assumedAt] };
    };
    this.segments = segments.map(([common, id, name, capacity, groups, km, route]) => {
      const segment = Object.assign(item("segment", common), { key: id, id, name, capacity, groups, km, links: [] });
      return Object.assign(segment, { route: orientRoute(route, segment.ends[0]) });
    });
    this.links = links.map(([common, delay, source, path]) => {
      const link = item("link", common);
      const [ap, en] = link.ends;
      Object.assign(link, { key: [ap.id, en.id], ap, en, delay, source, path: path.map((at) => this.segments[at]) });
      for (const part of [ap, en, ...link.path]) part.links.push(link);
      return link;
    });
    this.items = [...this.links, ...this.segments];
    this.siteById = new Map(this.sites.map((site) => [site.id, site]));
    this.itemByKey = new Map(this.items.map((each) => [itemKey(each.key), each]));
    this.bounds = boundsOf(this.sites);
    this.#joinPlaces();
  }

  /** Sites at one place on the backbone are joined. Its segments are all drawn to one of them, the hub. */
  #joinPlaces() {
    const placeOf = ({ lat, lon }) => `${lat.toFixed(6)} ${lon.toFixed(6)}`;
    const [hubs, parallels] = [new Map(), new Map()];
    for (const segment of this.segments) {
      const places = segment.ends.map(placeOf);
      places.forEach((place, end) => hubs.has(place) || hubs.set(place, segment.ends[end]));
      const pair = places.sort().join();
      segment.lane = parallels.get(pair) ?? 0;
      parallels.set(pair, segment.lane + 1);
    }
    if (hubs.size) for (const site of this.sites) site.hub = hubs.get(placeOf(site));
  }

  findItems(keys) {
    return keys.map((key) => this.itemByKey.get(itemKey(key))).filter(Boolean);
  }

  findSites(ids) {
    return ids.map((id) => this.siteById.get(id)).filter(Boolean);
  }

  find({ sites = [], links = [], segments = [] }) {
    return [...this.findSites(sites), ...this.findItems([...links, ...segments])];
  }

  /** A stale plan may name links and segments that are gone. Those are passed over. */
  applyPlan(plan) {
    this.plan = plan;
    for (const site of this.sites) Object.assign(site, { load: 0, worstDelay: null });
    for (const item of this.items) Object.assign(item, { level: item.existing, workload: 0, change: null });
    const set = (key, values) => Object.assign(this.itemByKey.get(itemKey(key)) ?? {}, values);
    const known = (level) => Math.min(level, this.levelNames.length - 1);
    for (const [ap, en, level, workload] of plan?.rows ?? []) {
      const link = set([ap, en], { level: known(level), workload });
      if (!link.kind) continue;
      for (const site of link.ends) site.load += workload;
      for (const segment of link.path) segment.workload += workload;
    }
    for (const [id, level] of plan?.segments ?? []) set(id, { level: known(level) });
    for (const [id, delay] of plan?.delays ?? []) this.siteById.get(id).worstDelay = delay;
    for (const [key, change, levelBefore] of plan?.changes ?? []) set(key, { change, levelBefore });
  }

  /** Whether an access point is near or over its delay limit, or has demand that is not served. */
  isAtRisk(site) {
    if (site.role !== "ap" || site.status || !this.plan) return false;
    const delay = site.reading ? site.reading.delay : site.worstDelay;
    return (delay !== null && delay >= AT_RISK_SHARE * site.delayLimit) || site.load <= site.amount - 1;
  }

  moveSite(moved, { lat, lng }) {
    for (const site of moved.hub ? this.sites.filter(({ hub }) => hub === moved.hub) : [moved]) {
      Object.assign(site, { lat, lon: wrapLongitude(lng), y: worldY(lat) });
      site.x = worldX(site.lon);
    }
  }

  workloadText(value) {
    return `${formatNumber(value)} ${this.workloadUnit || (value === 1 ? "unit" : "units")}`;
  }
}

const boundsOf = (sites) =>
  enclose(
    sites.map((site) => site.lat),
    sites.map((site) => site.lon),
  );

/** A drawn route in world coordinates, from the end that is nearer to `start`. Files give it either way round. */
function orientRoute(route, start) {
  const points = route.map(([lat, lon]) => ({ x: worldX(lon), y: worldY(lat) }));
  const away = ({ x, y }) => Math.hypot(x - start.x - Math.round(x - start.x), y - start.y);
  return points.length && away(points[0]) > away(points.at(-1)) ? points.reverse() : points;
}
