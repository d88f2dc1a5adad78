// Where TFRs, advisories and NOTAMs apply. A tap gives the text of all those under it.

import { html } from "../dom.js";

const GROUPS = [
  { name: "tfr", title: "TFR", on: true, holds: (shape) => shape.element === "TFR" || shape.kind.includes("TFR") },
  { name: "sigmet", title: "SIGMET", on: true, holds: (shape) => [12, 15].includes(shape.product_id) },
  { name: "airmet", title: "AIRMET", on: true, holds: (shape) => shape.product_id === 11 },
  { name: "g-airmet", title: "G-AIRMET", on: false, holds: (shape) => shape.product_id === 14 },
  { name: "notam", title: "NOTAM", on: false, holds: () => true },
];

function details(shape) {
  const top = shape.top_ft ? `${shape.top_ft} ft ${shape.top_datum}` : null;
  const heights = top && shape.bottom_ft != null ? `${shape.bottom_ft} ft ${shape.bottom_datum} to ${top}` : top;
  const times = [shape.start && `from ${shape.start}`, shape.end && `until ${shape.end}`];
  const facts = [shape.element, ...shape.conditions, heights, ...times].filter(Boolean).join(" · ");
  const heading = html("h3", {}, html("b", {}, shape.kind), shape.location ?? "");
  return html("div", { class: "shape-details" }, heading, html("p", {}, facts), html("pre", {}, shape.text ?? ""));
}

export function shapeLayer(map) {
  const groups = GROUPS.map((group) => {
    const style = { className: `shape ${group.name}`, pane: "shapes" };
    const layer = L.geoJSON(null, { style, pointToLayer: (_, at) => L.circleMarker(at, { ...style, radius: 4 }) });
    const button = html("button", { class: group.name, "aria-pressed": group.on, hidden: "" }, group.title);
    button.addEventListener("click", () => {
      button.setAttribute("aria-pressed", !map.hasLayer(layer));
      map.hasLayer(layer) ? layer.remove() : layer.addTo(map);
    });
    if (group.on) layer.addTo(map);
    return { ...group, layer, button };
  });

  map.on("click", ({ latlng, originalEvent }) => {
    const under = new Set(document.elementsFromPoint(originalEvent.clientX, originalEvent.clientY));
    const shapes = groups.flatMap(({ layer }) => layer.getLayers()).filter((each) => under.has(each.getElement()));
    const content = html(
      "div",
      {},
      shapes.map((each) => details(each.feature.properties)),
    );
    if (shapes.length) map.openPopup(content, latlng, { maxHeight: 200, minWidth: 240, maxWidth: 280 });
  });

  function showShapes({ features }) {
    for (const { layer } of groups) layer.clearLayers();
    for (const feature of features) groups.find((group) => group.holds(feature.properties)).layer.addData(feature);
    for (const { layer, button } of groups) button.hidden = !layer.getLayers().length;
    if (map.hasLayer(groups[0].layer)) groups[0].layer.bringToFront();
  }
  return { buttons: groups.map((group) => group.button), showShapes };
}
