// The marks that the map and its legend share.

const FONT_FAMILY = 'system-ui, "Segoe UI", Roboto, "Helvetica Neue", "Noto Sans", Arial, sans-serif';

function strokeLine(pen, { from, control, to, points }, { colour, width, alpha = 1, dash = [] }) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, globalAlpha: alpha });
  pen.setLineDash(dash);
  pen.beginPath();
  pen.moveTo(from.x, from.y);
  if (points) for (const { x, y } of points) pen.lineTo(x, y);
  else pen.quadraticCurveTo(control.x, control.y, to.x, to.y);
  pen.stroke();
}

function fillAndStroke(pen, fill, stroke, width, alpha = 1) {
  pen.setLineDash([]);
  Object.assign(pen, { fillStyle: fill, strokeStyle: stroke, lineWidth: width, globalAlpha: alpha });
  if (fill) pen.fill();
  if (stroke) pen.stroke();
}

function traceCircle(pen, { x, y }, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

function traceSite(pen, at, role, radius) {
  if (role !== "en") return traceCircle(pen, at, radius);
  const half = radius * 0.9;
  pen.beginPath();
  pen.roundRect(at.x - half, at.y - half, 2 * half, 2 * half, half * 0.35);
}

/** An access point is an open circle, an edge node a solid square and a junction a dot. An overlay colours them. */
function paintSite(pen, at, { role, radius, status, lost, state }, colours) {
  if (lost) return paintLostBadge(pen, at, Math.max(radius + 2, 7), colours);
  traceSite(pen, at, role, state && state !== "unknown" ? radius + 1 : radius);
  if (status) {
    fillAndStroke(pen, colours.panel, colours.muted, 1);
    paintCross(pen, at, radius * 0.5, colours.alert);
  } else if (state === "unknown") {
    fillAndStroke(pen, colours.edge, colours.muted, 1);
  } else if (state) {
    fillAndStroke(pen, colours[AP_STATES[state][1]], colours.ink, 1);
  } else if (role === "ap") {
    fillAndStroke(pen, colours.panel, colours.ink, radius * 0.32);
  } else {
    fillAndStroke(pen, role === "en" ? colours.ink : colours.muted, colours.panel, radius * 0.2);
  }
}

/** The number of sites, in a rim that is divided by `shares`: pairs of a colour and an amount. */
function paintCluster(pen, at, radius, count, shares, colours) {
  traceCircle(pen, at, radius);
  fillAndStroke(pen, colours.panel, colours.muted, 1.2);
  const total = shares.reduce((sum, [, amount]) => sum + amount, 0);
  let angle = -Math.PI / 2;
  pen.lineCap = "butt";
  for (const [colour, amount] of shares.filter(([, amount]) => amount)) {
    pen.beginPath();
    pen.arc(at.x, at.y, radius - 0.5, angle, (angle += (2 * Math.PI * amount) / total));
    fillAndStroke(pen, null, colour, 3);
  }
  const text = count < 1000 ? String(count) : `${Math.round(count / 1000)}k`;
  Object.assign(pen, { font: `600 10px ${FONT_FAMILY}`, fillStyle: colours.ink, textBaseline: "middle", lineCap: "round" });
  pen.fillText(text, at.x - pen.measureText(text).width / 2, at.y + 0.5);
}

function paintLostBadge(pen, at, radius, colours) {
  traceCircle(pen, at, radius);
  fillAndStroke(pen, colours.alert, colours.panel, 1.5);
  paintCross(pen, at, radius * 0.42, colours.panel);
}

function paintCross(pen, { x, y }, reach, colour) {
  pen.beginPath();
  for (const side of [-1, 1]) {
    pen.moveTo(x - reach, y - reach * side);
    pen.lineTo(x + reach, y + reach * side);
  }
  fillAndStroke(pen, null, colour, 1.7);
}

function paintRing(pen, at, radius, colour) {
  traceCircle(pen, at, radius);
  fillAndStroke(pen, colour, null, 0, 0.22);
  fillAndStroke(pen, null, colour, 2);
}

// Strokes on a grid from -1 to 1, so that a change can be read without its colour.
const CHANGE_SIGNS = {
  added: [
    [
      [-1, 0],
      [1, 0],
    ],
    [
      [0, -1],
      [0, 1],
    ],
  ],
  dropped: [
    [
      [-1, 0],
      [1, 0],
    ],
  ],
  raised: [
    [
      [-1, 0.45],
      [0, -0.65],
      [1, 0.45],
    ],
  ],
  lowered: [
    [
      [-1, -0.45],
      [0, 0.65],
      [1, -0.45],
    ],
  ],
};

function paintChangeBadge(pen, at, change, theme, radius = 6.5) {
  traceCircle(pen, at, radius);
  fillAndStroke(pen, theme.changes[change], theme.surface.panel, 1.2);
  pen.beginPath();
  for (const stroke of CHANGE_SIGNS[change]) {
    stroke.forEach(([x, y], step) => pen[step ? "lineTo" : "moveTo"](at.x + (x * radius) / 2, at.y + (y * radius) / 2));
  }
  fillAndStroke(pen, null, theme.surface.panel, 1.6);
}

const spikeGlow = (width, colours) => ({ colour: colours.spike, width: width + 8, alpha: 0.42 });
const accentGlow = (width, colours) => ({ colour: colours.accent, width: width + 7, alpha: 0.42 });
const idleSegmentStroke = (colours, alpha = 0.6) => ({ colour: colours.muted, width: 1, alpha });
const lostStroke = (colours) => ({ colour: colours.alert, width: 2.5, dash: [4, 6] });
const emptiedStroke = (colours) => ({ colour: colours.alert, width: 1.2, dash: [2, 4], alpha: 0.7 });
const unusedStroke = (colours, alpha = 0.45) => ({ colour: colours.muted, width: 0.8, alpha });
const outOfServiceStroke = (colours) => ({ colour: colours.muted, width: 1.3, dash: [2, 4] });
