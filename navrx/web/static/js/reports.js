// The searchable list of weather text.

import { annunciate, html, panel, setText, setTone, stoppage } from "./dom.js";

const MOST_ROWS = 150;
const FIRST_KINDS = ["METAR", "SPECI", "TAF", "SIGMET", "NOTAM-TFR", "AIRMET", "PIREP"];

const family = (report) => report.kind.split(".")[0];
const rank = (report) => FIRST_KINDS.indexOf(family(report)) + 1 || FIRST_KINDS.length + 1;

function entry(report) {
  const heading = html(
    "h3",
    {},
    html("b", {}, report.kind),
    [report.location, report.issued].filter(Boolean).join(" · "),
  );
  return html("li", {}, heading, html("pre", {}, report.text.trimEnd()));
}

export function reportsPanel() {
  const search = html("input", {
    type: "search",
    placeholder: "Search: KSFO, TFR…",
    "aria-label": "Search the weather text",
  });
  const kinds = html("select", { "aria-label": "Kind of report" }, html("option", { value: "" }, "All kinds"));
  const list = html("ul", { class: "scroller" });
  const note = html("p", { class: "note" });
  const { root, tag } = panel("reports", "Weather text", html("div", { class: "controls" }, search, kinds), list, note);
  let reports = [];

  function draw() {
    const words = search.value.toUpperCase().split(/\s+/).filter(Boolean);
    const matches = reports.filter(
      (each) => (!kinds.value || family(each) === kinds.value) && words.every((word) => each.words.includes(word)),
    );
    list.replaceChildren(...matches.slice(0, MOST_ROWS).map(entry));
    const empty = reports.length
      ? "Nothing matches."
      : "No weather text yet. It comes from ground stations, which are often out of reach on the ground.";
    setText(
      note,
      matches.length > MOST_ROWS
        ? `The first ${MOST_ROWS} of ${matches.length}; search to narrow them.`
        : matches.length
          ? ""
          : empty,
    );
  }

  function showTexts(texts) {
    reports = texts.map((each) => ({
      ...each,
      words: `${each.kind} ${each.location ?? ""} ${each.text}`.toUpperCase(),
    }));
    reports.sort((a, b) => rank(a) - rank(b));
    const listed = new Set([...kinds.options].map((option) => option.value));
    for (const kind of new Set(reports.map(family)))
      if (!listed.has(kind)) kinds.append(html("option", { value: kind }, kind));
    draw();
  }

  function update(receiver) {
    annunciate(
      tag,
      ...(stoppage(receiver) ?? [`${reports.length} ${reports.length === 1 ? "REPORT" : "REPORTS"}`, "none"]),
    );
    setTone(list, stoppage(receiver) ? "stale" : "none");
  }

  search.addEventListener("input", draw);
  kinds.addEventListener("change", draw);
  return { root, update, showTexts };
}
