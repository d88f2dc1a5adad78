// The map, north up. It frames itself until the user moves it, and again when asked to.

import { annunciate, html, panel, setTone, stoppage } from "../dom.js";
import { fixCondition } from "../gps.js";
import { ownshipLayer, trafficLayer } from "./aircraft.js";
import { imageLayer } from "./images.js";
import { addGraticule, addOutlines } from "./outlines.js";
import { shapeLayer } from "./shapes.js";

const PANES = { land: 200, graticule: 210, images: 250, shapes: 300 };
const OWN_ZOOM = 10;
const CLOSEST_FIT_ZOOM = 10;
const DRIFT_PX = 24; // own position strays this far from the middle before the map follows

export function mapPanel(withAirspace) {
  const canvas = html("div", { class: "chart" });
  const controls = html("div", { class: "controls" });
  const frame = html("div", { class: "frame" }, canvas);
  const { root, tag } = panel("map", withAirspace ? "Traffic and weather" : "Position", frame, controls);
  const map = L.map(canvas, {
    attributionControl: false,
    minZoom: 2,
    maxZoom: 17,
    zoomSnap: 0.5,
    worldCopyJump: true,
    fadeAnimation: false,
  });
  for (const [name, zIndex] of Object.entries(PANES)) map.createPane(name).style.zIndex = zIndex;
  map.setView([38, -96], 4);

  const auto = html(
    "button",
    { class: "auto", "aria-pressed": true, title: "Follow own position, or frame the traffic and weather" },
    "AUTO",
  );
  const ownship = ownshipLayer(map);
  const traffic = trafficLayer(map);
  const shapes = shapeLayer(map);
  const images = imageLayer(map, (bounds) => {
    interest.image = bounds;
    reframe();
  });
  const interest = { targets: [], stations: [], image: [] };
  let [following, framed, hasFix] = [true, null, false];

  function follow(on) {
    following = on;
    auto.setAttribute("aria-pressed", on);
  }

  function reframe() {
    if (!following || !canvas.clientWidth) return;
    const own = ownship.position();
    if (own) {
      const astray = map.latLngToContainerPoint(own).distanceTo(map.getSize().divideBy(2)) > DRIFT_PX;
      if (framed !== "own" || astray)
        map.setView(own, framed === "own" ? map.getZoom() : OWN_ZOOM, { animate: framed === "own" });
      framed = "own";
      return;
    }
    const subject = ["targets", "image", "stations"].find((name) => interest[name].length);
    if (!subject || (subject === framed && map.getBounds().contains(interest[subject]))) return;
    framed = subject;
    map.fitBounds(L.latLngBounds(interest[subject]).pad(subject === "image" ? 0 : 0.15), {
      maxZoom: subject === "stations" ? 7 : CLOSEST_FIT_ZOOM,
      animate: false,
    });
  }

  function centreOn(lat, lon) {
    follow(false);
    map.panTo([lat, lon]);
    root.scrollIntoView({ block: "nearest" });
  }

  function showTraffic(content) {
    interest.targets = content.targets
      .filter((each) => each.lat_deg != null)
      .map((each) => [each.lat_deg, each.lon_deg]);
    interest.stations = content.stations;
    const [lat_deg, lon_deg] = content.own_position ?? [];
    if (!hasFix && content.own_position) ownship.showFix({ lat_deg, lon_deg }, "GIVEN", "none");
    reframe();
    traffic.showTraffic(content);
    ownship.showTrail(content.own_trail);
  }

  function update(gnss, uat) {
    const placed = gnss.filter((each) => each.readings["gnss.fix"]);
    const best =
      placed.find((each) => fixCondition(each)[1] === "good") ??
      placed.find((each) => !each.readings["gnss.fix"].stale) ??
      placed[0];
    hasFix = Boolean(best);
    if (best && ownship.showFix(best.readings["gnss.fix"], ...fixCondition(best))) reframe();
    const stopped = stoppage(uat ?? best ?? gnss[0]);
    annunciate(tag, ...(stopped ?? ["NORTH UP", "none"]));
    setTone(frame, stopped ? "stale" : "none");
    frame.dataset.words = stopped && stopped[0] !== "STARTING" ? `${stopped[0]} · NOT CURRENT` : "";
  }

  auto.addEventListener("click", () => {
    follow(!following);
    framed = null;
    reframe();
  });
  map.on("dragstart", () => follow(false));
  for (const gesture of ["wheel", "touchmove", "dblclick", "keydown", "click"]) {
    // Zooming keeps own position in the middle, but with none it ends the framing.
    canvas.addEventListener(gesture, () => ownship.position() || follow(false), { passive: true, capture: true });
  }
  new ResizeObserver(() => {
    map.invalidateSize();
    if (framed !== "own") framed = null;
    reframe();
  }).observe(canvas);

  controls.append(auto, ...(withAirspace ? [images.chooser, ...shapes.buttons] : []));
  frame.append(images.legend);
  addGraticule(map);
  addOutlines(map);
  addScale(map, frame);
  return { root, update, centreOn, showTraffic, showImages: images.showImages, showShapes: shapes.showShapes };
}

function addScale(map, frame) {
  const bar = html("div", { class: "scale-bar" });
  frame.append(bar);
  map.on("moveend resize", () => {
    const middle = map.getSize().divideBy(2);
    const nmPer100Px =
      map.containerPointToLatLng(middle).distanceTo(map.containerPointToLatLng(middle.add([100, 0]))) / 1852;
    const decade = 10 ** Math.floor(Math.log10(nmPer100Px));
    const nm = decade * [5, 2, 1].find((multiple) => multiple * decade <= nmPer100Px);
    bar.style.width = `${(100 * nm) / nmPer100Px}px`;
    bar.textContent = `${Number(nm.toPrecision(1))} NM`;
  });
}
