// The legend. It lists what the map shows now, and nothing else.

const SWATCH = { width: 26, height: 16, sharpness: 4 };
const SWATCH_CENTRE = { x: 13, y: 8 };
const SWATCH_LINE = { from: { x: 5, y: 8 }, control: SWATCH_CENTRE, to: { x: 21, y: 8 } };
const MOST_IDLE_LEVELS = 7; // with more, only the levels in use are listed
const CHANGE_NAMES = { added: "Added", dropped: "Dropped", raised: "Raised", lowered: "Lowered" };

function legendRow(text, paint, count) {
  const { width, height, sharpness } = SWATCH;
  const swatch = Object.assign(element("canvas"), { width: width * sharpness, height: height * sharpness });
  const pen = swatch.getContext("2d");
  pen.scale(sharpness, sharpness);
  pen.lineCap = pen.lineJoin = "round";
  paint(pen);
  const name = Object.assign(element("span", "name", text), { title: text });
  return element("div", "entry", swatch, name, count !== undefined && element("span", "count", formatNumber(count)));
}

const lineRow = (text, stroke, count) => legendRow(text, (pen) => strokeLine(pen, SWATCH_LINE, stroke), count);

const siteRow = (text, site, colours, count) =>
  legendRow(text, (pen) => paintSite(pen, SWATCH_CENTRE, { radius: 5, ...site }, colours), count);

const glowRow = (text, glow, colours, count) =>
  legendRow(
    text,
    (pen) => {
      strokeLine(pen, SWATCH_LINE, glow(2, colours));
      strokeLine(pen, SWATCH_LINE, { colour: colours.muted, width: 2 });
    },
    count,
  );

/** What the colour of a line means: its level, its change, or its measured delay. */
function colourRows({ network, state, colours }) {
  const { theme, levelColours } = state;
  const { plan, items, levelNames } = network;
  if (state.overlay?.linkDelays) {
    const row = ([weather, [name]]) => {
      const count = items.filter((item) => item.weather === weather).length;
      return count && lineRow(name, weatherStroke(weather, 4, colours), count);
    };
    return [Object.entries(LINK_WEATHER).map(row)];
  }
  // A link that is drawn only as the segments that it crosses is not counted.
  const used = items.filter((item) => (item.path?.length ? item.level : isUsed(item)));
  const levels = levelNames.map((name, level) => {
    const count = used.filter((item) => item.level === level).length;
    const listed = count || (levelNames.length <= MOST_IDLE_LEVELS && !state.overlay);
    return listed && lineRow(name, { colour: levelColours[level], width: 4 }, count);
  });
  const changes = Object.entries(CHANGE_NAMES).map(([change, name]) => {
    const count = items.filter((item) => item.change === change).length;
    const paint = (pen) => paintChangeBadge(pen, SWATCH_CENTRE, change, theme);
    return (count || plan?.colourByChange) && legendRow(name, paint, count);
  });
  if (plan?.colourByChange) return [[...changes, lineRow("Same level", { colour: levelColours[0], width: 4 })]];
  return [used.length && levels.reverse(), changes];
}

function overlayRows({ network: { sites, items }, colours }) {
  const states = Object.entries(AP_STATES).map(([state, [name]]) => {
    const count = sites.filter((site) => site.state === state).length;
    return count && siteRow(name, { role: "ap", radius: 4.5, state }, colours, count);
  });
  return [
    [...sites, ...items].some((part) => part.lost) && siteRow("Failed", { lost: true }, colours),
    ...states,
    items.some((item) => item.gains) && glowRow("Takes on workload", accentGlow, colours),
    items.some((item) => item.shift < 0 && !item.workload && !item.lost) && lineRow("No longer used", emptiedStroke(colours)),
  ];
}

function networkLegend(picture) {
  const { network, state, colours, heaviest, layout } = picture;
  const { sites, items, segments } = network;
  const workload = (pen) => {
    const [thin, thick] = [THINNEST_LINE / 2, picture.widthOf(heaviest) / 2];
    pen.beginPath();
    for (const [x, y] of [
      [3, -thin],
      [23, -thick],
      [23, thick],
      [3, thin],
    ])
      pen.lineTo(x, SWATCH_CENTRE.y + y);
    fillAndStroke(pen, colours.muted, null, 0);
  };
  const outOfService = (part) => part.status === "out of service";
  const cluster = (pen) => paintCluster(pen, SWATCH_CENTRE, 7, SMALLEST_CLUSTER, [], colours);
  return [
    state.overlay && overlayRows(picture),
    ...colourRows(picture),
    [
      heaviest && legendRow(`Up to ${network.workloadText(heaviest)}`, workload),
      !state.overlay && segments.some((segment) => !isUsed(segment)) &&
        lineRow(network.plan ? "Idle segment" : "Segment", idleSegmentStroke(colours)),
      !state.overlay && siteRow("Access point", { role: "ap" }, colours),
      !state.overlay && siteRow("Edge node", { role: "en", radius: 7 }, colours),
      sites.some(({ role }) => role === "junction") && siteRow("Junction", { role: "junction", radius: 3 }, colours),
      layout.clusters.length && legendRow("Group of sites", cluster),
      state.spiked.length && glowRow("Worst case hits", spikeGlow, colours),
      state.marked.length && legendRow("Needs attention", (pen) => paintRing(pen, SWATCH_CENTRE, 6.5, colours.alert)),
      (sites.some(outOfService) || items.some(outOfService)) &&
        legendRow("Out of service", (pen) => paintCross(pen, SWATCH_CENTRE, 3.5, colours.alert)),
      state.unused && state.still && lineRow("Unused link", unusedStroke(colours)),
    ],
  ];
}

function pointsLegend({ counts }, network, { theme }) {
  const row = (count, kind) => {
    const name = POINT_ROLES[kind] === "both" ? "Both roles" : pointName(kind);
    return count && legendRow(name, (pen) => paintPoint(pen, SWATCH_CENTRE, kind, 4.5, theme.surface), count);
  };
  const segments = network?.segments.length;
  return [[...Array.from(counts, row), segments && lineRow("Segment", idleSegmentStroke(theme.surface), segments)]];
}

class Legend {
  #rows = element("div");
  #switches;
  node = element("details", "panel legend", element("summary", "", "Legend"), this.#rows);

  constructor(app) {
    this.node.open = true;
    const toggle = (setting) => {
      const [box, name] = [Object.assign(element("input"), { type: "checkbox" }), element("span", "name")];
      box.addEventListener("change", () => app.choose({ [setting]: box.checked }));
      return { setting, box, name, row: this.node.appendChild(element("label", "entry toggle", box, name)) };
    };
    this.#switches = ["unused", "grouped"].map(toggle);
  }

  show({ network, picture, points, state }) {
    const content = points ? pointsLegend(points, network, state) : network?.sites.length ? networkLegend(picture) : [];
    const groups = content.filter(Boolean).map((rows) => element("div", "group", ...rows));
    const filled = groups.filter((group) => group.childElementCount);
    this.#rows.replaceChildren(...filled);
    this.node.hidden = !filled.length;
    const offered = {
      unused: !points && network?.complete && !state.overlay && (network.segments.length ? "Show all links" : "Show unused links"),
      grouped: !points && network?.sites.length >= CLUSTER_FROM_SITES && "Group nearby sites",
    };
    for (const { setting, box, name, row } of this.#switches) {
      [box.checked, name.textContent] = [state[setting], offered[setting] || ""];
      row.hidden = state.still || !offered[setting];
    }
  }
}
