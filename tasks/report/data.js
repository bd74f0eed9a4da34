// Each series' data: in the page if there are few, and otherwise loaded on demand.

const DAY = 86400000;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const TREND_NAMES = { rising: "rising", falling: "falling", unclear: "no clear trend" };
const source = document.getElementById("data");
const labels = source.dataset.labels.split(" ").filter(Boolean);
const inline = JSON.parse(source.textContent, (_, value) => (value?.bytes === undefined ? value : fromBase64(value.bytes)));
const parts = new Map();
const awaited = new Map();

function fromBase64(text) {
  return Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
}

// Each file of data calls this. A script, unlike a fetch, loads from a folder with no server.
function addPart(name, text) {
  awaited.get(name)(text);
}

function loadPart(name) {
  if (!parts.has(name)) {
    parts.set(name, new Promise((resolve, reject) => {
      awaited.set(name, resolve);
      const src = `${source.dataset.folder}/${name}.js`;
      document.head.append(Object.assign(document.createElement("script"), { src, onerror: reject }));
    }).then(expandPart));
  }
  return parts.get(name);
}

async function expandPart(text) {
  const stream = new Blob([fromBase64(text)]).stream().pipeThrough(new DecompressionStream("deflate"));
  const whole = new Uint8Array(await new Response(stream).arrayBuffer());
  let at = 4 + new DataView(whole.buffer).getUint32(0, true);
  const json = new TextDecoder().decode(whole.subarray(4, at));
  return JSON.parse(json, (_, value) => (value?.bytes === undefined ? value : whole.slice(at, at += value.bytes)));
}

async function loadSeries(number) {
  const size = +source.dataset.size;
  const loaded = await Promise.all(labels.map((label) => loadPart(`${label}-${Math.floor(number / size)}`)));
  const layers = labels.length ? loaded.map((part) => part[number % size]) : [inline[number]];
  const series = layers.map(unpackSeries).reduce(addRecent);
  // An epoch that was open in a past run has grown since.
  for (const epoch of series.epochs) epoch.steps = epoch.steps.filter((step) => step.day <= series.lastDay);
  return { ...series, provisional: new Set(series.provisional.map((point) => point.day)) };
}

function addRecent(past, recent) {
  const dated = (key) => [...past[key].filter((point) => point.day < recent.valuesFrom), ...recent[key]];
  const merged = (old, added, key) => (
    [...new Map([...old, ...added].map((each) => [each.id, each])).values()].sort((a, b) => a[key] - b[key])
  );
  return {
    ...recent,
    values: dated("values"),
    firstReports: dated("firstReports"),
    provisional: dated("provisional"),
    trends: merged(past.trends, recent.trends, "id"),
    // The last epoch is among the recent ones, unless it is gone.
    epochs: merged(past.epochs.slice(0, -1), recent.epochs, "id"),
    alarms: merged(past.alarms, recent.alarms, "day"),
  };
}

function unpackSeries(packed) {
  const steps = unpackSteps(packed.detector);
  return {
    ...packed,
    detector: undefined,
    values: unpackDated(packed.values),
    firstReports: unpackDated(packed.firstReports),
    provisional: unpackDays(packed.provisional).map((day) => ({ day })),
    expected: packed.expected.map(([day, value, low, high]) => ({ day, value, low, high })),
    trends: packed.trends.map(([id, day, sign]) => ({ id, day, trend: ["falling", "unclear", "rising"][sign + 1] })),
    epochs: packed.epochs.map(([id, first, last], at) => ({ id, first, last, steps: steps[at] })),
    alarms: packed.alarms.map(([id, day, breakDay, direction, summary, before, since, statistics, remark, isWithdrawn]) => (
      { id, day, breakDay, direction, summary, before, since, statistics, remark, isWithdrawn }
    )),
  };
}

// Each epoch's steps, as tasks/store/packing.py lays them out.
function unpackSteps(bytes) {
  const view = new DataView(bytes.buffer);
  const epochs = [];
  for (let at = 0; at < bytes.length;) {
    const [count, written] = [view.getUint32(at, true), view.getUint32(at + 4, true)];
    const [days, percents] = [at + 8, at + 8 + 4 * written];
    const dayOf = (step) => (written < count ? view.getInt32(days, true) + step : view.getInt32(days + 4 * step, true));
    epochs.push(Array.from(bytes.subarray(percents, at = percents + count), (value, step) => ({ day: dayOf(step), value })));
  }
  return epochs;
}

function unpackDated([runs, planes]) {
  const days = unpackDays(runs);
  const width = planes.length / days.length || 1;
  const bytes = planes.map((_, at) => planes[(at % width) * days.length + Math.floor(at / width)]);
  const values = new { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array, 8: Float64Array }[width](bytes.buffer);
  return days.map((day, at) => ({ day, value: values[at] }));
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
