// The sites and links that edgeplanner/maps/scene.py sends, and where they go on the screen.

const THINNEST_LINK = 1.4;
const FEW_SITES = 12;
const MAX_SPREAD_SITES = 3000;
const SPREAD_ROUNDS = 24;
const GOLDEN_ANGLE = 2.39996;

const linkKey = (ap, en) => JSON.stringify([ap, en]);

class Network {
  markScale = 1;
  #spreadAt = null;

  constructor({ sites, links, levelNames, complete }) {
    Object.assign(this, { levelNames, complete });
    this.sites = sites.map(([id, name, role, lat, lon, status, amount, delayLimit]) => {
      const site = { id, name: name || id, role, status, amount, delayLimit };
      return Object.assign(site, { lat, lon, x: worldX(lon), y: worldY(lat), dx: 0, dy: 0 });
    });
    this.links = links.map(([apIndex, enIndex, delay, spike, source, status, existing, rule]) => {
      const [ap, en] = [this.sites[apIndex], this.sites[enIndex]];
      return { ap, en, delay, spike, source, status, existing, rule };
    });
    this.siteById = new Map(this.sites.map((site) => [site.id, site]));
    this.linkByKey = new Map(this.links.map((link) => [linkKey(link.ap.id, link.en.id), link]));
    this.bounds = enclose(
      this.sites.map((site) => site.lat),
      this.sites.map((site) => site.lon),
    );
  }

  /** Marks shrink as the sites come closer together on the screen. */
  #sizeMarks(worldSize) {
    const { bounds, sites } = this;
    const width = (bounds.getEast() - bounds.getWest()) / 360;
    const height = worldY(bounds.getSouth()) - worldY(bounds.getNorth());
    const spacing = (worldSize * (width + height)) / (2 * Math.sqrt(sites.length));
    this.markScale = sites.length > FEW_SITES ? clamp(0.5 + spacing / 200, 0.5, 1) : 1;
    for (const site of sites) site.radius = (site.role === "en" ? 7.5 : 5) * this.markScale;
  }

  findLinks(keys) {
    return keys.map(([ap, en]) => this.linkByKey.get(linkKey(ap, en))).filter(Boolean);
  }

  findSites(ids) {
    return ids.map((id) => this.siteById.get(id)).filter(Boolean);
  }

  /** A stale plan may name links that are gone. Those are passed over. */
  applyPlan(plan) {
    this.plan = plan;
    for (const site of this.sites) Object.assign(site, { load: 0, worstDelay: null });
    for (const link of this.links) Object.assign(link, { level: link.existing, workload: 0, change: null });
    this.maxWorkload = 0;
    for (const [ap, en, level, workload] of plan?.rows ?? []) {
      const link = this.linkByKey.get(linkKey(ap, en));
      if (!link) continue;
      Object.assign(link, { level: Math.min(level, this.levelNames.length - 1), workload });
      link.ap.load += workload;
      link.en.load += workload;
      this.maxWorkload = Math.max(this.maxWorkload, workload);
    }
    for (const [id, delay] of plan?.delays ?? []) this.siteById.get(id).worstDelay = delay;
    for (const [ap, en, change, levelBefore] of plan?.changes ?? []) {
      Object.assign(this.linkByKey.get(linkKey(ap, en)) ?? {}, { change, levelBefore });
    }
  }

  widthOf(workload) {
    return THINNEST_LINK + (6 * this.markScale ** 1.5 * workload) / Math.max(this.maxWorkload, 1);
  }

  moveSite(site, { lat, lng }) {
    Object.assign(site, { lat, lon: wrapLongitude(lng), y: worldY(lat) });
    site.x = worldX(site.lon);
  }

  /** Nudges apart sites that would cover each other, leaving room for the link between an AP and an EN. */
  spread(worldSize) {
    if (this.#spreadAt === worldSize || !this.bounds) return;
    this.#spreadAt = worldSize;
    this.#sizeMarks(worldSize);
    const linkRoom = 14 * this.markScale;
    const furthest = 30 * this.markScale;
    const crowded = this.sites.length > MAX_SPREAD_SITES;
    this.sites.forEach((site, index) => {
      // A slight lean decides which way sites in the very same place will part.
      const lean = site.role === "ap" ? (crowded ? linkRoom : 0.5) : 0.1;
      const angle = crowded ? GOLDEN_ANGLE : index * GOLDEN_ANGLE;
      [site.dx, site.dy] = [lean * Math.cos(angle), lean * Math.sin(angle)];
    });
    if (crowded) return;
    const pairs = this.#neighbours(worldSize, furthest);
    for (let round = 0; round < SPREAD_ROUNDS; round++) {
      for (const [a, b] of pairs) {
        const [x, y] = [(b.x - a.x) * worldSize + b.dx - a.dx, (b.y - a.y) * worldSize + b.dy - a.dy];
        const distance = Math.sqrt(x * x + y * y) || 0.01;
        const push = (a.radius + b.radius + (a.role === b.role ? 3 : linkRoom) - distance) / distance;
        if (push <= 0) continue;
        // An edge node holds its place, and the access point gives way.
        const share = a.role === b.role ? 0.5 : a.role === "ap" ? 0.9 : 0.1;
        nudge(a, -x * push * share, -y * push * share, furthest);
        nudge(b, x * push * (1 - share), y * push * (1 - share), furthest);
      }
    }
  }

  #neighbours(worldSize, reach) {
    const [index, pairs] = [new BoxIndex(2 * reach), []];
    for (const site of this.sites) {
      const box = { ...boxAround({ x: site.x * worldSize, y: site.y * worldSize }, reach), site };
      // In a heap of hundreds no nudging helps, so the work for each site is capped.
      for (const other of [...index.overlapping(box)].slice(-40)) pairs.push([other.site, site]);
      index.add(box);
    }
    return pairs;
  }

  /** The marks and arcs in the picture, for each copy of the world. Arcs take the short way round. */
  project(view, links) {
    this.spread(view.worldSize);
    const place = (site, copy) => ({ x: view.x(site.x + copy) + site.dx, y: view.y(site.y) + site.dy });
    const [marks, arcs] = [[], []];
    for (const copy of view.copies) {
      for (const site of this.sites) {
        const at = place(site, copy);
        if (overlaps(boxAround(at, site.radius), view.painted)) marks.push({ site, ...at });
      }
      for (const link of links) {
        const arc = arcBetween(place(link.ap, copy), place(link.en, copy + Math.round(link.ap.x - link.en.x)));
        if (overlaps((arc.box = arcBox(arc)), view.painted)) arcs.push(Object.assign(arc, { link }));
      }
    }
    return { marks, arcs };
  }
}

function nudge(site, x, y, furthest) {
  const [dx, dy] = [site.dx + x, site.dy + y];
  const shrink = Math.min(1, furthest / Math.sqrt(dx * dx + dy * dy));
  site.dx = dx * shrink;
  site.dy = dy * shrink;
}

const isUsed = (link) => link.workload > 0 || link.level > 0;
