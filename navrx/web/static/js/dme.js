// The DME readout. Only a tracked, unflagged, fresh range is green.

import { annunciate, bearing, fixed, html, panel, readout, setText, setTone, show, signed, stoppage } from "./dom.js";

function condition(receiver, range, beacon) {
  const stopped = stoppage(receiver);
  if (stopped) return range?.state === "memory" ? [`${stopped[0]} · MEMORY`, stopped[1]] : stopped;
  if ((range ?? beacon)?.stale) return ["STALE", "stale"];
  if (!range) return [beacon?.pairs ? "BEACON ONLY" : "NO SIGNAL", "none"];
  if (range.state === "memory") return ["MEMORY", "caution"];
  if (range.state === "search") return ["SEARCH", "warning"];
  return range.flag ? ["FLAG", "warning"] : ["TRACK", "good"];
}

export function dmePanel(title) {
  const digits = html("span", { class: "digits" });
  const distance = html("p", { class: "distance" }, digits, html("span", { class: "unit" }, "NM"));
  const ident = html("b", { class: "ident" });
  const channel = html("span", { class: "channel-name" });
  const motion = readout("RATE", "TO STN", "REPLIES");
  const signal = readout("PAIRS/S", "SPACING", "SNR");
  const tacan = readout("TACAN BRG", "RADIAL");
  const note = html("p", { class: "note" });
  const window = html("div", { class: "window" }, distance, html("div", { class: "station" }, ident, channel));
  const { root, tag } = panel("dme", title, window, motion.root, signal.root, tacan.root, note);

  function update(receiver) {
    const { "dme.range": range, "dme.beacon": beacon, "dme.ident": morse, "dme.tacan": radial } = receiver.readings;
    const [words, tone] = condition(receiver, range, beacon);
    const shown = range && !range.flag ? range : null;
    annunciate(tag, words, tone);
    setTone(distance, range?.stale ? "stale" : tone);
    setText(digits, fixed(shown?.range_nm, 2) ?? "– – –");
    annunciate(
      ident,
      morse ? morse.text + (morse.conflict ? "?" : "") : "",
      morse?.stale ? "stale" : morse?.conflict ? "caution" : "none",
    );
    setText(channel, [beacon?.channel, range && range.mode !== "N" && `DME/P ${range.mode}`].filter(Boolean).join(" "));

    show(motion.root, Boolean(range));
    setTone(motion.root, range?.stale ? "stale" : tone === "caution" ? tone : "none");
    motion.set({
      RATE: signed(shown?.rate_kt, 0, "kt"),
      "TO STN": fixed(shown?.time_to_station_s == null ? null : shown.time_to_station_s / 60, 1, "min"),
      REPLIES: fixed(range?.reply_efficiency == null ? null : 100 * range.reply_efficiency, 0, "%"),
    });
    setTone(signal.root, beacon?.stale ? "stale" : "none");
    signal.set({
      "PAIRS/S": fixed(beacon?.pairs_per_s, 0),
      SPACING: fixed(beacon?.spacing_us, 2, "µs"),
      SNR: fixed(beacon?.snr_db, 0, "dB"),
    });
    show(tacan.root, Boolean(radial));
    setTone(tacan.root, radial?.stale ? "stale" : "none");
    tacan.set(
      radial && !radial.flag ? { "TACAN BRG": bearing(radial.bearing_deg), RADIAL: bearing(radial.radial_deg) } : {},
    );

    const alarm =
      range?.warning ??
      (beacon?.conflict
        ? "Two beacons share the channel."
        : beacon?.clipped
          ? "The pulses are clipped: lower the gain."
          : null);
    annunciate(note, alarm ?? (range ? "" : (beacon?.no_range ?? "")), alarm ? "caution" : "none");
  }
  return { root, update };
}
