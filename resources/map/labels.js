// Site names, placed so that none covers another name, a site or a panel. Those with no room wait for a closer zoom.

const MAX_LABEL_TRIES = 600;
const MAX_LABEL_CHARACTERS = 26;
const MAX_AVOIDED_LINES = 400;
const LABEL_HEIGHT = 13;
const SAME_CITY_PIXELS = 30;
const CLEARLY_NEARER_PIXELS = 1.5;
const LABEL_RANKS = { en: 3, cluster: 2, ap: 1, junction: 0 };
const LABEL_SIDES = [
  [1, 0],
  [-1, 0],
  [0, -1],
  [0, 1],
  [1, -1],
  [1, 1],
  [-1, -1],
  [-1, 1],
];

const labelFont = (site) => `${site.role === "en" ? "600 11.5px" : "11px"} ${FONT_FAMILY}`;

const grown = ({ left, top, right, bottom }, across, down) => ({
  left: left - across,
  top: top - down,
  right: right + across,
  bottom: bottom + down,
});

const nearestTo = ({ left, top, right, bottom }, marks) =>
  Math.min(...marks.map(({ x, y }) => Math.hypot(x - clamp(x, left, right), y - clamp(y, top, bottom))));

function shorten(text) {
  const characters = [...text.replace(/\s+/g, " ")];
  const fits = characters.length <= MAX_LABEL_CHARACTERS;
  return fits ? characters.join("") : `${characters.slice(0, MAX_LABEL_CHARACTERS - 1).join("")}…`;
}

/** `ringed` sites get their names first, then those with a figure to show. No name covers one of the `obstacles`. */
function placeLabels(pen, view, { marks, lines: drawn }, { obstacles, ringed, figureOf }) {
  const [taken, named, labels] = [new BoxIndex(48), new Set(), []];
  const lines = indexLines(drawn);
  const reachOf = (site) => site.radius + (ringed.has(site) ? 8 : 0.5);
  const inSight = marks.filter((mark) => overlaps(boxAround(mark, 0.5), view.screen));
  for (const box of obstacles) taken.add(box);
  for (const mark of inSight) taken.add({ ...boxAround(mark, reachOf(mark.site)), mark });
  const marksNear = (box) => [...taken.overlapping(box)].flatMap(({ mark }) => mark ?? []);
  const isFree = (box) =>
    box.left > 0 && box.top > 0 && box.right < view.width && box.bottom < view.height && !taken.overlapping(box).size;

  const rank = ({ site }) => 8 * ringed.has(site) + 4 * Boolean(figureOf(site)) + LABEL_RANKS[site.role];
  const slowing = ({ site }) => (figureOf(site) ? site.reading.delay - site.reading.delayBefore : 0);
  inSight.sort((a, b) => rank(b) - rank(a) || slowing(b) - slowing(a) || b.site.amount - a.site.amount);
  for (const mark of inSight.slice(0, MAX_LABEL_TRIES)) {
    if (named.has(mark)) continue;
    // An AP and an EN in one city share one name, beside whichever of them has the better room.
    const city = marksNear(boxAround(mark, SAME_CITY_PIXELS)).filter(({ site }) => site.name === mark.site.name);
    const site = city.find((each) => each.site.role === "en")?.site ?? mark.site;
    pen.font = labelFont(site);
    // A name beside another site's mark would be taken for that site's. None is better than a wrong one.
    const strangers = (box, across, down) =>
      marksNear(grown(box, across, down)).filter((near) => !city.includes(near));
    const roomFor = (words) =>
      city
        .slice(0, 3)
        .flatMap((each) => candidateBoxes(each, pen.measureText(words).width, reachOf(each.site) + 2.5))
        .filter(isFree)
        .filter((box) => nearestTo(box, city) + CLEARLY_NEARER_PIXELS < nearestTo(box, strangers(box, 16, 16)));
    const [name, figure] = [shorten(site.name), city.map((each) => figureOf(each.site)).find(Boolean)];
    const text = figure && roomFor(`${name} ${figure}`).length ? `${name} ${figure}` : name;
    const free = roomFor(text);
    if (!free.length) continue;
    const flaws = free.map((box) => lines.overlapping(box).size + 6 * strangers(box, 7, 3).length + box.awkwardness);
    const { awkwardness, ...box } = free[flaws.indexOf(Math.min(...flaws))];
    taken.add(grown(box, 4, 0));
    for (const each of city) named.add(each);
    labels.push({ text, box, site, figure });
  }
  return labels;
}

/** Dots along the lines that matter, for counting how much of them a name would hide. */
function indexLines(lines) {
  const dots = new BoxIndex(24);
  for (const line of lines.filter(({ item }) => isUsed(item) || item.change).slice(-MAX_AVOIDED_LINES)) {
    const steps = clamp(Math.round(Math.hypot(line.to.x - line.from.x, line.to.y - line.from.y) / 6), 2, 120);
    for (let step = 1; step < steps; step++) dots.add(boxAround(pointOnLine(line, step / steps), 1));
  }
  return dots;
}

function candidateBoxes({ x, y, site }, width, gap) {
  return LABEL_SIDES.map(([across, down], order) => {
    const diagonal = across && down;
    const left = x + across * ((diagonal ? gap / 3 : gap) + width / 2) - width / 2;
    const top = y + down * (gap - 1.5 + LABEL_HEIGHT / 2) - LABEL_HEIGHT / 2;
    return {
      left,
      top,
      right: left + width,
      bottom: top + LABEL_HEIGHT,
      awkwardness: 0.3 * order + 2 * (site.role === "ap"),
    };
  });
}

function paintLabels(pen, labels, colours) {
  pen.setLineDash([]);
  Object.assign(pen, { textBaseline: "middle", strokeStyle: colours.land, lineWidth: 3 });
  for (const { text, box, site, figure } of labels) {
    const y = box.top + LABEL_HEIGHT / 2 + 0.5;
    Object.assign(pen, { font: labelFont(site), globalAlpha: 0.85 });
    pen.strokeText(text, box.left, y);
    Object.assign(pen, { fillStyle: site.role === "en" || figure ? colours.ink : colours.muted, globalAlpha: 1 });
    pen.fillText(text, box.left, y);
  }
}
