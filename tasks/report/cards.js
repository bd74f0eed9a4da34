
// A card for each series that is asked for: its chart, its alarms, its revisions and its credit.

const CARDS_AT_FIRST = 8;
const RECENT_VALUES = 270;
const ALARMS_LISTED = 3;
const REVISIONS_LISTED = 20;
const charts = document.getElementById("charts");

async function openCard(number) {
  const id = `series-${number}`;
  if (document.getElementById(id)) return document.getElementById(id);
  const card = charts.appendChild(make("article", { class: "card", id }));
  try {
    fillCard(card, await loadSeries(number));
  } catch {
    card.replaceChildren(make("p", { class: "warning" }, "This chart's data did not load. Reload the page, and keep the folder of data beside it."));
  }
  return card;
}

function fillCard(card, series) {
  const badge = make("span", { class: `badge ${series.status}` }, series.status.replace("_", " "));
  const top = make("div", { class: "top" }, make("h3", {}, series.series, " ", badge));
  const trend = series.trend && `${TREND_NAMES[series.trend]}, ${series.pace} (${series.pace_interval})`;
  const standing = [trend, series.height, series.lateness].filter(Boolean).map((text) => `${text[0].toUpperCase()}${text.slice(1)}. `);
  card.append(top, make("p", {}, standing), make("p", { class: "aside" }, `${series.reason} ${series.covariates}`.trim()));
  for (const remark of [series.caveat, series.advice].filter(Boolean)) card.append(make("p", { class: "remark" }, remark));
  if (series.values.length) addChart(card, top, series);
  const alarms = [...series.alarms].reverse();
  const older = alarms.slice(ALARMS_LISTED);
  const statistics = alarms.map((alarm) => make("p", { class: "aside" }, make("b", {}, `${spellDay(alarm.day)}${alarm.id ? `, alarm ${alarm.id}` : ""}. `), alarm.statistics));
  card.append(...[
    alarms.length ? alarmTable(alarms.slice(0, ALARMS_LISTED)) : make("p", { class: "aside" }, "No alarm on record."),
    older.length && folded(`Earlier alarms (${older.length})`, alarmTable(older)),
    series.firstReports.length && folded(`Revised values (${spellNumber(series.firstReports.length)})`, revisionTable(series)),
    alarms.length && folded("Statistics", statistics),
    series.credit && make("p", { class: "aside" }, series.credit),
    make("p", { class: "aside back" }, make("a", { href: "#table" }, "Back to the table")),
  ].filter(Boolean));
}

function addChart(card, top, series) {
  const isLong = series.values.length > 1.5 * RECENT_VALUES;
  const view = { isWhole: !isLong, isLog: false };
  const readout = make("p", { class: "readout aside" });
  const holder = make("div", {});
  const draw = () => {
    const from = series.values.at(view.isWhole ? 0 : -RECENT_VALUES).day;
    holder.replaceChildren(drawChart(series, { from, isLog: view.isLog, width: (view.width = holder.clientWidth) || 800 }, readout));
  };
  const toggle = (key, name) => {
    const button = make("button", { "aria-pressed": view[key] }, name);
    button.onclick = () => {
      button.setAttribute("aria-pressed", (view[key] = !view[key]));
      draw();
    };
    return button;
  };
  top.append(make("div", { class: "choices" }, isLong && toggle("isWhole", "Whole history"), series.kind !== "level" && toggle("isLog", "Log scale")));
  card.append(readout, holder, chartKey(series));
  draw();
  addEventListener("resize", () => holder.clientWidth !== view.width && draw());
}

function folded(summary, content) {
  return make("details", {}, make("summary", {}, summary), content);
}

function plainTable(kind, headings, rows) {
  const head = make("thead", {}, make("tr", {}, headings.map((name) => make("th", { scope: "col" }, name))));
  return make("table", { class: kind }, head, make("tbody", {}, rows.map((cells) => make("tr", {}, cells))));
}

function alarmTable(alarms) {
  return plainTable("alarm-list", ["Alarm", "What changed", "Before", "Since"], alarms.map((alarm) => [
    make("td", {}, make("span", { role: "img", "aria-label": alarm.direction }, alarm.direction === "up" ? "△" : "▽"), ` ${spellDay(alarm.day)}`),
    make("td", {}, `${alarm.summary} after ${spellDay(alarm.breakDay)}`, alarm.remark && make("p", { class: "remark" }, alarm.remark)),
    make("td", { "data-label": "Before" }, alarm.before),
    make("td", { "data-label": "Since" }, alarm.since),
  ]));
}

function revisionTable(series) {
  const now = new Map(series.values.map((point) => [point.day, spellNumber(point.value)]));
  const rows = series.firstReports.slice(-REVISIONS_LISTED).reverse().map((point) => (
    [spellDay(point.day), spellNumber(point.value), now.get(point.day) ?? "withdrawn"].map((text) => make("td", {}, text))
  ));
  const isCut = series.firstReports.length > REVISIONS_LISTED;
  return plainTable("", [isCut ? `Newest ${REVISIONS_LISTED} dates` : "Date", "First reported", "Now"], rows);
}

async function followLink() {
  const found = location.hash.match(/^#series-(\d+)$/);
  if (found) (await openCard(+found[1])).scrollIntoView();
}

function warnIfOld() {
  const warning = document.getElementById("old");
  const days = Math.floor((Date.now() - Date.parse(warning?.dataset.since)) / DAY);
  if (!(days >= 2)) return;
  warning.textContent = `This report is from a run ${days} days ago, so it is no all clear for today. Check the schedule.`;
  warning.hidden = false;
}

const links = [...document.querySelectorAll("#series tbody a")];
links.slice(0, CARDS_AT_FIRST).forEach((link) => openCard(+link.hash.split("-")[1]));
document.getElementById("charts-hint").hidden = links.length <= CARDS_AT_FIRST;
addEventListener("hashchange", followLink);
followLink();
warnIfOld();
