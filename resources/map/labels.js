// Site names, placed so that none covers another name, a site or a panel. Those with no room wait for a closer zoom.

const MAX_LABEL_TRIES = 600;
const MAX_LABEL_CHARACTERS = 26;
const MAX_AVOIDED_ARCS = 400;
const LABEL_HEIGHT = 13;
const SAME_CITY_PIXELS = 48;
const LABEL_SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1]];

const labelFont = (site) => `${site.role === "en" ? "600 11.5px" : "11px"} ${FONT_FAMILY}`;

const widened = (box, margin) => ({ ...box, left: box.left - margin, right: box.right + margin });

function shorten(text) {
  const characters = [...text.replace(/\s+/g, " ")];
  const fits = characters.length <= MAX_LABEL_CHARACTERS;
  return fits ? characters.join("") : `${characters.slice(0, MAX_LABEL_CHARACTERS - 1).join("")}…`;
}

function placeLabels(pen, view, { marks, arcs }, { panels, urgent }) {
  const [taken, lines, labels] = [new BoxIndex(48), new BoxIndex(24), []];
  const inSight = marks.filter((mark) => overlaps(boxAround(mark, 0.5), view.screen));
  for (const box of panels) taken.add(box);
  for (const mark of inSight) taken.add({ ...boxAround(mark, mark.site.radius + 0.5), site: mark.site });
  for (const arc of arcs.filter(({ link }) => isUsed(link) || link.change).slice(-MAX_AVOIDED_ARCS)) {
    const steps = clamp(Math.round(Math.hypot(arc.to.x - arc.from.x, arc.to.y - arc.from.y) / 6), 2, 120);
    for (let step = 1; step < steps; step++) lines.add(boxAround(pointOnArc(arc, step / steps), 1));
  }

  const rank = ({ site }) => 2 * urgent.has(site) + (site.role === "en");
  inSight.sort((a, b) => rank(b) - rank(a) || b.site.amount - a.site.amount);
  for (const mark of inSight.slice(0, MAX_LABEL_TRIES)) {
    const { site } = mark;
    const namesThisCity = (other) =>
      other.site.name === site.name && Math.hypot(other.x - mark.x, other.y - mark.y) < SAME_CITY_PIXELS;
    if (labels.some((label) => namesThisCity(label.mark))) continue;
    pen.font = labelFont(site);
    const text = shorten(site.name);
    const free = candidateBoxes(mark, pen.measureText(text).width, site.radius + (urgent.has(site) ? 8 : 3)).filter(
      (box) =>
        box.left > 0 && box.top > 0 && box.right < view.width && box.bottom < view.height && !taken.overlapping(box).size,
    );
    if (!free.length) continue;
    // A name beside another site's mark would be taken for that site's.
    const strangers = (box) => [...taken.overlapping(widened(box, 6))].filter((near) => near.site && near.site.name !== site.name);
    const flaws = free.map((box, order) => lines.overlapping(box).size + 6 * strangers(box).length + 0.2 * order);
    const box = free[flaws.indexOf(Math.min(...flaws))];
    taken.add(widened(box, 4));
    labels.push({ text, box, mark });
  }
  return labels;
}

function candidateBoxes({ x, y }, width, gap) {
  return LABEL_SIDES.map(([across, down]) => {
    const reach = across && down ? gap - 2 : gap;
    const left = x + across * (reach + width / 2) - width / 2;
    const top = y + down * (reach + LABEL_HEIGHT / 2) - LABEL_HEIGHT / 2;
    return { left, top, right: left + width, bottom: top + LABEL_HEIGHT };
  });
}

function paintLabels(pen, labels, colours) {
  pen.setLineDash([]);
  Object.assign(pen, { textBaseline: "middle", strokeStyle: colours.land, lineWidth: 3 });
  for (const { text, box, mark } of labels) {
    const y = box.top + LABEL_HEIGHT / 2 + 0.5;
    Object.assign(pen, { font: labelFont(mark.site), globalAlpha: 0.85 });
    pen.strokeText(text, box.left, y);
    Object.assign(pen, { fillStyle: mark.site.role === "en" ? colours.ink : colours.muted, globalAlpha: 1 });
    pen.fillText(text, box.left, y);
  }
}
