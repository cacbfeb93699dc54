// One painting of the network, which then knows what lies under the pointer.

const THINNEST_LINE = 1.4;
const STALE_ALPHA = 0.33;
const BACKGROUND_ALPHA = 0.35; // of what a selection or an overlay is not about
const CLICK_SLACK = 4;

class NetworkPicture {
  /** The layout of the picture before is kept if it still fits, since nudging is slow. */
  constructor(network, state, view, before) {
    Object.assign(this, { network, state, view, colours: state.theme.surface });
    const focus = (this.focus = new Focus(network, state));
    const choices = [network, view.worldSize, { ...focus, grouped: isGrouping(state) }];
    const layout = (this.layout = before?.layout.fits(...choices) ? before.layout : new Layout(...choices));
    const lookOf = (link) => [
      ...[link.level, isUsed(link), link.change, link.status, link.lost, link.weather, link.gains],
      ...[focus.selected, focus.lit, focus.spiked].map((set) => set.has(link)),
    ];
    const shown = layout.bundle(focus.items, lookOf);
    this.heaviest = [...network.items, ...shown].reduce((most, item) => Math.max(most, item.workload), 0);
    // What matters most is painted last, and thin lines after the thick ones that would hide them.
    const isNews = (item) => Boolean(item.change || item.lost || item.gains);
    const rank = (item) => 8 * this.#is("selected", item) + 4 * this.#is("lit", item) + 2 * isNews(item) + isUsed(item);
    const ranked = shown.map((item) => ({ item, rank: rank(item) }));
    ranked.sort((a, b) => a.rank - b.rank || a.item.level - b.item.level || b.item.workload - a.item.workload);
    this.marks = layout.marks(view);
    this.lines = projectLines(
      view,
      ranked.map(({ item }) => item),
    );
    // The more grey links there are, the fainter each is, so that the hardened ones are never lost among them.
    const unhardened = this.lines.filter(({ item }) => item.kind !== "segment" && item.workload && !item.level).length;
    this.unhardenedAlpha = clamp(6.5 / Math.sqrt(unhardened), 0.14, 0.8);
    this.unusedAlpha = clamp(4 / Math.sqrt(this.lines.length), 0.06, 0.45);
  }

  #is(quality, part) {
    return this.focus.has(this.focus[quality], part);
  }

  widthOf(workload) {
    const widest = this.network.segments.length ? 8 * this.layout.markScale : 6 * this.layout.markScale ** 1.5;
    return THINNEST_LINE + (widest * workload) / Math.max(this.heaviest, 1);
  }

  strokeOf(item) {
    const { state, colours, network } = this;
    const [width, isSegment] = [this.widthOf(item.workload), item.kind === "segment"];
    if (item.lost) return lostStroke(colours);
    if (item.change === "dropped") return { colour: state.theme.changes.dropped, width, dash: [3, width + 3] };
    if (item.status) return outOfServiceStroke(colours);
    if (item.weather) return weatherStroke(item.weather, width, colours);
    if (item.shift < 0 && !item.workload) return emptiedStroke(colours);
    if (!isUsed(item) && this.#is("lit", item)) return { colour: colours.accent, width: 1 };
    if (!isUsed(item) && !isSegment) return unusedStroke(colours, this.unusedAlpha);
    if (!isUsed(item)) return idleSegmentStroke(colours, state.overlay || this.focus.lit.size ? 0.35 : 0.6);
    const plainAlpha = isSegment ? 1 : this.unhardenedAlpha;
    const stroke = { colour: state.levelColours[item.level], width, alpha: item.level ? 1 : plainAlpha };
    if (network.plan?.colourByChange) {
      stroke.colour = state.theme.changes[item.change] ?? state.levelColours[0];
      stroke.alpha = item.change ? 1 : plainAlpha;
    }
    if (state.overlay?.linkDelays) stroke.colour = state.levelColours[0];
    const isSubject = item.gains || this.#is("lit", item);
    if (isSubject) stroke.alpha = 1;
    else if (state.overlay || this.focus.lit.size) stroke.alpha = Math.min(stroke.alpha, BACKGROUND_ALPHA);
    if (this.#is("lit", item) && !isSegment && !item.level) return { colour: colours.accent, width: 1 + width / 4 };
    if (state.stale) stroke.alpha *= STALE_ALPHA;
    return stroke;
  }

  /** The glow under a line, if it has one. */
  #glowOf(item) {
    const { colours, state } = this;
    const width = this.widthOf(item.workload);
    if (this.#is("spiked", item)) return spikeGlow(width, colours);
    if (item.kind === "segment" && this.#is("lit", item)) return { ...accentGlow(width, colours), alpha: 0.75 };
    if (item.gains) return accentGlow(width, colours);
    if (!item.change || this.network.plan.colourByChange) return null;
    return { colour: state.theme.changes[item.change], width: width + 8, alpha: 0.3 };
  }

  paint(pen, panels) {
    const { colours, state } = this;
    this.#paintHiddenSites(pen);
    this.#paintTies(pen);
    const glows = this.lines.map((line) => this.#glowOf(line.item));
    this.lines.forEach((line, index) => glows[index] && strokeLine(pen, line, glows[index]));
    this.lines.forEach((line, index) => this.#paintLine(pen, line, glows[index]));
    const [obstacles, badgeRadius] = [[...panels], 6.5 * this.layout.markScale];
    for (const line of this.lines.filter(({ item }) => item.change || item.status || item.lost)) {
      const middle = pointOnLine(line, 0.5);
      if (line.item.lost) paintLostBadge(pen, middle, 7, colours);
      else if (line.item.change) paintChangeBadge(pen, middle, line.item.change, state.theme, badgeRadius);
      else paintCross(pen, middle, badgeRadius / 2, colours.alert);
      obstacles.push(boxAround(middle, badgeRadius / 2));
    }
    paintBeyondTheWorld(pen, this.view, colours);
    const ringed = this.#paintRings(pen);
    for (const role of ["junction", "cluster", "ap", "en"]) {
      for (const mark of this.marks) if (mark.site.role === role) this.#paintNode(pen, mark, 0);
    }
    const figureOf = (site) => readingText(site, this.network, state.overlay);
    this.labels = placeLabels(pen, this.view, this, { obstacles, ringed, figureOf });
    paintLabels(pen, this.labels, colours);
  }

  #paintHiddenSites(pen) {
    const { view } = this;
    Object.assign(pen, { fillStyle: this.colours.muted, globalAlpha: 0.35 });
    for (const copy of view.copies) {
      for (const { x, y } of this.focus.hiddenSites) pen.fillRect(view.x(x + copy) - 1.2, view.y(y) - 1.2, 2.4, 2.4);
    }
  }

  /** A site that was nudged off the backbone stays tied to it. */
  #paintTies(pen) {
    for (const { site, x, y } of this.marks) {
      if (!site.hub || site.hub === site || site.hub.node !== site.hub) continue;
      const hub = { x: x - site.dx + site.hub.dx, y: y - site.dy + site.hub.dy };
      strokeLine(pen, { from: { x, y }, points: [hub] }, { colour: this.colours.ink, width: 1.5 });
    }
  }

  #paintRings(pen) {
    const { colours, focus } = this;
    // A selected item that lies within a cluster has no line, so the cluster is ringed for it.
    const ends = [...focus.selected].filter((part) => part.ends).map(nodesOf);
    const holding = new Set(ends.flatMap(([from, to]) => (from === to ? [from] : [])));
    const ringed = new Set();
    for (const mark of this.marks) {
      const { site } = mark;
      const rings = [
        this.#is("marked", site) && [8, colours[site.state === "short" ? "short" : "alert"]],
        (this.#is("selected", site) || holding.has(site)) && [5, colours.accent],
        this.#is("lit", site) && [3, colours.accent],
      ].filter(Boolean);
      for (const [gap, colour] of rings) paintRing(pen, mark, site.radius + gap, colour);
      if (rings.length || site.lost) ringed.add(site);
    }
    return ringed;
  }

  #paintNode(pen, mark, growth) {
    const { site } = mark;
    const radius = site.radius + growth;
    if (site.kind === "site") paintSite(pen, mark, { ...site, radius }, this.colours);
    else paintCluster(pen, mark, radius, site.sites.length, this.#sharesOf(site), this.colours);
  }

  /** A cluster's rim stands for what it hides: the states of its access points, or else its workload by level. */
  #sharesOf(cluster) {
    const { colours, state } = this;
    if (state.overlay) {
      const aps = cluster.sites.filter((site) => site.role === "ap");
      const count = (name) => aps.filter((site) => site.state === name).length;
      const shares = Object.entries(AP_STATES).map(([name, [, colour]]) => [colours[colour ?? "edge"], count(name)]);
      return [...shares, [state.levelColours[0], count(null)]];
    }
    const shares = state.levelColours.map((colour) => [colour, 0]);
    for (const item of itemsOfCluster(cluster, this.network)) shares[item.level][1] += item.workload;
    return this.network.plan?.colourByChange ? [] : shares.reverse();
  }

  #paintLine(pen, line, glow) {
    const { colours } = this;
    const stroke = (line.stroke = this.strokeOf(line.item));
    if (this.#is("selected", line.item)) {
      strokeLine(pen, line, { colour: colours.accent, width: stroke.width + 7 });
      strokeLine(pen, line, { colour: colours.panel, width: stroke.width + 3 });
      strokeLine(pen, line, { ...stroke, alpha: 1 });
      return;
    }
    // A rim in the colour of the land shows which of two crossing lines is on top.
    const rimmed = stroke.alpha === 1 && !glow && !line.item.change;
    if (rimmed) strokeLine(pen, line, { colour: colours.land, width: stroke.width + 1.6, alpha: 0.8 });
    strokeLine(pen, line, stroke);
  }

  /** Lifts a part above the rest, with the lines that depend on it. */
  paintHover(pen, part) {
    const related = new Set(part.kind === "link" ? [part, ...part.path] : [part]);
    if (part.kind === "site") for (const item of dependents(part, this.network)) if (isUsed(item)) related.add(item);
    const touches = (item) => part.kind !== "segment" && isUsed(item) && nodesOf(item).includes(part);
    const lines = this.lines.filter(({ item }) => related.has(item) || (item.kind !== "segment" && touches(item)));
    const { world, painted } = this.view;
    const [left, right] = [Math.max(world.left, painted.left), Math.min(world.right, painted.right)];
    pen.save();
    pen.beginPath();
    pen.rect(left, painted.top, right - left, painted.bottom - painted.top);
    pen.clip();
    for (const line of lines) {
      strokeLine(pen, line, { colour: this.colours.ink, width: line.stroke.width + 3 });
      strokeLine(pen, line, { ...line.stroke, width: line.stroke.width + 0.6, alpha: 1 });
    }
    pen.restore();
    const ends = new Set([part, ...lines.flatMap(({ item }) => nodesOf(item))]);
    for (const mark of this.marks) if (ends.has(mark.site)) this.#paintNode(pen, mark, mark.site === part ? 2 : 0.5);
  }

  /** The nearest node or line. A hit on a node's own mark wins, and a line in use wins over an unused one. */
  partAt(point) {
    let [found, best] = [null, CLICK_SLACK];
    for (const { site, x, y } of this.marks) {
      const distance = Math.hypot(point.x - x, point.y - y) - site.radius;
      if (distance < best) [found, best] = [site, distance];
    }
    if (best <= 1) return found;
    const near = boxAround(point, 10);
    for (const line of this.lines) {
      if (!overlaps(line.box, near)) continue;
      const distance = distanceToLine(point, line);
      const miss = isUsed(line.item) ? Math.max(distance - line.stroke.width / 2, distance / 10) : distance + 1;
      if (miss <= best) [found, best] = [line.item, miss];
    }
    return found;
  }

  /** What is in sight, with a point on each line at which a click would reach it. */
  describe() {
    const inSight = (point) => overlaps(boxAround(point, 0.5), this.view.screen);
    const grip = (line) => {
      const points = [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8].map((t) => pointOnLine(line, t)).filter(inSight);
      const searched = isUsed(line.item) || this.lines.length < MAX_AVOIDED_LINES;
      return (searched && points.find((point) => this.partAt(point) === line.item)) || points[0];
    };
    const flags = (part, ...names) => Object.fromEntries(names.map((name) => [name, this.#is(name, part)]));
    const marks = (kind, facts) =>
      this.marks
        .filter((mark) => mark.site.kind === kind && inSight(mark))
        .map(({ site, x, y }) => ({ ...facts(site), ...flags(site, "selected", "marked", "lit"), x, y }));
    const lines = (kind, names) =>
      this.lines.flatMap((line) => {
        const { level, workload, change, status, lost, shift, weather } = line.item;
        const point = line.item.kind === kind && grip(line);
        if (!point) return [];
        const length = Math.hypot(line.to.x - line.from.x, line.to.y - line.from.y);
        const facts = { ...names(line.item), level, workload, change, status, lost, shift, weather, length };
        return [{ ...facts, ...flags(line.item, "selected", "spiked", "lit"), ...line.stroke, ...point }];
      });
    return {
      sites: marks("site", ({ id, role, status, lost, state }) => ({ id, role, status, lost, state })),
      clusters: marks("cluster", ({ sites }) => ({ sites: sites.map(({ id }) => id) })),
      links: lines("link", ({ ap, en }) => ({ ap: ap.id, en: en.id })),
      bundles: lines("bundle", ({ links }) => ({ links: links.map(({ key }) => key) })),
      segments: lines("segment", ({ id }) => ({ id })),
      labels: this.labels.map(({ text, box }) => ({ text, ...box })),
    };
  }
}

/** The links of a cluster's access points, and the segments that lie within it. */
function itemsOfCluster(cluster, network) {
  const links = cluster.sites.flatMap((site) => (site.role === "ap" ? site.links : []));
  const within = network.segments.filter((segment) => nodesOf(segment).every((node) => node === cluster));
  return [...links.filter((link) => !link.path.length || link.level), ...within];
}
