// The traffic table, nearest first.

import { DASH, annunciate, bearing, fixed, html, panel, setTone, show, signed, stoppage } from "./dom.js";

export const nameOf = (target) => target.callsign || target.address.toUpperCase();
export const altitudeOf = (target) => target.pressure_altitude_ft ?? target.geometric_altitude_ft;
export const inDistress = (target) => Boolean(target.emergency) && target.emergency !== "none";
export const toneOf = (target) => (target.stale ? "stale" : inDistress(target) ? "warning" : "none");

const COLUMNS = [
  ["IDENT", "", (target) => nameOf(target) + (inDistress(target) ? ` ${target.emergency.toUpperCase()}` : "")],
  ["VIA", "minor", (target) => ({ tisb: "TIS-B", adsr: "ADS-R" })[target.address_qualifier.slice(0, 4)] ?? "ADS-B"],
  ["SQUAWK", "minor", (target) => target.squawk],
  ["ALT ft", "", (target) => (target.air_ground === "ground" ? "GND" : fixed(altitudeOf(target), 0))],
  ["ft/min", "minor", (target) => signed(target.vertical_rate_fpm, 0)],
  ["kt", "", (target) => fixed(target.ground_speed_kt, 0)],
  ["TRK", "minor", (target) => bearing(target.track_deg)],
  ["NM", "", (target) => fixed(target.range_nm, 1)],
  ["BRG", "", (target) => bearing(target.bearing_deg)],
  ["AGE s", "", (target) => fixed(target.age_s, 0)],
];
const MOST_ROWS = 200;

export function trafficPanel(centreOn) {
  const body = html("tbody");
  const head = html(
    "thead",
    {},
    html(
      "tr",
      {},
      COLUMNS.map(([title, rank]) => html("th", { class: rank }, title)),
    ),
  );
  const table = html("div", { class: "scroller" }, html("table", {}, head, body));
  const note = html("p", { class: "note" }, "No traffic heard in the last minute.");
  const { root, tag } = panel("traffic", "Traffic", note, table);
  let count = 0;

  function row(target) {
    const cells = COLUMNS.map(([, rank, words]) => html("td", { class: rank }, words(target) ?? DASH));
    const node = html("tr", { "data-tone": toneOf(target) }, cells);
    if (target.lat_deg != null) node.addEventListener("click", () => centreOn(target.lat_deg, target.lon_deg));
    return node;
  }

  function showTraffic({ targets }) {
    count = targets.length;
    show(note, !count);
    body.replaceChildren(...targets.slice(0, MOST_ROWS).map(row));
  }

  function update(receiver) {
    const words = count > MOST_ROWS ? `${MOST_ROWS} OF ${count}` : `${count} ${count === 1 ? "TARGET" : "TARGETS"}`;
    annunciate(tag, ...(stoppage(receiver) ?? [words, "none"]));
    setTone(table, stoppage(receiver) ? "stale" : "none");
  }
  return { root, update, showTraffic };
}
