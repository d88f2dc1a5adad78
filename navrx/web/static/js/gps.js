// Sky plot, signal bars, position, and the protection level against the alert limit.

import {
  annunciate,
  bearing,
  clamp,
  fixed,
  html,
  panel,
  readout,
  setText,
  setTone,
  show,
  stoppage,
  svg,
} from "./dom.js";

const HORIZON = 100;
const BARS = { width: 300, height: 56, left: 18, lowDbhz: 20, highDbhz: 55, fewest: 12 };
const GAUGE = { width: 300, lowM: 1, highM: 10000 };
const FOOT_M = 0.3048;
const KNOT_MPS = 1852 / 3600;
const MOVING_KT = 1; // slower than this, a track is only noise
const REJECTED = new Set(["excluded", "unhealthy"]);

/** The words and tone for a receiver's position. Only a valid fix within its alert limit is good. */
export function fixCondition(receiver) {
  const { "gnss.fix": fix, "gnss.navigation_lost": lost } = receiver.readings;
  const stopped = stoppage(receiver);
  const status = fix?.status.replace("_", " ").toUpperCase();
  if (stopped && (!fix || fix.status === "valid")) return stopped;
  if (stopped) return [`${stopped[0]} · ${status}`, fix.status === "alert" ? "warning" : stopped[1]];
  if (lost) return ["NAV LOST", "warning"];
  if (!fix) return ["NO FIX", "none"];
  if (fix.status === "alert") return ["ALERT", "warning"];
  if (fix.stale) return ["STALE", "stale"];
  if (fix.status === "valid") return fix.within_limit ? ["VALID", "good"] : ["HPL OVER LIMIT", "caution"];
  return [status, "caution"];
}

export function groundVector(fix) {
  if (!fix?.vel_enu_mps) return {};
  const [east, north] = fix.vel_enu_mps;
  const speedKt = Math.hypot(east, north) / KNOT_MPS;
  return { speedKt, trackDeg: speedKt < MOVING_KT ? null : (Math.atan2(east, north) * 180) / Math.PI };
}

const kindOf = (satellite) =>
  REJECTED.has(satellite.state) ? "excluded" : satellite.state === "used" ? "used" : "unused";

function skyGrid() {
  const points = { N: [0, -1], E: [1, 0], S: [0, 1], W: [-1, 0] };
  return [
    svg("circle", { class: "face", r: HORIZON }),
    ...[1 / 3, 2 / 3].map((part) => svg("circle", { class: "grid", r: part * HORIZON })),
    ...[0, 30, 60, 90, 120, 150].map((deg) =>
      svg("line", { class: "grid", y1: -HORIZON, y2: HORIZON, transform: `rotate(${deg})` }),
    ),
    ...Object.entries(points).map(([name, [x, y]]) =>
      svg("text", { class: "scale", x: 111 * x, y: 111 * y + 4 }, name),
    ),
  ];
}

function skyMark(satellite) {
  const radius = HORIZON * (1 - clamp(satellite.elevation_deg, 0, 90) / 90);
  const azimuth = (satellite.azimuth_deg * Math.PI) / 180;
  const kind = kindOf(satellite);
  return svg(
    "g",
    {
      class: `satellite ${kind}`,
      transform: `translate(${radius * Math.sin(azimuth)} ${-radius * Math.cos(azimuth)})`,
    },
    svg("title", {}, `PRN ${satellite.prn}: ${satellite.state.replace("_", " ")}`),
    kind === "excluded" ? svg("path", { d: "M-12-12L12 12M-12 12L12-12" }) : [],
    svg("circle", { r: 9.5 }),
    svg("text", { y: 3.6 }, String(satellite.prn)),
  );
}

const barHeight = (dbhz) => BARS.height * clamp((dbhz - BARS.lowDbhz) / (BARS.highDbhz - BARS.lowDbhz), 0.03, 1);

function barGrid() {
  return [30, 40, 50].flatMap((dbhz) => [
    svg("line", { class: "grid", x1: BARS.left, x2: BARS.width, y1: -barHeight(dbhz), y2: -barHeight(dbhz) }),
    svg("text", { class: "scale", x: 7, y: 3 - barHeight(dbhz) }, String(dbhz)),
  ]);
}

function bar(satellite, index, all) {
  const pitch = (BARS.width - BARS.left) / Math.max(all.length, BARS.fewest);
  const height = barHeight(satellite.cn0_dbhz ?? 0);
  return svg(
    "g",
    { class: `bar ${kindOf(satellite)}`, transform: `translate(${BARS.left + pitch * (index + 0.5)})` },
    svg("title", {}, `PRN ${satellite.prn}: ${fixed(satellite.cn0_dbhz, 1, "dB-Hz") ?? "level unknown"}`),
    svg("rect", { x: -0.33 * pitch, width: 0.66 * pitch, y: -height, height, rx: 1 }),
    svg("text", { y: 12 }, String(satellite.prn)),
  );
}

const gaugeX = (metres) =>
  GAUGE.width * clamp(Math.log(metres / GAUGE.lowM) / Math.log(GAUGE.highM / GAUGE.lowM), 0, 1);

function protectionGauge() {
  const level = svg("rect", { class: "level", height: 10, width: 0, y: 3 });
  const beyond = svg("rect", { class: "beyond", height: 10, width: 0, y: 3 });
  const limit = svg("line", { class: "limit", y2: 16 });
  const marks = { 10: "10 m", 100: "100 m", 1000: "1 km" };
  const scale = Object.entries(marks).flatMap(([metres, words]) => [
    svg("line", { class: "grid", x1: gaugeX(metres), x2: gaugeX(metres), y1: 13, y2: 18 }),
    svg("text", { class: "scale", x: gaugeX(metres), y: 28 }, words),
  ]);
  const value = html("b");
  const against = html("span");
  const track = svg("rect", { class: "track", width: GAUGE.width, height: 10, y: 3 });
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${GAUGE.width} 30`, "aria-hidden": true },
    track,
    beyond,
    level,
    limit,
    scale,
  );
  const root = html("div", { class: "protection" }, html("p", {}, html("span", {}, "HPL ", value), against), picture);

  function update(fix, tone) {
    setTone(root, tone);
    setText(value, fixed(fix?.hpl_m, 0, "m") ?? "none");
    setText(against, fix ? `${fix.mode.toUpperCase()} LIMIT ${fixed(fix.hal_m, 0, "m")}` : "");
    level.setAttribute("width", fix?.hpl_m ? gaugeX(fix.hpl_m) : 0);
    const limitX = fix ? gaugeX(fix.hal_m) : GAUGE.width;
    show(limit, Boolean(fix));
    limit.setAttribute("transform", `translate(${limitX})`);
    beyond.setAttribute("x", limitX);
    beyond.setAttribute("width", GAUGE.width - limitX);
  }
  return { root, update };
}

const degrees = (value, sides) => (value == null ? null : `${Math.abs(value).toFixed(5)}° ${sides[value < 0 ? 1 : 0]}`);

export function gpsPanel(title) {
  const marks = svg("g");
  const bars = svg("g");
  const sky = svg(
    "svg",
    { class: "sky", viewBox: "-120 -120 240 240", role: "img", "aria-label": "Sky plot" },
    skyGrid(),
    marks,
  );
  const levels = svg(
    "svg",
    {
      class: "bars",
      viewBox: `0 -${BARS.height} ${BARS.width} ${BARS.height + 15}`,
      role: "img",
      "aria-label": "C/N0 by satellite",
    },
    barGrid(),
    bars,
  );
  const count = html("span");
  const constellation = html(
    "div",
    { class: "constellation" },
    sky,
    html("p", { class: "caption" }, html("span", {}, "C/N0 dB-Hz"), count),
    levels,
  );
  const position = readout("LATITUDE", "LONGITUDE");
  const details = readout("ALT MSL", "SPEED", "TRACK", "HFOM", "VPL", "UTC");
  const gauge = protectionGauge();
  const note = html("p", { class: "note" });
  position.root.classList.add("position");
  const { root, tag } = panel("gps", title, constellation, position.root, details.root, gauge.root, note);
  let drawnT = null;

  function update(receiver) {
    const { "gnss.fix": fix, "gnss.satellites": table, "gnss.navigation_lost": lost } = receiver.readings;
    const [words, tone] = fixCondition(receiver);
    const satellites = [...(table?.satellites ?? [])].sort((a, b) => a.prn - b.prn);
    annunciate(tag, words, tone);
    setTone(constellation, !table || table.stale ? "stale" : tone);
    if (table && table.t !== drawnT) {
      drawnT = table.t;
      marks.replaceChildren(...satellites.filter((each) => each.elevation_deg != null).map(skyMark));
      bars.replaceChildren(...satellites.map(bar));
      setText(count, `${satellites.filter((each) => each.state === "used").length} of ${satellites.length} used`);
    }
    const fixTone = fix?.stale && fix.status !== "alert" ? "stale" : tone;
    const { speedKt, trackDeg } = groundVector(fix);
    for (const node of [position.root, details.root]) setTone(node, fixTone);
    position.set({ LATITUDE: degrees(fix?.lat_deg, "NS"), LONGITUDE: degrees(fix?.lon_deg, "EW") });
    details.set({
      "ALT MSL": fixed(fix && fix.alt_msl_m / FOOT_M, 0, "ft"),
      SPEED: fixed(speedKt, 0, "kt"),
      TRACK: bearing(trackDeg),
      HFOM: fixed(fix?.hfom_m, 1, "m"),
      VPL: fixed(fix?.vpl_m, 0, "m"),
      UTC: fix?.utc.slice(11, 19),
    });
    gauge.update(fix, fixTone);
    const rejected = satellites.filter((each) => REJECTED.has(each.state));
    const reasons = rejected.map((each) => `PRN ${each.prn} ${each.state}${each.reason ? `: ${each.reason}` : ""}`);
    annunciate(note, [lost?.reason, ...reasons].filter(Boolean).join(" · "), "caution");
  }
  return { root, update };
}
