// The cross-pointer. Each needle shows where the beam is: positive DDM puts it to the right, or down.

import {
  annunciate,
  clamp,
  fixed,
  html,
  panel,
  readout,
  setText,
  setTone,
  show,
  signed,
  stoppage,
  svg,
} from "./dom.js";

const DOT = 44; // of the dial's units; two dots are full scale
const FULL_SCALE_DOTS = 2;
const NEEDLE = 104;
const MARKERS = { outer: "O", middle: "M", inner: "I" };

/** ILS receivers gathered into instruments, each with at most one localizer and one glide slope. */
export function ilsSets(receivers) {
  const sets = receivers.length ? [{ markers: [], all: [] }] : [];
  for (const receiver of receivers) {
    const facility = receiver.readings["ils.deviation"]?.facility;
    let set = facility ? sets.find((each) => !each[facility]) : sets[0];
    if (!set) sets.push((set = { markers: [], all: [] }));
    if (facility) set[facility] = receiver;
    else set.markers.push(receiver);
    set.all.push(receiver);
  }
  return sets;
}

function face() {
  const ticks = Array.from({ length: 36 }, (_, index) =>
    svg("line", {
      class: index % 9 ? "tick" : "tick major",
      y1: -138,
      y2: index % 9 ? -132 : -126,
      transform: `rotate(${10 * index})`,
    }),
  );
  const dots = [-2, -1, 1, 2].flatMap((n) => [
    svg("circle", { class: "dot", cx: n * DOT, r: 6.5 }),
    svg("circle", { class: "dot", cy: n * DOT, r: 6.5 }),
  ]);
  return [
    svg("circle", { class: "bezel", r: 146 }),
    svg("circle", { class: "face", r: 139 }),
    ...ticks,
    ...dots,
    svg("path", { class: "aircraft", d: "M-26 0h17M26 0h-17M0-9v-9" }),
    svg("circle", { class: "aircraft", r: 9 }),
  ];
}

function channel(name, title, axis, flagAt) {
  const along = axis === "X" ? { y1: -NEEDLE, y2: NEEDLE } : { x1: -NEEDLE, x2: NEEDLE };
  const needle = svg("g", { class: `needle ${name}` }, svg("line", { class: "edge", ...along }), svg("line", along));
  const flag = svg(
    "g",
    { class: `flag ${name}`, transform: `translate(${flagAt})` },
    svg("rect", { x: -29, y: -14, width: 58, height: 28, rx: 3 }),
    svg("text", { y: 6 }, title),
  );
  const ident = html("b", { class: "ident" });
  const command = html("p", { class: "command" });
  const values = readout("DDM", "µA", "SDM");
  const column = html("div", { class: `channel ${name}` }, html("h3", {}, title, ident), command, values.root);

  function update(receiver) {
    const reading = receiver?.readings["ils.deviation"];
    const pointing = Boolean(reading) && !reading.flag && reading.deflection_dots != null;
    const tone = !reading ? "none" : reading.stale ? "stale" : pointing ? "good" : "warning";
    show(needle, pointing);
    show(flag, tone !== "good");
    if (pointing) {
      const dots = clamp(reading.deflection_dots, -FULL_SCALE_DOTS, FULL_SCALE_DOTS);
      needle.style.transform = `translate${axis}(${dots * DOT}px)`;
    }
    for (const node of [needle, flag, column]) setTone(node, tone);
    setText(ident, reading?.ident ?? "");
    setText(command, words(reading, pointing));
    values.set({ DDM: signed(reading?.ddm, 4), µA: signed(reading?.deflection_ua, 0), SDM: fixed(reading?.sdm, 3) });
    return tone;
  }
  return { needle, flag, column, update };
}

function words(reading, pointing) {
  if (!reading) return "not tuned";
  if (reading.stale) return "stale";
  if (!pointing) return reading.flag_reason ?? "flagged";
  return reading.fly?.startsWith("on ") ? reading.fly : `fly ${reading.fly}`;
}

export function ilsPanel() {
  const localizer = channel("localizer", "LOC", "X", "-58 -72");
  const glideSlope = channel("glide-slope", "GS", "Y", "58 72");
  const lamps = Object.entries(MARKERS).map(([name, letter]) =>
    html("span", { class: `lamp ${name}`, title: `${name} marker` }, letter),
  );
  const dial = svg(
    "svg",
    { class: "dial", viewBox: "-148 -148 296 296", role: "img", "aria-label": "ILS cross-pointer" },
    face(),
    [glideSlope.needle, localizer.needle, localizer.flag, glideSlope.flag],
  );
  const { root, tag, heading } = panel(
    "ils",
    "ILS",
    html("div", { class: "indicator" }, dial, html("div", { class: "lamps" }, lamps)),
    html("div", { class: "channels" }, localizer.column, glideSlope.column),
  );

  function update(set) {
    const tones = [localizer.update(set.localizer), glideSlope.update(set.glide_slope)];
    const listening = set.markers.filter((each) => each.status === "running");
    Object.keys(MARKERS).forEach((name, index) => {
      const lit = listening.some((each) => each.lamps[name]);
      setTone(lamps[index], lit ? "good" : listening.length < set.markers.length ? "stale" : "none");
    });
    const needles = [set.localizer, set.glide_slope].filter(Boolean);
    const stopped = (needles.length ? needles : set.all).map(stoppage).find(Boolean);
    if (stopped) annunciate(tag, ...stopped);
    else if (tones.includes("warning")) annunciate(tag, "FLAG", "warning");
    else if (tones.includes("stale")) annunciate(tag, "STALE", "stale");
    else annunciate(tag, ...(needles.length ? ["VALID", "good"] : ["NO NEEDLE", "none"]));
    setText(heading, ["ILS", ...needles.map((each) => each.label).filter((label) => label !== "ils")].join(" · "));
  }
  return { root, update };
}
