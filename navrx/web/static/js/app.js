// Asks for the present state ten times a second. Nothing is pushed, so nothing old can be waiting in a queue.

import { annunciate, setText, show } from "./dom.js";
import { dmePanel } from "./dme.js";
import { gpsPanel } from "./gps.js";
import { ilsPanel, ilsSets } from "./ils.js";
import { mapPanel } from "./map/map.js";
import { reportsPanel } from "./reports.js";
import { sourcePanel } from "./source.js";
import { trafficPanel } from "./traffic.js";

const STATE_PERIOD_MS = 100;
const TRAFFIC_PERIOD_MS = 1000;
const WEATHER_PERIOD_MS = 1500;
const LOST_MS = 1000; // with no answer, after which everything is stale
const GONE_MS = 3000;
const TRAFFIC_LOST_MS = 5000;
const GIVE_UP_MS = 10000;

const part = (id) => document.getElementById(id);
const panels = new Map();
let state = null;
let askedAt = 0; // when the request that gave `state` was sent
let trafficAskedAt = Infinity;
let map = null;

async function fetchLive(name) {
  const response = await fetch(`live/${name}`, { cache: "no-store", signal: AbortSignal.timeout(GIVE_UP_MS) });
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}

async function poll(name, periodMs, use) {
  for (;;) {
    const began = performance.now();
    const content = await fetchLive(name).catch(() => null);
    if (content)
      await Promise.resolve(content)
        .then((each) => use(each, began))
        .catch(console.error);
    const pauseMs = content ? Math.max(periodMs - (performance.now() - began), periodMs / 4) : LOST_MS;
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
  }
}

function mounted(key, parent, make) {
  if (!panels.has(key)) {
    panels.set(key, make());
    part(parent).append(panels.get(key).root);
  }
  return panels.get(key);
}

function asLost(receiver) {
  const readings = Object.entries(receiver.readings).map(([type, each]) => [type, { ...each, stale: true }]);
  const over = receiver.status === "ended" || receiver.status === "failed";
  return { ...receiver, status: over ? receiver.status : "lost", readings: Object.fromEntries(readings) };
}

function streamWords(receivers, lost) {
  const count = (...statuses) => receivers.filter((each) => statuses.includes(each.status)).length;
  if (lost) return performance.now() - askedAt > GONE_MS ? ["NO CONNECTION", "warning"] : ["DELAYED", "caution"];
  if (count("failed")) return [`${count("failed")} OF ${receivers.length} FAILED`, "warning"];
  if (count("ended") === receivers.length) return ["ENDED · LAST STATE", "stale"];
  if (count("silent")) return [count("running") ? `${count("silent")} SILENT` : "NO DATA", "caution"];
  if (!count("running")) return ["STARTING", "stale"];
  return [receivers.some((each) => each.source?.live) ? "LIVE" : "PLAYING", "good"];
}

function elapsed(seconds) {
  const whole = Math.floor(seconds);
  const parts = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
  return `T+${parts.map((each) => String(each).padStart(2, "0")).join(":")}`;
}

function openMap(withAirspace) {
  map = mounted("map", "situation", () => mapPanel(withAirspace));
  const table = withAirspace ? mounted("traffic", "lists", () => trafficPanel(map.centreOn)) : null;
  poll("traffic.json", TRAFFIC_PERIOD_MS, (traffic, began) => {
    trafficAskedAt = began;
    map.showTraffic(traffic);
    table?.showTraffic(traffic);
  });
  if (!withAirspace) return;
  const list = mounted("reports", "lists", reportsPanel);
  let revision = null;
  poll("weather.json", WEATHER_PERIOD_MS, async (weather) => {
    map.showImages(weather.images);
    const reports = weather.revision === revision ? null : await fetchLive("reports.json").catch(() => null);
    if (!reports) return;
    revision = reports.revision;
    map.showShapes(reports.shapes);
    list.showTexts(reports.texts);
  });
}

function draw() {
  const lost = performance.now() - askedAt > LOST_MS;
  const receivers = lost ? state.receivers.map(asLost) : state.receivers;
  const of = (system) => receivers.filter((each) => each.system === system);
  const titled = (name, each) => (of(each.system).length > 1 ? `${name} · ${each.label}` : name);

  show(part("simulated"), state.simulated);
  annunciate(part("stream"), ...streamWords(receivers, lost));
  setText(part("clock"), elapsed(Math.max(...receivers.map((each) => each.t))));
  ilsSets(of("ils")).forEach((set, index) => mounted(`ils ${index}`, "approach", ilsPanel).update(set));
  for (const each of of("dme")) {
    mounted(`dme ${each.label}`, "approach", () => dmePanel(titled("DME", each))).update(each);
  }
  for (const each of of("gnss")) {
    mounted(`gps ${each.label}`, "satellites", () => gpsPanel(titled("GPS", each))).update(each);
  }
  for (const each of receivers) {
    mounted(`source ${each.label}`, "sources", () => sourcePanel(receivers.length > 1 ? each.label : "Source")).update(
      each,
    );
    if (!each.second_source) continue;
    const second = { ...each, source: each.second_source, name: each.second_source.name, hint: null };
    mounted(`second ${each.label}`, "sources", () => sourcePanel(`${each.label} interrogations`)).update(second);
  }

  if (!map && of("uat").length + of("gnss").length) openMap(of("uat").length > 0);
  const heard = of("uat").find((each) => each.status === "running") ?? of("uat")[0];
  const uat = heard && performance.now() - trafficAskedAt > TRAFFIC_LOST_MS ? asLost(heard) : heard;
  map?.update(of("gnss"), uat);
  panels.get("traffic")?.update(uat);
  panels.get("reports")?.update(uat);
}

poll("state.json", STATE_PERIOD_MS, (fresh, began) => {
  if (state && state.run !== fresh.run) return location.reload();
  [state, askedAt] = [fresh, began];
  draw();
});

function watch() {
  if (state && performance.now() - askedAt > LOST_MS) draw();
}
setInterval(watch, 2 * STATE_PERIOD_MS);
document.addEventListener("visibilitychange", watch);
