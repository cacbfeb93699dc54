// A failure or a measured moment, from edgeplanner/maps/overlay.py: how each access point and item fares in it.

const DELAY_SLACK_MS = 1e-6;
const SLOWER_SHARE = 1.02;
const NOTABLE_SHIFT = 0.15; // of the largest; re-routing also moves a unit or two all over the network
const CALM_SHARE = 1 / 3; // of a link's largest spike

// Each has its words and the name of its colour. The legend lists them in this order.
const AP_STATES = {
  over: ["Over its limit", "alert"],
  short: ["Demand lost", "short"],
  slower: ["Slower", "warning"],
  within: ["Within its limit", "good"],
  unknown: ["AP not measured", null],
};
const LINK_WEATHER = {
  beyond: ["Past largest spike", "alert"],
  spiking: ["Spiking", "warning"],
  calm: ["Calm", "good"],
  unknown: ["Not measured", "muted"],
};

const UNTOUCHED = { lost: false, shift: 0, gains: false, measured: null, weather: null };

const isAlarming = (site) => site.state === "over" || site.state === "short";

function applyOverlay(network, overlay) {
  for (const site of network.sites) Object.assign(site, { lost: false, reading: null, state: null });
  for (const item of network.items) Object.assign(item, UNTOUCHED);
  if (!overlay) return;
  for (const part of network.find(overlay.lost)) part.lost = true;
  for (const [id, delay, delayBefore, unmet, unmetBefore] of overlay.aps) {
    const [site] = network.findSites([id]);
    if (!site) continue;
    site.reading = { delay, delayBefore, unmet, unmetBefore };
    site.state = stateOf(site, Boolean(overlay.linkDelays));
  }
  if (overlay.workloadsBefore) {
    for (const item of network.items) item.shift = item.workload;
    for (const [key, workload] of overlay.workloadsBefore) {
      for (const item of network.findItems([key])) item.shift -= workload;
    }
    const largest = network.items.reduce((most, item) => Math.max(most, item.shift), 1);
    for (const item of network.items) item.gains = item.shift >= NOTABLE_SHIFT * largest;
  }
  if (overlay.linkDelays) {
    for (const [key, delay] of overlay.linkDelays) for (const link of network.findItems([key])) link.measured = delay;
    for (const link of network.links) if (link.workload) link.weather = weatherOf(link);
  }
}

function stateOf({ reading: { delay, delayBefore, unmet, unmetBefore }, delayLimit }, isMeasured) {
  if (delay !== null && delay > delayLimit + DELAY_SLACK_MS) return "over";
  if (unmet > (unmetBefore ?? 0)) return "short";
  if (isMeasured) return delay === null ? "unknown" : "within";
  return delayBefore !== null && delay > SLOWER_SHARE * delayBefore ? "slower" : null;
}

const largestSpike = (link) => link.path.reduce((sum, segment) => sum + segment.spike, link.spike);

function weatherOf(link) {
  if (link.measured === null) return "unknown";
  const [excess, spike] = [link.measured - link.delay - DELAY_SLACK_MS, largestSpike(link)];
  return excess > spike ? "beyond" : excess > CALM_SHARE * spike ? "spiking" : "calm";
}

const weatherStroke = (weather, width, colours) => ({
  colour: colours[LINK_WEATHER[weather][1]],
  ...(weather === "unknown" ? { width: 1.3, dash: [5, 5], alpha: 0.8 } : { width, alpha: weather === "calm" ? 0.6 : 1 }),
});

/** The figure that stands beside the name of an access point that suffers. */
function readingText({ state, reading }, network, overlay) {
  if (!state || state === "within" || state === "unknown") return "";
  if (state === "short") return `${network.workloadText(reading.unmet)} unmet`;
  const before = overlay.linkDelays || reading.delayBefore === null ? "" : `${formatNumber(reading.delayBefore, 1)} → `;
  return `${before}${formatNumber(reading.delay, 1)} ms`;
}
