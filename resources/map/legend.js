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
  return element("div", "row", swatch, name, count !== undefined && element("span", "count", formatNumber(count)));
}

const lineRow = (text, stroke, count) => legendRow(text, (pen) => strokeArc(pen, SWATCH_LINE, stroke), count);

function networkLegend(network, state) {
  const { theme, levelColours } = state;
  const { plan, links, sites } = network;
  const colours = theme.surface;
  const used = links.filter(isUsed);
  const siteRow = (text, site) => legendRow(text, (pen) => paintSite(pen, SWATCH_CENTRE, site, colours));

  const levels = network.levelNames.flatMap((name, level) => {
    const count = used.filter((link) => link.level === level).length;
    const listed = count || network.levelNames.length <= MOST_IDLE_LEVELS;
    return listed ? [lineRow(name, { colour: levelColours[level], width: 4 }, count)] : [];
  });
  const changes = Object.entries(CHANGE_NAMES).flatMap(([change, name]) => {
    const count = links.filter((link) => link.change === change).length;
    const paint = (pen) => paintChangeBadge(pen, SWATCH_CENTRE, change, theme);
    return count || plan?.colourByChange ? [legendRow(name, paint, count)] : [];
  });
  const workload = (pen) => {
    const [thin, thick] = [THINNEST_LINK / 2, network.widthOf(network.maxWorkload) / 2];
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
  const spike = (pen) => {
    strokeArc(pen, SWATCH_LINE, spikeGlow(2, colours));
    strokeArc(pen, SWATCH_LINE, { colour: colours.muted, width: 2 });
  };
  const outOfService = (item) => item.status === "out of service";
  return [
    plan?.colourByChange
      ? [...changes, lineRow("Same level", { colour: levelColours[0], width: 4 })]
      : used.length && levels.reverse(),
    !plan?.colourByChange && changes,
    [
      network.maxWorkload && legendRow(`Up to ${units(network.maxWorkload)}`, workload),
      siteRow("Access point", { role: "ap", radius: 5 }),
      siteRow("Edge node", { role: "en", radius: 7 }),
      state.spiked.length && legendRow("Worst case hits", spike),
      state.marked.length && legendRow("Needs attention", (pen) => paintRing(pen, SWATCH_CENTRE, 6.5, colours.alert)),
      (sites.some(outOfService) || links.some(outOfService)) &&
        legendRow("Out of service", (pen) => paintCross(pen, SWATCH_CENTRE, 3.5, colours.alert)),
      state.unused && state.still && lineRow("Unused link", unusedStroke(colours)),
    ],
  ];
}

function pointsLegend({ counts }, { theme }) {
  const row = (count, kind) => {
    const name = POINT_ROLES[kind] === "both" ? "Both roles" : pointName(kind);
    return count && legendRow(name, (pen) => paintPoint(pen, SWATCH_CENTRE, kind, 4.5, theme.surface), count);
  };
  return [Array.from(counts, row)];
}

class Legend {
  #rows = element("div");
  #unused = Object.assign(element("input"), { type: "checkbox" });
  #unusedRow = element("label", "row toggle", this.#unused, element("span", "name", "Show unused links"));
  node = element("details", "panel legend", element("summary", "", "Legend"), this.#rows, this.#unusedRow);

  constructor(onUnusedToggled) {
    this.node.open = true;
    this.#unused.addEventListener("change", () => onUnusedToggled(this.#unused.checked));
  }

  show({ network, points, state }) {
    const content = points ? pointsLegend(points, state) : network?.sites.length ? networkLegend(network, state) : [];
    const groups = content.filter(Boolean).map((rows) => element("div", "group", ...rows));
    const filled = groups.filter((group) => group.childElementCount);
    this.#rows.replaceChildren(...filled);
    this.node.hidden = !filled.length;
    this.#unused.checked = state.unused;
    this.#unusedRow.hidden = !network?.complete || state.still;
  }
}
