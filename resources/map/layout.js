// Where sites and items go on the screen at one zoom. Crowded sites become a cluster, and the rest are nudged apart.
// A node is a cluster, or a site that is in none.

const FEW_SITES = 12;
const MAX_SPREAD_NODES = 3000;
const SPREAD_ROUNDS = 24;
const GOLDEN_ANGLE = 2.39996;
const SITE_RADIUS = { en: 7.5, ap: 5, junction: 2.8 };
const CLUSTER_FROM_SITES = 60;
const SMALLEST_CLUSTER = 4;
const CLUSTER_REACH = { links: 32, segments: 9 }; // a backbone has no tangle to hide, so less of it is grouped
const CLUSTERS_END_AT_ZOOM = 17;
const PARALLEL_BEND = 0.12;

const isGrouping = (state) => state.grouped && !state.points;

class Layout {
  /** Only `sites` are laid out, and those that are `apart` join no cluster. */
  constructor(network, worldSize, { sites, apart, grouped }) {
    Object.assign(this, { network, worldSize, sites, apart, grouped });
    for (const site of network.sites) Object.assign(site, { node: site, dx: 0, dy: 0 });
    const alone = new Set(apart);
    const crowd = grouped ? sites.filter((site) => !alone.has(site)) : [];
    this.clusters = findCrowds(network, crowd, worldSize).map(makeCluster);
    this.nodes = [...sites.filter((site) => site.node === site), ...this.clusters];
    this.#sizeMarks();
    this.#spread();
  }

  fits(network, worldSize, { sites, apart, grouped }) {
    const same = (a, b) => a.length === b.length && a.every((site, index) => site === b[index]);
    const sameChoices = grouped === this.grouped && same(sites, this.sites) && same(apart, this.apart);
    return network === this.network && worldSize === this.worldSize && sameChoices;
  }

  /** Marks shrink as the sites come closer together on the screen. */
  #sizeMarks() {
    const { bounds, sites } = this.network;
    this.markScale = 1;
    if (this.nodes.length > FEW_SITES) {
      const width = (bounds.getEast() - bounds.getWest()) / 360;
      const height = worldY(bounds.getSouth()) - worldY(bounds.getNorth());
      const spacing = (this.worldSize * (width + height)) / (2 * Math.sqrt(this.nodes.length));
      this.markScale = clamp(0.5 + spacing / 200, 0.5, 1);
    }
    for (const site of sites) site.radius = SITE_RADIUS[site.role] * this.markScale;
  }

  /** Nudges apart nodes that would cover each other, leaving room for the link between an AP and an EN. */
  #spread() {
    const { nodes, worldSize } = this;
    const linkRoom = (this.network.segments.length ? 5 : 14) * this.markScale;
    const furthest = 30 * this.markScale;
    const crowded = nodes.length > MAX_SPREAD_NODES;
    nodes.forEach((node, index) => {
      // A slight lean decides which way sites in the very same place will part.
      const lean = node.role === "ap" ? (crowded ? linkRoom : 0.5) : 0.1;
      const angle = crowded ? GOLDEN_ANGLE : index * GOLDEN_ANGLE;
      [node.dx, node.dy] = [lean * Math.cos(angle), lean * Math.sin(angle)];
    });
    if (crowded) return;
    const pairs = this.#neighbours(furthest);
    for (let round = 0; round < SPREAD_ROUNDS; round++) {
      for (const [a, b] of pairs) {
        const [x, y] = [(b.x - a.x) * worldSize + b.dx - a.dx, (b.y - a.y) * worldSize + b.dy - a.dy];
        const distance = Math.sqrt(x * x + y * y) || 0.01;
        const room = a.role === b.role || a.sites || b.sites ? 3 : linkRoom;
        const push = (a.radius + b.radius + room - distance) / distance;
        if (push <= 0) continue;
        const share = firmness(b) / (firmness(a) + firmness(b));
        nudge(a, -x * push * share, -y * push * share, furthest);
        nudge(b, x * push * (1 - share), y * push * (1 - share), furthest);
      }
    }
  }

  #neighbours(reach) {
    const [index, pairs] = [new BoxIndex(2 * reach), []];
    for (const node of this.nodes) {
      const box = { ...boxAround({ x: node.x * this.worldSize, y: node.y * this.worldSize }, reach), node };
      // In a heap of hundreds no nudging helps, so the work for each node is capped.
      for (const other of [...index.overlapping(box)].slice(-40)) pairs.push([other.node, node]);
      index.add(box);
    }
    return pairs;
  }

  /** Links between the same two nodes that look alike become one bundle. Items within one cluster are left out. */
  bundle(items, lookOf) {
    if (!this.clusters.length) return items;
    const [order, groups, single] = [new Map(this.nodes.map((node, index) => [node, index])), new Map(), []];
    for (const item of items) {
      const [from, to] = nodesOf(item);
      if (from === to) continue;
      if (item.kind === "segment" || !(from.sites || to.sites)) {
        single.push(item);
        continue;
      }
      const key = `${[order.get(from), order.get(to)].sort()} ${lookOf(item)}`;
      groups.get(key)?.push(item) ?? groups.set(key, [item]);
    }
    const bundles = [...groups.values()].map((links) => {
      const workload = links.reduce((sum, link) => sum + link.workload, 0);
      return links.length > 1 ? { ...links[0], kind: "bundle", links, workload } : links[0];
    });
    return [...single, ...bundles];
  }

  /** The marks of the nodes that are in the picture. */
  marks(view) {
    return view.copies.flatMap((copy) =>
      this.nodes.flatMap((site) => {
        const at = placeNode(view, site, copy);
        return view.holds(site.x + copy) && overlaps(boxAround(at, site.radius), view.painted) ? [{ site, ...at }] : [];
      }),
    );
  }
}

/** An edge node holds its place against an access point, and the backbone and the clusters against both. */
const firmness = (node) => (node.sites || node.hub === node ? 81 : node.role === "en" ? 9 : 1);
const nodesOf = ({ kind, ends }) => ends.map((site) => (kind === "segment" ? site.hub : site).node);
const placeNode = (view, node, copy) => ({ x: view.x(node.x + copy) + node.dx, y: view.y(node.y) + node.dy });

/** The lines of the items that are in the picture. They take the short way round the world. */
function projectLines(view, items) {
  const lines = [];
  for (const copy of view.copies) {
    for (const item of items) {
      const line = projectLine(view, item, copy);
      if (overlaps((line.box = lineBox(line)), view.painted)) lines.push(Object.assign(line, { item }));
    }
  }
  return lines;
}

function projectLine(view, item, copy) {
  const [first, last] = nodesOf(item);
  const from = placeNode(view, first, copy);
  const points = [from];
  let x = first.x + copy;
  for (const point of item.route ?? []) {
    x = point.x + Math.round(x - point.x);
    const at = { x: view.x(x), y: view.y(point.y) };
    if (Math.abs(at.x - points.at(-1).x) + Math.abs(at.y - points.at(-1).y) > 2) points.push(at);
  }
  const to = placeNode(view, last, Math.round(x - last.x));
  if (item.kind !== "segment") return arcBetween(from, to);
  if (item.route.length > 2 || !item.lane) return { from, to, points: [...points, to] };
  return arcBetween(from, to, PARALLEL_BEND * Math.ceil(item.lane / 2) * (-1) ** item.lane);
}

/** Groups of sites that lie within reach of a leading one. Edge nodes and the largest sites lead. */
function findCrowds(network, sites, worldSize) {
  if (network.sites.length < CLUSTER_FROM_SITES || worldSize >= TILE_SIZE * 2 ** CLUSTERS_END_AT_ZOOM) return [];
  const reach = CLUSTER_REACH[network.segments.length ? "segments" : "links"];
  const [index, groups] = [new BoxIndex(2 * reach), []];
  for (const site of [...sites].sort((a, b) => (b.role === "en") - (a.role === "en") || b.amount - a.amount)) {
    const at = { x: site.x * worldSize, y: site.y * worldSize };
    let [nearest, least] = [null, reach];
    for (const group of index.overlapping(boxAround(at, 0.5))) {
      const distance = Math.hypot(group.x - at.x, group.y - at.y);
      if (distance < least) [nearest, least] = [group, distance];
    }
    if (!nearest) index.add((nearest = groups[groups.length] = { ...boxAround(at, reach), ...at, sites: [] }));
    nearest.sites.push(site);
  }
  return groups.map((group) => group.sites).filter((group) => group.length >= SMALLEST_CLUSTER);
}

function makeCluster(sites) {
  const mean = (axis) => sites.reduce((sum, site) => sum + site[axis], 0) / sites.length;
  const cluster = { kind: "cluster", role: "cluster", sites, name: `near ${sites[0].name}`, amount: sites.length };
  Object.assign(cluster, { x: mean("x"), y: mean("y"), radius: 7.5 + 3 * Math.log10(sites.length), node: cluster });
  for (const site of sites) site.node = cluster;
  return cluster;
}

/** The first zoom, from the given one, at which a site is in no cluster. */
function zoomThatShows(network, site, zoom) {
  const isHidden = () => findCrowds(network, network.sites, TILE_SIZE * 2 ** zoom).some((each) => each.includes(site));
  while (isHidden()) zoom += 1;
  return zoom;
}

function nudge(node, x, y, furthest) {
  const [dx, dy] = [node.dx + x, node.dy + y];
  const shrink = Math.min(1, furthest / Math.sqrt(dx * dx + dy * dy));
  node.dx = dx * shrink;
  node.dy = dy * shrink;
}
