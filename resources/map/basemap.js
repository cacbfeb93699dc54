// Land, lakes and borders, from basemap.json.

// The outlines are good to a few kilometres. Closer in they would put sites in the sea, so they fade to plain land.
const OUTLINES_FADE_FROM_ZOOM = 8.5;
const OUTLINES_GONE_AT_ZOOM = 10.5;
const STATES_FROM_ZOOM = 2.4;

function decodeBasemap({ scale, translate, land, lakes, borders, states }) {
  const decodeLine = (steps) => {
    const line = { xs: [], ys: [], left: Infinity, right: -Infinity, top: Infinity, bottom: -Infinity };
    for (let i = 0, column = 0, row = 0; i < steps.length; i += 2) {
      const x = worldX((column += steps[i]) * scale[0] + translate[0]);
      const y = worldY((row += steps[i + 1]) * scale[1] + translate[1]);
      line.xs.push(x);
      line.ys.push(y);
      [line.left, line.right] = [Math.min(line.left, x), Math.max(line.right, x)];
      [line.top, line.bottom] = [Math.min(line.top, y), Math.max(line.bottom, y)];
    }
    return line;
  };
  const layers = Object.entries({ land, lakes, borders, states });
  return Object.fromEntries(layers.map(([name, lines]) => [name, lines.map(decodeLine)]));
}

function traceOutlines(pen, view, lines) {
  pen.beginPath();
  for (const copy of view.copies) {
    for (const { xs, ys, left, right, top, bottom } of lines) {
      const box = { left: view.x(left + copy), right: view.x(right + copy), top: view.y(top), bottom: view.y(bottom) };
      if (!overlaps(box, view.painted) || box.right - box.left + box.bottom - box.top < 3) continue;
      let [lastX, lastY] = [view.x(xs[0] + copy), view.y(ys[0])];
      pen.moveTo(lastX, lastY);
      for (let i = 1; i < xs.length; i++) {
        const x = view.x(xs[i] + copy);
        const y = view.y(ys[i]);
        if (Math.abs(x - lastX) + Math.abs(y - lastY) > 1.5 || i === xs.length - 1)
          pen.lineTo((lastX = x), (lastY = y));
      }
    }
  }
}

/** Covers what lies beside the one turn of the world that is shown. */
function paintBeyondTheWorld(pen, { world, painted }, colours) {
  if (!Number.isFinite(world.left)) return;
  Object.assign(pen, { fillStyle: colours.beyond, globalAlpha: 1 });
  const height = painted.bottom - painted.top;
  pen.fillRect(painted.left, painted.top, world.left - painted.left, height);
  pen.fillRect(world.right, painted.top, painted.right - world.right, height);
}

/** The sea is the page's background. */
function paintBasemap(pen, view, basemap, colours) {
  const outline = (lines, stroke, width, fill) => {
    traceOutlines(pen, view, lines);
    Object.assign(pen, { strokeStyle: stroke, lineWidth: width });
    if (fill) {
      pen.fillStyle = fill;
      pen.fill("evenodd");
    }
    pen.stroke();
  };
  const faded = (view.zoom - OUTLINES_FADE_FROM_ZOOM) / (OUTLINES_GONE_AT_ZOOM - OUTLINES_FADE_FROM_ZOOM);
  if (faded < 1) {
    outline(basemap.land, colours.coast, 0.8, colours.land);
    if (view.zoom >= STATES_FROM_ZOOM) outline(basemap.states, colours.state, 0.9);
    outline(basemap.lakes, colours.coast, 0.5, colours.sea);
    outline(basemap.borders, colours.border, 0.9);
  }
  if (faded > 0) {
    const { left, top, right, bottom } = view.painted;
    Object.assign(pen, { fillStyle: colours.land, globalAlpha: Math.min(faded, 1) });
    pen.fillRect(left, top, right - left, bottom - top);
  }
}
