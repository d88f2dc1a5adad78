// What a source delivers, whatever its receiver makes of it: the place to look when nothing is received.

import { annunciate, clamp, fixed, hertz, html, panel, readout, setText, setTone, show, stoppage, svg } from "./dom.js";

const PLOT = { width: 256, height: 60, leastSpanDb: 40, mostSpanDb: 100 };
const CLIPPING = 0.002; // as for the warning on the terminal
const DEAD_DBFS = -150;
const DEAD_DEPTH_DB = 100; // a constant input leaves nothing but its spike at 0 Hz
const HINT_AFTER_S = 5;

const levelsOf = (source) => (source?.levels.mean_dbfs ? source.levels : null);
const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];

function condition(receiver) {
  const levels = levelsOf(receiver.source);
  const stopped = stoppage(receiver);
  if (stopped) return stopped;
  if (levels && median(levels.mean_dbfs) < Math.max(DEAD_DBFS, levels.level_dbfs - DEAD_DEPTH_DB))
    return ["DEAD", "warning"];
  if (levels?.clipped_fraction >= CLIPPING) return ["CLIPPING", "caution"];
  if (receiver.source?.recent_gap) return ["GAPS", "caution"];
  return [receiver.hint ? "NO SIGNAL" : "INPUT OK", "none"];
}

function spectrum() {
  const mean = svg("path", { class: "mean" });
  const strongest = svg("path", { class: "strongest" });
  const carrier = svg("line", { class: "carrier", y2: PLOT.height });
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${PLOT.width} ${PLOT.height}`, preserveAspectRatio: "none", role: "img", "aria-label": "Spectrum" },
    [carrier, strongest, mean],
  );
  const [top, bottom, low, high] = ["top", "bottom", "low", "high"].map((name) => html("span", { class: name }));
  const root = html(
    "div",
    { class: "spectrum" },
    html("div", { class: "plot" }, picture, top, bottom),
    html("p", { class: "caption" }, low, high),
  );
  let [floorDb, ceilingDb, drawnT] = [Infinity, -Infinity, null];

  function rescale(levels) {
    const peakDb = Math.max(...levels.mean_dbfs, ...levels.strongest_dbfs);
    if (peakDb > ceilingDb || peakDb < ceilingDb - 35) ceilingDb = 10 * Math.ceil(peakDb / 10 + 0.3);
    const noiseDb = median(levels.mean_dbfs);
    if (noiseDb < floorDb + 4 || noiseDb > floorDb + 22) floorDb = 10 * Math.floor(noiseDb / 10 - 0.8);
    const spanDb = clamp(ceilingDb - floorDb, PLOT.leastSpanDb, PLOT.mostSpanDb);
    return spanDb === PLOT.mostSpanDb ? [ceilingDb - spanDb, ceilingDb] : [floorDb, floorDb + spanDb];
  }

  function update(levels, { center_hz: centreHz, offset_hz: offsetHz }) {
    if (levels.t === drawnT) return;
    drawnT = levels.t;
    const [lowDb, highDb] = rescale(levels);
    const bins = levels.mean_dbfs.length;
    const y = (db) => (PLOT.height * clamp((highDb - db) / (highDb - lowDb), 0, 1)).toFixed(1);
    const trace = (values) => values.map((db, bin) => `${(bin * PLOT.width) / bins} ${y(db)}`).join("L");
    const filled = (values) => `M-2 ${PLOT.height + 2}L${trace(values)}H${PLOT.width + 2}V${PLOT.height + 2}`;
    mean.setAttribute("d", filled(levels.mean_dbfs));
    strongest.setAttribute("d", filled(levels.strongest_dbfs));
    carrier.setAttribute(
      "transform",
      `translate(${(PLOT.width * (offsetHz - levels.low_hz)) / (bins * levels.step_hz)})`,
    );
    setText(top, fixed(highDb, 0, "dBFS"));
    setText(bottom, fixed(lowDb, 0));
    setText(low, hertz((centreHz ?? 0) + levels.low_hz));
    setText(high, hertz((centreHz ?? 0) + levels.low_hz + bins * levels.step_hz));
  }
  return { root, update };
}

export function sourcePanel(label) {
  const name = html("p", { class: "name" });
  const plot = spectrum();
  const values = readout("dBFS", "PEAK", "CLIP", "GAPS");
  const note = html("p", { class: "note" });
  const { root, tag } = panel("source", label, name, plot.root, values.root, note);

  function update(receiver) {
    const { source } = receiver;
    const levels = levelsOf(source);
    annunciate(tag, ...condition(receiver));
    name.title = receiver.name;
    setText(
      name,
      [source ? hertz(source.rate_hz, "S/s") : "no samples", receiver.name.replace(/^(?!\w+:\/\/).*[/\\]/, "")]
        .filter(Boolean)
        .join(" · "),
    );
    for (const node of [plot.root, values.root]) {
      show(node, Boolean(source));
      setTone(node, receiver.status === "running" ? "none" : "stale");
    }
    if (levels) plot.update(levels, source);
    values.set({
      dBFS: fixed(levels?.level_dbfs, 1),
      PEAK: fixed(levels?.peak_dbfs, 1),
      CLIP: levels && `${fixed(100 * levels.clipped_fraction, 1)}%`,
      GAPS: fixed(source?.gaps, 0),
    });
    const hint = receiver.t > HINT_AFTER_S || receiver.status === "ended" ? receiver.hint : null;
    annunciate(note, receiver.failure ?? hint ?? "", receiver.failure ? "warning" : "none");
  }
  return { root, update };
}
