// The card that follows the pointer.

const capitalise = (text) => text[0].toUpperCase() + text.slice(1);
const units = (value) => `${formatNumber(value)} ${value === 1 ? "unit" : "units"}`;
const milliseconds = (value) => `${formatNumber(value)} ms`;

function linkCard(link, { network, state, picture }) {
  const levelName = (level) => network.levelNames[level] ?? `Level ${level}`;
  const dot = element("span", "dot");
  dot.style.background = state.levelColours[link.level];
  return {
    title: `${link.ap.name} → ${link.en.name}`,
    subtitle: `Link ${link.ap.id} – ${link.en.id}`,
    facts: [
      ["Hardening", element("span", "", dot, levelName(link.level))],
      link.change && [CHANGE_NAMES[link.change], `was ${levelName(link.levelBefore)}`],
      network.plan && ["Workload", link.workload ? units(link.workload) : "none"],
      ["Minimum delay", milliseconds(link.delay)],
      ["Largest spike", `+${milliseconds(link.spike)}`],
      link.source && ["Delays are", link.source],
      link.existing > 0 && ["Already at", levelName(link.existing)],
    ],
    notes: [link.status, link.rule, picture.spiked.has(link) && "the worst case hits this link"],
  };
}

function siteCard(site, { network, picture }) {
  const share = site.amount ? ` (${formatNumber((100 * site.load) / site.amount, 0)}%)` : "";
  const isAp = site.role === "ap";
  return {
    title: site.name,
    subtitle: `${POINT_NAMES[site.role]} ${site.id}`,
    facts: [
      [isAp ? "Demand" : "Capacity", units(site.amount)],
      network.plan && [isAp ? "Served" : "Load", units(site.load) + share],
      site.worstDelay !== null && ["Worst delay", milliseconds(site.worstDelay)],
      isAp && ["Delay limit", milliseconds(site.delayLimit)],
    ],
    notes: [site.status, picture.marked.has(site) && "needs attention"],
  };
}

function pointCard({ label, lat, lon, kind }) {
  const facts = [
    ["Latitude", `${formatNumber(lat, 3)}°`],
    ["Longitude", `${formatNumber(lon, 3)}°`],
  ];
  return { title: label || pointName(kind), subtitle: label && pointName(kind), facts, notes: [] };
}

class Tooltip {
  node = Object.assign(element("div", "panel tooltip"), { hidden: true });

  show({ site, link, point }, at, app) {
    const { title, subtitle, facts, notes } = link
      ? linkCard(link, app)
      : site
        ? siteCard(site, app)
        : pointCard(point);
    const cells = facts.filter(Boolean).flatMap(([name, value]) => [element("dt", "", name), element("dd", "", value)]);
    const { node } = this;
    node.replaceChildren(
      element("div", "title", title),
      element("div", "subtitle", subtitle),
      element("dl", "", ...cells),
      ...notes.filter(Boolean).map((note) => element("div", "note", capitalise(note))),
    );
    node.hidden = false;
    const beside = (pointer, size, room) =>
      clamp(pointer + 16 + size < room ? pointer + 16 : pointer - 16 - size, 4, Math.max(room - size - 4, 4));
    node.style.left = `${beside(at.x, node.offsetWidth, window.innerWidth)}px`;
    node.style.top = `${beside(at.y, node.offsetHeight, window.innerHeight)}px`;
  }

  hide() {
    this.node.hidden = true;
  }
}
