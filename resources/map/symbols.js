// The marks that the map and its legend share.

const FONT_FAMILY = 'system-ui, "Segoe UI", Roboto, "Helvetica Neue", "Noto Sans", Arial, sans-serif';

function strokeArc(pen, { from, control, to }, { colour, width, alpha = 1, dash = [] }) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, globalAlpha: alpha });
  pen.setLineDash(dash);
  pen.beginPath();
  pen.moveTo(from.x, from.y);
  pen.quadraticCurveTo(control.x, control.y, to.x, to.y);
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
  if (role === "ap") return traceCircle(pen, at, radius);
  const half = radius * 0.9;
  pen.beginPath();
  pen.roundRect(at.x - half, at.y - half, 2 * half, 2 * half, half * 0.35);
}

/** An access point is an open circle and an edge node a solid square. */
function paintSite(pen, at, { role, radius, status }, colours) {
  traceSite(pen, at, role, radius);
  if (status) {
    fillAndStroke(pen, colours.panel, colours.muted, 1);
    paintCross(pen, at, radius * 0.5, colours.alert);
  } else if (role === "ap") {
    fillAndStroke(pen, colours.panel, colours.ink, radius * 0.32);
  } else {
    fillAndStroke(pen, colours.ink, colours.panel, radius * 0.2);
  }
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
const unusedStroke = (colours, alpha = 0.45) => ({ colour: colours.muted, width: 0.8, alpha });
const outOfServiceStroke = (colours) => ({ colour: colours.muted, width: 1.3, dash: [2, 4] });
