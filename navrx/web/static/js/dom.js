// Building and wording. Strings only ever become text nodes: nothing on this page parses markup.

export const DASH = "–";

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat());
  return node;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** A tone is good, caution, warning, stale or none; the style sheets colour by it. */
export function setTone(node, tone) {
  if (node.dataset.tone !== tone) node.dataset.tone = tone;
}

export function annunciate(node, text, tone) {
  setText(node, text);
  setTone(node, tone);
}

export function show(node, visible) {
  node.toggleAttribute("hidden", !visible);
}

export function panel(kind, title, ...children) {
  const tag = html("span", { class: "tag" });
  const heading = html("h2", {}, title);
  const root = html("section", { class: `panel ${kind}` }, html("header", {}, heading, tag), ...children);
  return { root, tag, heading };
}

/** Labelled values, filled by `set({label: text})`. */
export function readout(...labels) {
  const cells = new Map(labels.map((label) => [label, html("dd", {}, DASH)]));
  const rows = labels.map((label) => html("div", {}, html("dt", {}, label), cells.get(label)));
  return {
    root: html("dl", { class: "readout" }, rows),
    set: (values) => cells.forEach((cell, label) => setText(cell, values[label] ?? DASH)),
  };
}

/** These give null for what is not known, which a readout shows as a dash. */
export function fixed(value, digits, unit = "") {
  if (value == null) return null;
  const text = Math.abs(value).toFixed(digits);
  return `${value < 0 && Number(text) ? "−" : ""}${text}${unit && " "}${unit}`;
}

export function signed(value, digits, unit = "") {
  const text = fixed(value, digits, unit);
  return text && parseFloat(text) > 0 ? `+${text}` : text;
}

export const bearing = (deg) => (deg == null ? null : `${String(Math.round(deg + 360) % 360).padStart(3, "0")}°`);

export function hertz(value, unit = "Hz") {
  const [scale, prefix] = Math.abs(value) >= 1e6 ? [1e6, "M"] : Math.abs(value) >= 1e3 ? [1e3, "k"] : [1, ""];
  return `${String(Number((value / scale).toFixed(3))).replace("-", "−")} ${prefix}${unit}`;
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

const STOPPED = { starting: "STARTING", silent: "STALE", ended: "ENDED", failed: "FAILED", lost: "STALE" };

/** The words and tone for a receiver whose stream has stopped, or null while it runs. */
export function stoppage(receiver) {
  if (receiver.status === "running") return null;
  return [STOPPED[receiver.status], receiver.status === "failed" ? "warning" : "stale"];
}
