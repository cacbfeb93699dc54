// The card that follows the pointer.

const SHORT_ROLES = { ap: "AP", en: "EN", junction: "Junction" };
const MOST_NAMED = 4;

const capitalise = (text) => text[0].toUpperCase() + text.slice(1);
const milliseconds = (value) => `${formatNumber(value)} ms`;
const counted = (count, noun) => `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
const shareText = (part, whole) => (whole ? ` (${formatNumber((100 * part) / whole, 0)}%)` : "");
const noted = (part, field, text) => (part.assumed.includes(field) ? `${text}, assumed` : text);

function listed(names, separator = ", ") {
  const more = names.length - MOST_NAMED;
  return more > 1 ? `${names.slice(0, MOST_NAMED).join(separator)} and ${more} more` : names.join(separator);
}

/** What links, segments and bundles have in common. */
function itemFacts(item, { network, state }) {
  const levelName = (level) => network.levelNames[level] ?? `Level ${level}`;
  const dot = element("span", "dot");
  dot.style.background = state.levelColours[item.level];
  const workload = item.workload ? network.workloadText(item.workload) + shareText(item.workload, item.capacity) : "none";
  const isSingle = item.kind !== "bundle";
  return [
    ["Hardening", element("span", "", dot, levelName(item.level))],
    isSingle && item.change && [CHANGE_NAMES[item.change], `was ${levelName(item.levelBefore)}`],
    isSingle && item.existing > 0 && ["Already at", levelName(item.existing)],
    network.plan && ["Workload", workload],
    isSingle && item.shift && [`Workload ${state.overlay.beforeLabel}`, network.workloadText(item.workload - item.shift)],
  ];
}

const spikeFact = (item, name) => [name, noted(item, "max_deviation_ms", `+${milliseconds(item.spike)}`)];

const itemNotes = (item, { picture }) => [
  item.lost && "failed",
  item.status,
  item.rule,
  picture.focus.spiked.has(item) && `the worst case hits this ${item.kind}`,
];

const CARDS = {
  link: (link, app) => ({
    title: `${link.ap.name} → ${link.en.name}`,
    subtitle: `Link ${link.ap.id} – ${link.en.id}`,
    facts: [
      link.weather && ["Delay now", link.measured === null ? "not measured" : milliseconds(link.measured)],
      ...itemFacts(link, app),
      ["Minimum delay", noted(link, "min_delay_ms", milliseconds(link.delay))],
      spikeFact(link, link.path.length ? "Own largest spike" : "Largest spike"),
      link.path.length && ["With its path", `+${milliseconds(largestSpike(link))}`],
      link.path.length && ["Path", listed(link.path.map(({ id }) => id), " › ")],
      link.source && ["Delays are", link.source],
    ],
    notes: itemNotes(link, app),
  }),

  segment(segment, app) {
    const links = carrying(segment.links, app.network);
    const aps = [...new Set(links.map((link) => link.ap))].map(({ name }) => name);
    return {
      title: segment.name || segment.ends.map(({ name }) => name).join(" – "),
      subtitle: `Segment ${segment.id}, ${formatNumber(segment.km, segment.km < 10 ? 1 : 0)} km`,
      facts: [
        ...itemFacts(segment, app),
        segment.capacity !== null && ["Capacity", noted(segment, "capacity", app.network.workloadText(segment.capacity))],
        spikeFact(segment, "Largest spike"),
        links.length && [app.network.plan ? "Links that use it" : "Links across it", formatNumber(links.length)],
        aps.length && ["Needed by", listed(aps)],
        segment.groups.length && ["Risk groups", listed(segment.groups)],
      ],
      notes: itemNotes(segment, app),
    };
  },

  bundle: (bundle, app) => ({
    title: counted(bundle.links.length, "link"),
    subtitle: listed(bundle.links.map(({ ap, en }) => `${ap.name} → ${en.name}`)),
    facts: itemFacts(bundle, app),
    notes: [],
  }),

  site(site, { network, picture, state }) {
    const isAp = site.role === "ap";
    const amounts = [
      [isAp ? "Demand" : "Capacity", noted(site, isAp ? "demand" : "capacity", network.workloadText(site.amount))],
      network.plan && [isAp ? "Served" : "Load", network.workloadText(site.load) + shareText(site.load, site.amount)],
      ...(site.reading ? readingFacts(site.reading, network, state.overlay) : []),
      !state.overlay && site.worstDelay !== null && ["Worst delay", milliseconds(site.worstDelay)],
      isAp && ["Delay limit", noted(site, "max_delay_ms", milliseconds(site.delayLimit))],
    ];
    const alarm = isAlarming(site) ? AP_STATES[site.state][0] : picture.focus.marked.has(site) && "needs attention";
    return {
      title: site.name,
      subtitle: `${POINT_NAMES[site.role]} ${site.id}`,
      facts: site.role === "junction" ? [] : amounts,
      notes: [site.lost && "failed", site.status, alarm, site.assumed.includes("role") && "its role is assumed"],
    };
  },

  cluster(cluster, { network }) {
    const { sites } = cluster;
    const count = (name, members) => members.length && [name, formatNumber(members.length)];
    const withRole = (role) => count(`${POINT_NAMES[role]}s`, sites.filter((site) => site.role === role));
    return {
      title: counted(sites.length, "site"),
      subtitle: listed(sites.map(({ name }) => name)),
      facts: [
        ...Object.keys(SHORT_ROLES).map(withRole),
        count("Hardened", itemsOfCluster(cluster, network).filter((item) => item.level)),
        count("At risk", sites.filter((site) => network.isAtRisk(site))),
      ],
      notes: ["click to zoom in"],
    };
  },

  point: ({ label, lat, lon, role }) => ({
    title: label || pointName(role),
    subtitle: label && pointName(role),
    facts: [
      ["Latitude", `${formatNumber(lat, 3)}°`],
      ["Longitude", `${formatNumber(lon, 3)}°`],
    ],
    notes: [],
  }),
};

function readingFacts({ delay, delayBefore, unmet, unmetBefore }, network, { delayLabel, beforeLabel, linkDelays }) {
  const isShort = unmet > 0 || unmetBefore > 0;
  return [
    [delayLabel, delay !== null ? milliseconds(delay) : linkDelays ? "not measured" : "none"],
    delayBefore !== null && [`${delayLabel} ${beforeLabel}`, milliseconds(delayBefore)],
    isShort && unmet !== null && ["Unmet", network.workloadText(unmet)],
    isShort && unmetBefore !== null && [`Unmet ${beforeLabel}`, network.workloadText(unmetBefore)],
  ];
}

class Tooltip {
  node = Object.assign(element("div", "panel hover-card"), { hidden: true });

  show(part, at, app) {
    const { title, subtitle, facts, notes } = CARDS[part.kind](part, app);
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
