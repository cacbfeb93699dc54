// One painting of the network, which then knows what lies under the pointer.

const STALE_ALPHA = 0.33;
const CLICK_SLACK = 4;

class NetworkPicture {
  constructor(network, state, view) {
    Object.assign(this, { network, state, view, colours: state.theme.surface });
    this.selected = new Set([...network.findSites(state.selection.sites), ...network.findLinks(state.selection.links)]);
    this.marked = new Set(network.findSites(state.marked));
    this.spiked = new Set(network.findLinks(state.spiked));
    const shown = network.links.filter(
      (link) =>
        state.unused || isUsed(link) || link.change || link.status || this.selected.has(link) || this.spiked.has(link),
    );
    // What matters most is painted last, and thin lines after the thick ones that would hide them.
    const rank = (link) => 4 * this.selected.has(link) + 2 * Boolean(link.change) + isUsed(link);
    shown.sort((a, b) => rank(a) - rank(b) || a.level - b.level || b.workload - a.workload);
    Object.assign(this, network.project(view, shown));
    // The more grey links there are, the fainter each is, so that the hardened ones are never lost among them.
    const unhardened = this.arcs.filter(({ link }) => link.workload && !link.level).length;
    this.unhardenedAlpha = clamp(6.5 / Math.sqrt(unhardened), 0.14, 0.8);
    this.unusedAlpha = clamp(4 / Math.sqrt(this.arcs.length), 0.06, 0.45);
  }

  strokeOf(link) {
    const { state, colours, network } = this;
    const width = network.widthOf(link.workload);
    if (link.change === "dropped") return { colour: state.theme.changes.dropped, width, dash: [3, width + 3] };
    if (link.status) return outOfServiceStroke(colours);
    if (!isUsed(link)) return unusedStroke(colours, this.unusedAlpha);
    const stroke = { colour: state.levelColours[link.level], width, alpha: link.level ? 1 : this.unhardenedAlpha };
    if (network.plan?.colourByChange) {
      stroke.colour = state.theme.changes[link.change] ?? state.levelColours[0];
      stroke.alpha = link.change ? 1 : this.unhardenedAlpha;
    }
    if (state.stale) stroke.alpha *= STALE_ALPHA;
    return stroke;
  }

  paint(pen, panels) {
    const { colours, state } = this;
    for (const arc of this.arcs) {
      const { link } = arc;
      const width = this.network.widthOf(link.workload);
      if (this.spiked.has(link)) strokeArc(pen, arc, spikeGlow(width, colours));
      if (link.change && !this.network.plan.colourByChange) {
        strokeArc(pen, arc, { colour: state.theme.changes[link.change], width: width + 8, alpha: 0.3 });
      }
    }
    for (const arc of this.arcs) this.#paintLink(pen, arc);
    for (const mark of this.marks) {
      if (this.marked.has(mark.site)) paintRing(pen, mark, mark.site.radius + 8, colours.alert);
      if (this.selected.has(mark.site)) paintRing(pen, mark, mark.site.radius + 5, colours.accent);
    }
    const [obstacles, badgeRadius] = [[...panels], 6.5 * this.network.markScale];
    for (const arc of this.arcs.filter(({ link }) => link.change || link.status)) {
      const middle = pointOnArc(arc, 0.5);
      if (arc.link.change) paintChangeBadge(pen, middle, arc.link.change, state.theme, badgeRadius);
      else paintCross(pen, middle, badgeRadius / 2, colours.alert);
      obstacles.push(boxAround(middle, badgeRadius / 2));
    }
    for (const role of ["ap", "en"]) {
      for (const mark of this.marks) if (mark.site.role === role) paintSite(pen, mark, mark.site, colours);
    }
    this.labels = placeLabels(pen, this.view, this, { obstacles, urgent: new Set([...this.marked, ...this.selected]) });
    paintLabels(pen, this.labels, colours);
  }

  #paintLink(pen, arc) {
    const { colours } = this;
    const stroke = (arc.stroke = this.strokeOf(arc.link));
    if (this.selected.has(arc.link)) {
      strokeArc(pen, arc, { colour: colours.accent, width: stroke.width + 7 });
      strokeArc(pen, arc, { colour: colours.panel, width: stroke.width + 3 });
      strokeArc(pen, arc, { ...stroke, alpha: 1 });
      return;
    }
    // A rim in the colour of the land shows which of two crossing links is on top.
    const rimmed = stroke.alpha === 1 && !this.spiked.has(arc.link) && !arc.link.change;
    if (rimmed) strokeArc(pen, arc, { colour: colours.land, width: stroke.width + 1.6, alpha: 0.8 });
    strokeArc(pen, arc, stroke);
  }

  /** Lifts a link, or a site with the links that it uses, above the rest. */
  paintHover(pen, { site, link }) {
    const arcs = this.arcs.filter(
      (arc) => arc.link === link || (isUsed(arc.link) && (arc.link.ap === site || arc.link.en === site)),
    );
    for (const arc of arcs) {
      strokeArc(pen, arc, { colour: this.colours.ink, width: arc.stroke.width + 3 });
      strokeArc(pen, arc, { ...arc.stroke, width: arc.stroke.width + 0.6, alpha: 1 });
    }
    const ends = new Set([site, ...arcs.flatMap((arc) => [arc.link.ap, arc.link.en])]);
    for (const mark of this.marks.filter((each) => ends.has(each.site))) {
      paintSite(pen, mark, { ...mark.site, radius: mark.site.radius + (mark.site === site ? 2 : 0.5) }, this.colours);
    }
  }

  /** The nearest site or link. A hit on a site's own mark wins, and a link in use wins over an unused one. */
  itemAt(point) {
    let [found, best] = [null, CLICK_SLACK];
    for (const { site, x, y } of this.marks) {
      const distance = Math.hypot(point.x - x, point.y - y) - site.radius;
      if (distance < best) [found, best] = [{ site }, distance];
    }
    if (best <= 1) return found;
    const near = boxAround(point, 10);
    for (const arc of this.arcs) {
      if (!overlaps(arc.box, near)) continue;
      const distance = distanceToArc(point, arc);
      const miss = isUsed(arc.link) ? Math.max(distance - arc.stroke.width / 2, distance / 10) : distance + 1;
      if (miss <= best) [found, best] = [{ link: arc.link }, miss];
    }
    return found;
  }

  /** What is in sight, with a point on each link at which a click would reach it. */
  describe() {
    const inSight = (point) => overlaps(boxAround(point, 0.5), this.view.screen);
    const grip = (arc) => {
      const points = [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8].map((t) => pointOnArc(arc, t)).filter(inSight);
      const searched = isUsed(arc.link) || this.arcs.length < MAX_AVOIDED_ARCS;
      return (searched && points.find((point) => this.itemAt(point)?.link === arc.link)) || points[0];
    };
    return {
      sites: this.marks.filter(inSight).map(({ site, x, y }) => {
        const { id, role, status } = site;
        return { id, role, status, x, y, selected: this.selected.has(site), marked: this.marked.has(site) };
      }),
      links: this.arcs.flatMap((arc) => {
        const [{ link }, point] = [arc, grip(arc)];
        const { level, workload, change, status } = link;
        const flags = { selected: this.selected.has(link), spiked: this.spiked.has(link) };
        const length = Math.hypot(arc.to.x - arc.from.x, arc.to.y - arc.from.y);
        const facts = { ap: link.ap.id, en: link.en.id, level, workload, change, status, length };
        return point ? [{ ...facts, ...flags, ...arc.stroke, ...point }] : [];
      }),
      labels: this.labels.map(({ text, box }) => ({ text, ...box })),
    };
  }
}
