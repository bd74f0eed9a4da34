// Each series' data: in the page for the first part, and loaded on demand for the rest.

const DAY = 86400000;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const TREND_NAMES = { rising: "rising", falling: "falling", unclear: "no clear trend" };
const source = document.getElementById("data");
const parts = new Map([[0, Promise.resolve(JSON.parse(source.textContent))]]);
const awaited = new Map();

// Each file of data calls this. A script, unlike a fetch, loads from a folder with no server.
function addPart(number, series) {
  awaited.get(number)(series);
}

async function loadSeries(number) {
  const part = Math.floor(number / source.dataset.size);
  if (!parts.has(part)) {
    parts.set(part, new Promise((resolve, reject) => {
      awaited.set(part, resolve);
      const src = `${source.dataset.prefix}${part}.js`;
      document.head.append(Object.assign(document.createElement("script"), { src, onerror: reject }));
    }));
  }
  return unpackSeries((await parts.get(part))[number % source.dataset.size]);
}

function unpackSeries(packed) {
  const detector = unpackDated(packed.detector);
  let start = 0;
  return {
    ...packed,
    values: unpackDated(packed.values),
    firstReports: unpackDated(packed.firstReports),
    provisional: new Set(unpackDays(packed.provisional)),
    expected: packed.expected.map(([day, value, low, high]) => ({ day, value, low, high })),
    trends: packed.trends.map(([day, sign]) => ({ day, trend: ["falling", "unclear", "rising"][sign + 1] })),
    epochs: packed.epochs.map(([first, last, length]) => (
      { first, last, steps: detector.slice(start, start += length) }
    )),
    alarms: packed.alarms.map(([id, day, breakDay, direction, summary, before, since, statistics, remark, isWithdrawn]) => (
      { id, day, breakDay, direction, summary, before, since, statistics, remark, isWithdrawn }
    )),
  };
}

function unpackDated([runs, [arrayName, text]]) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const values = new { Uint8Array, Uint16Array, Float64Array }[arrayName](bytes.buffer);
  return unpackDays(runs).map((day, at) => ({ day, value: values[at] }));
}

function unpackDays(runs) {
  const days = [];
  for (let at = 0, day = 0; at < runs.length; at += 2) {
    for (let repeat = 0; repeat < runs[at + 1]; repeat++) days.push(day += runs[at]);
  }
  return days;
}

function spellDay(day) {
  const date = new Date(day * DAY);
  return `${date.getUTCDate()}\xa0${MONTHS[date.getUTCMonth()]}\xa0${date.getUTCFullYear()}`;
}

function spellNumber(value, notation = "standard") {
  const size = Math.abs(value);
  if (size >= 1e15 || (size && size < 1e-4)) notation = "scientific";
  const digits = size >= 1e5 && notation === "standard" ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 6 };
  return value.toLocaleString("en", { notation, ...digits });
}

// Children that are strings become text, so nothing of the user's is ever read as markup.
function make(name, attributes, ...children) {
  const isDrawn = ["svg", "path", "text"].includes(name);
  const element = isDrawn ? document.createElementNS("http://www.w3.org/2000/svg", name) : document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children.flat().filter(Boolean));
  return element;
}
