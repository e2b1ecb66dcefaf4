// The task browser. Users' text reaches the page only as text nodes and titles.
"use strict";

const PAGE = 20;
const COLUMNS = ["experiment", "instance", "method", "parameters", "status", "objective", "bound", "seconds"];
const FIRST_NUMBER = 5;

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.flat().filter((child) => child !== null && child !== undefined));
  return node;
}

function unpack(script) {
  const bytes = Uint8Array.from(atob(script.textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

function box(properties, style, ...children) {
  const node = element("div", properties, ...children);
  Object.assign(node.style, style);
  return node;
}

function row(label, contents, figure) {
  return element("div", { className: "row" },
    element("span", { title: label }, label), element("div", { className: "track" }, contents), element("span", {}, figure));
}

function drawLine(line) {
  const full = line.stations.reduce((most, station) => Math.max(most, station.load), line.cycle_time ?? 0);
  const share = (time) => `${(100 * time) / full}%`;
  const drawStation = (station, index) => {
    // What the parts leave of the load is the station's setup. Without times, parts share the row evenly.
    const setup = station.parts.reduce((rest, part) => rest - part.time, station.load);
    const parts = station.parts.map((part) => box(
      { className: part.note ? "part noted" : "part", title: [part.label, part.time, part.note].filter((x) => x !== null).join(", ") },
      { width: full > 0 ? share(part.time) : `${100 / station.parts.length}%` },
      part.note ? `${part.label} (${part.note})` : part.label));
    const limit = line.cycle_time === null ? null : box({ className: "limit" }, { left: share(line.cycle_time) });
    const load = line.cycle_time === null ? station.load : `${station.load} / ${line.cycle_time}`;
    return row(`station ${index + 1}`, [box({ title: "setup" }, { width: share(setup), background: "#c9ced4" }), ...parts, limit], load);
  };
  return element("div", {}, line.caption ? element("h3", {}, line.caption) : null, line.stations.map(drawStation));
}

function drawStrip(strip) {
  const length = strip.runs.reduce((sum, run) => sum + run[0], 0);
  const peak = strip.runs.reduce((most, run) => Math.max(most, run[1]), 1);
  let position = 1;
  const drawRun = ([count, value]) => {
    const title = `${position} to ${(position += count) - 1}: ${strip.names[value] ?? value}`;
    const name = String(strip.names[value]);
    const colour = /^[a-z]+$/i.test(name) && CSS.supports("color", name) ? name : `hsl(${(value * 137.5) % 360} 60% 58%)`;
    const look = strip.names.length ? { background: colour } : { background: "#0072b2", height: `${(100 * value) / peak}%` };
    return box({ title }, { width: `${(100 * count) / length}%`, ...look });
  };
  return row(strip.label, strip.runs.map(drawRun), strip.names.length || peak < 2 ? "" : `peak ${peak}`);
}

function drawTask(summary, { facts, metrics, log, drawing }) {
  const known = Object.entries({ ...facts, ...metrics }).filter(([, value]) => value !== null);
  const entry = ([name, value]) => [element("dt", {}, name), element("dd", {}, typeof value === "object" ? JSON.stringify(value) : value)];
  return [
    element("h3", {}, summary.slice(1, FIRST_NUMBER).join(" · ")),
    ...(drawing?.lines ?? []).map(drawLine),
    ...(drawing?.strips ?? []).map(drawStrip),
    ...(drawing?.notes ?? []).map((note) => element("p", { className: "note" }, note)),
    element("dl", {}, known.flatMap(entry)),
    ...(log ? [element("pre", {}, log)] : []),
  ];
}

async function startBrowser(root) {
  const tasks = await unpack(root.querySelector(".index"));
  const chunks = root.querySelectorAll(".chunk");
  const texts = tasks.map((task) => task.slice(0, FIRST_NUMBER).join(" ").toLowerCase());
  let matching = [...tasks.keys()];
  let start = 0;
  let chosen = null;

  const filter = element("input", { type: "search", placeholder: "Filter by words, such as: exact theta=0.5", ariaLabel: "Filter" });
  const [count, body, detail] = [element("span"), element("tbody"), element("div", { className: "detail" })];
  const cells = (tag, values) => values.map((value, at) => element(tag, { className: at >= FIRST_NUMBER ? "number" : "", title: value ?? "" }, value));

  function list() {
    count.textContent = `${Math.min(start + 1, matching.length)} to ${Math.min(start + PAGE, matching.length)} of ${matching.length}`;
    body.replaceChildren(...matching.slice(start, start + PAGE).map((index) => element("tr", {
      className: `${index === chosen ? "chosen" : ""} ${tasks[index][4].startsWith("failed") ? "failed" : ""}`,
      tabIndex: 0,
      onclick: () => choose(index),
      onkeydown: (event) => event.key === "Enter" && choose(index),
    }, cells("td", tasks[index]))));
  }

  async function choose(index) {
    chosen = index;
    list();
    const size = Number(root.dataset.chunk);
    const details = await unpack(chunks[Math.floor(index / size)]);
    if (chosen === index) detail.replaceChildren(...drawTask(tasks[index], details[index % size]));
  }

  const turn = (label, step) => element("button", {
    onclick: () => {
      if (matching[start + step] !== undefined) start += step;
      list();
    },
  }, label);
  filter.oninput = () => {
    const words = filter.value.toLowerCase().split(/\s+/);
    matching = [...tasks.keys()].filter((index) => words.every((word) => texts[index].includes(word)));
    start = 0;
    list();
  };
  root.append(
    element("div", { className: "controls" }, filter, turn("Previous", -PAGE), turn("Next", PAGE), count),
    element("div", { className: "scroll" }, element("table", {}, element("thead", {}, element("tr", {}, cells("th", COLUMNS))), body)),
    detail);
  list();
  if (tasks.length > 0) await choose(0);
}

document.querySelectorAll(".browser").forEach((root) => startBrowser(root));
