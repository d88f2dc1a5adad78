// Own position with its range rings, traffic with trails, and ground stations.

import { html, setText, setTone, show, svg } from "../dom.js";
import { groundVector } from "../gps.js";
import { altitudeOf, inDistress, nameOf, toneOf } from "../traffic.js";

const SYMBOLS = {
  ownship: "M0-14L2-10V-4L13 2V5L2 2V8L6 11V13L0 12L-6 13V11L-2 8V2L-13 5V2L-2-4V-10Z",
  pointed: "M0-9L7 8L0 4L-7 8Z",
  plain: "M0-7L7 0L0 7L-7 0Z",
  spot: "M0-6A6 6 0 1 1 0 6A6 6 0 1 1 0-6Z",
  station: "M-5 6L0-5L5 6M-3 2H3M-5-8A6 6 0 0 0-5-2M5-8A6 6 0 0 1 5-2",
};
const LEVEL_FPM = 500;
const LABEL_PX = { x: 62, y: 26 }; // targets closer than this would print over each other
const RINGS_NM = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200];
const NM_M = 1852;

function symbol(kind, at, zIndexOffset = 0) {
  const path = svg("path");
  const [name, height] = [html("span"), html("span")];
  const node = html(
    "div",
    { class: `symbol ${kind}` },
    svg("svg", { viewBox: "-16 -16 32 32" }, path),
    html("p", {}, name, height),
  );
  const icon = L.divIcon({ html: node, className: "", iconSize: [0, 0] });
  function point(shape, deg) {
    path.setAttribute("d", SYMBOLS[shape]);
    path.setAttribute("transform", `rotate(${deg ?? 0})`);
  }
  return {
    node,
    name,
    height,
    point,
    marker: L.marker(at, { icon, interactive: false, keyboard: false, zIndexOffset }),
  };
}

/** A trail's longitudes, kept on the side of the 180th meridian on which it ends. */
const unbroken = (points, lon) => points.map(([lat, each]) => [lat, each + 360 * Math.round((lon - each) / 360)]);

function heightWords(target) {
  if (target.air_ground === "ground") return "GND";
  const feet = altitudeOf(target);
  const trend = target.vertical_rate_fpm >= LEVEL_FPM ? " ↑" : target.vertical_rate_fpm <= -LEVEL_FPM ? " ↓" : "";
  return feet == null ? "" : `${feet} ft${trend}`;
}

export function trafficLayer(map) {
  const drawn = new Map();
  const trails = L.polyline([], { className: "trail", interactive: false }).addTo(map);
  const stations = L.layerGroup().addTo(map);
  const keyOf = (target) => target.address_qualifier + target.address;
  let [stationKey, ranked] = ["", []];

  function showStations(places) {
    if (String(places) === stationKey) return;
    stationKey = String(places);
    stations.clearLayers();
    for (const at of places) {
      const station = symbol("station", at, -1000);
      station.point("station");
      stations.addLayer(station.marker);
    }
  }

  function declutter() {
    const [labelled, nearView] = [[], map.getBounds().pad(0.5)];
    for (const { marker, node } of ranked) {
      if (!nearView.contains(marker.getLatLng())) {
        marker.remove();
        continue;
      }
      marker.addTo(map);
      const at = map.latLngToLayerPoint(marker.getLatLng());
      const clear = labelled.every(
        (other) => Math.abs(other.x - at.x) > LABEL_PX.x || Math.abs(other.y - at.y) > LABEL_PX.y,
      );
      node.classList.toggle("crowded", !clear);
      if (clear) labelled.push(at);
    }
  }

  function showTraffic(traffic) {
    const placed = traffic.targets.filter((target) => target.lat_deg != null);
    const unheard = new Set(drawn.keys());
    for (const target of placed) {
      const [key, at] = [keyOf(target), [target.lat_deg, target.lon_deg]];
      if (!unheard.delete(key)) drawn.set(key, symbol("target", at));
      const each = drawn.get(key);
      const deg = target.track_deg ?? target.true_heading_deg;
      each.marker.setLatLng(at);
      each.point(deg == null ? "plain" : "pointed", deg);
      setTone(each.node, toneOf(target));
      setText(each.name, nameOf(target));
      setText(each.height, heightWords(target));
    }
    for (const key of unheard) {
      drawn.get(key).marker.remove();
      drawn.delete(key);
    }
    trails.setLatLngs(
      placed.map((target) => [...unbroken(target.trail, target.lon_deg), [target.lat_deg, target.lon_deg]]),
    );
    showStations(traffic.stations);
    ranked = [...placed.filter(inDistress), ...placed.filter((target) => !inDistress(target))].map((target) =>
      drawn.get(keyOf(target)),
    );
    declutter();
  }

  map.on("moveend", declutter);
  return { showTraffic };
}

export function ownshipLayer(map) {
  const own = symbol("ownship", [0, 0], 1000);
  const trail = L.polyline([], { className: "own-trail", interactive: false }).addTo(map);
  const rings = [1, 2].map((multiple) => ({
    multiple,
    circle: L.circle([0, 0], { radius: 1, className: "ring", interactive: false }),
    label: symbol("ring-label", [0, 0], -2000),
  }));
  let [at, past] = [null, []];

  function drawRings() {
    if (!at) return;
    const view = map.getBounds();
    const reachNm =
      Math.min(
        view.getNorthWest().distanceTo(view.getNorthEast()),
        view.getNorthWest().distanceTo(view.getSouthWest()),
      ) /
      2 /
      NM_M;
    const stepNm = RINGS_NM.findLast((nm) => 2 * nm < reachNm) ?? RINGS_NM[0];
    for (const { multiple, circle, label } of rings) {
      circle
        .setLatLng(at)
        .setRadius(multiple * stepNm * NM_M)
        .addTo(map);
      label.marker.setLatLng([circle.getBounds().getNorth(), at.lng]).addTo(map);
      setText(label.name, `${multiple * stepNm} NM`);
    }
  }

  function showFix(fix, words, tone) {
    const { trackDeg } = groundVector(fix);
    own.point(trackDeg == null ? "spot" : "ownship", trackDeg);
    setTone(own.node, tone);
    setText(own.name, words);
    show(own.name, tone !== "good");
    if (at?.equals([fix.lat_deg, fix.lon_deg])) return false;
    at = L.latLng(fix.lat_deg, fix.lon_deg);
    own.marker.setLatLng(at).addTo(map);
    trail.setLatLngs([...unbroken(past, at.lng), at]);
    drawRings();
    return true;
  }

  function showTrail(points) {
    past = points;
    if (at) trail.setLatLngs([...unbroken(past, at.lng), at]);
  }

  map.on("zoomend resize", drawRings);
  return { showFix, showTrail, position: () => at };
}
