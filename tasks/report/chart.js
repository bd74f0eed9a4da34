
// A series' chart: its values shaded by trend, its breaks and alarms, its training windows, and the detector.

const HIGHEST_SHARE = 125;
const TRAINING_LANES = 4;

const stroke = (kind, d) => make("path", { class: kind, d });
const label = (x, y, anchor, text) => make("text", { x, y, "text-anchor": anchor }, text);
const ring = (x, y) => `M${x - 2} ${y}a2 2 0 1 0 4 0a2 2 0 1 0-4 0`;
const triangle = (x, y, direction) => (direction === "up" ? `M${x} ${y - 7}l7 12h-14z` : `M${x} ${y + 7}l7-12h-14z`);

function drawChart(series, { from, isLog, width }, readout) {
  const values = series.values.filter((point) => point.day >= from);
  const firstReports = series.firstReports.filter((point) => point.day >= from);
  const [first, last] = [values[0].day, values.at(-1).day];
  const expected = series.expected.filter((point) => point.day >= first && point.day <= last);
  const axis = valueAxis([...values, ...firstReports, ...expected].map((point) => point.value), series.kind, isLog);
  const names = axis.ticks.map((tick) => spellNumber(tick, Math.abs(tick) >= 1e6 ? "compact" : "standard"));
  const left = 10 + 7 * Math.max(4, ...names.map((name) => name.length));
  const right = width - 10;
  const [top, bottom] = [10, width < 560 ? 160 : 210];
  const [lanesTop, detectorTop, detectorBottom] = [bottom + 44, bottom + 86, bottom + 140];
  const x = (day) => +(left + ((right - left) * (Math.max(day, first) - first)) / (last - first || 1)).toFixed(1);
  const y = (value) => +(bottom - (bottom - top) * Math.min(axis.share(value), 1)).toFixed(1);
  const yShare = (share) => detectorBottom - ((detectorBottom - detectorTop) * Math.min(share, HIGHEST_SHARE)) / HIGHEST_SHARE;
  const line = (points, height) => (points.length ? `M${points.map((point) => `${x(point.day)} ${height(point.value)}`).join("L")}h0` : "");
  const rings = (points, height = y) => points.map((point) => ring(x(point.day), height(point.value))).join("");
  const edge = (side) => expected.map((point) => ({ day: point.day, value: point[side] }));
  const across = (height) => `M${left} ${height}H${right}`;

  const alarms = series.alarms.filter((alarm) => alarm.day >= first);
  const epochs = series.epochs.filter((epoch) => (epoch.steps.at(-1)?.day ?? epoch.last) >= first);
  const steps = epochs.flatMap((epoch) => epoch.steps);
  // From the value before each change, so that a trend of one day shows.
  const dayBefore = (day = Infinity) => (values.findLast((point) => point.day < day) ?? values[0]).day;
  const shades = series.trends
    .map(({ trend, day }, at) => ({ trend, day: dayBefore(day), end: dayBefore(series.trends[at + 1]?.day) }))
    .filter(({ trend, day, end }) => trend !== "unclear" && end > day);
  const cursor = stroke("cursor", "");
  const chart = make(
    "svg",
    { class: "chart", viewBox: `0 0 ${width} ${detectorBottom + 6}`, role: "img", "aria-label": `${series.series} from ${spellDay(first)} to ${spellDay(last)}, with ${alarms.length} alarms` },
    shades.map(({ trend, day, end }) => stroke(`shade ${trend}`, `M${x(day)} ${top}H${x(end)}V${bottom}H${x(day)}z`)),
    axis.ticks.flatMap((tick, at) => [stroke("grid", across(y(tick))), label(left - 6, y(tick) + 4, "end", names[at])]),
    dateTicks(first, last, Math.floor((right - left) / 70)).flatMap(([day, name]) => [
      stroke("grid", `M${x(day)} ${top}V${bottom + 4}`),
      x(day) < width - 18 && label(x(day), bottom + 17, "middle", name),
    ]),
    stroke("break", alarms.filter((alarm) => alarm.breakDay >= first && !alarm.isWithdrawn).map((alarm) => `M${x(alarm.breakDay)} ${top}V${bottom}`).join("")),
    stroke("first", rings(firstReports.filter((point) => point.day <= last))),
    stroke("band", line([...edge("low"), ...edge("high").reverse()], y)),
    stroke("expected", line(expected, y)),
    stroke("values", line(values, y)),
    stroke("provisional", rings(values.filter((point) => series.provisional.has(point.day)))),
    alarms.map((alarm) => stroke(`${alarm.direction}${alarm.isWithdrawn ? " withdrawn" : ""}`, triangle(x(alarm.day), y(nearest(values, alarm.day).value), alarm.direction))),
    label(left, lanesTop - 7, "start", "Training windows"),
    stroke("training", epochs.filter((epoch) => epoch.last > first).map((epoch, at) => `M${x(epoch.first)} ${lanesTop + 5 * (at % TRAINING_LANES)}H${x(Math.min(epoch.last, last))}`).join("")),
    label(left, detectorTop - 4, "start", "Detector: an alarm is raised at 100%"),
    [0, 100].flatMap((share) => [stroke(share ? "boundary" : "grid", across(yShare(share))), label(left - 6, yShare(share) + 4, "end", `${share}%`)]),
    stroke("detector", epochs.map((epoch) => line(epoch.steps.filter((step) => step.day >= first && step.day <= last), yShare)).join("")),
    // An alarm at an epoch's first step has no line that leads to it.
    stroke("detector", rings(steps.filter((step) => alarms.some((alarm) => alarm.day === step.day)), yShare)),
    cursor,
  );

  const describe = (point) => {
    const [step, firstReport, late] = [steps, firstReports, expected].map((points) => points.find((each) => each.day === point.day));
    const revised = firstReport ? `, first reported as ${spellNumber(firstReport.value)}` : "";
    const toCome = late ? `, expected to become ${spellNumber(late.value)} (${spellNumber(late.low)} to ${spellNumber(late.high)})` : "";
    const detector = step ? `Detector at ${step.value}%.` : "Detector off.";
    const trend = TREND_NAMES[series.trends.findLast((change) => change.day <= point.day)?.trend];
    readout.textContent = `${spellDay(point.day)}: ${spellNumber(point.value)}${revised}${toCome}${trend ? `, ${trend}` : ""}. ${detector}`;
  };
  chart.onpointermove = chart.onpointerdown = (event) => {
    const box = chart.getBoundingClientRect();
    const share = (((event.clientX - box.left) * width) / box.width - left) / (right - left);
    const point = nearest(values, first + share * (last - first));
    cursor.setAttribute("d", `M${x(point.day)} ${top}V${detectorBottom}`);
    describe(point);
  };
  describe(values.at(-1));
  return chart;
}

function chartKey(series) {
  const entries = [
    ...["rising", "falling"].map((trend) => [`shade ${trend}`, "M0 0H18V13H0z", trend, series.trends.some((change) => change.trend === trend)]),
    ["up", triangle(9, 7, "up"), "up alarm", series.alarms.length],
    ["down", triangle(9, 6, "down"), "down alarm", series.alarms.length],
    ["break", "M9 0V13", "when growth changed", series.alarms.length],
    ["down withdrawn", triangle(9, 6, "down"), "withdrawn", series.alarms.some((alarm) => alarm.isWithdrawn)],
    ["expected", "M0 7H18", "expected, with a 95% band", series.expected.length],
    ["first", ring(9, 7), "as first reported", series.firstReports.length],
    ["provisional", ring(9, 7), "provisional", series.provisional.size],
  ];
  return make("p", { class: "key aside" }, entries.map(([kind, d, name, isUsed]) => (
    isUsed && make("span", {}, make("svg", { viewBox: "0 0 18 13", "aria-hidden": true }, stroke(kind, d)), name)
  )));
}

function nearest(points, day) {
  return points.reduce((best, point) => (Math.abs(point.day - day) < Math.abs(best.day - day) ? point : best));
}

// Round ticks, and each value's share of the way up.
function valueAxis(values, kind, isLog) {
  const shown = values.filter((value) => !isLog || value > 0);
  let [low, high] = [Math.min, Math.max].map((pick) => shown.reduce((a, b) => pick(a, b), shown[0] ?? 1));
  if (isLog && high > 4 * low) {
    const [bottom, top] = [Math.log10(low), Math.log10(high)];
    const ticks = [];
    for (let power = Math.floor(bottom); power <= top; power += Math.ceil((top - bottom) / 6)) {
      ticks.push(...(top - bottom > 2.5 ? [1] : [1, 2, 5]).map((step) => step * 10 ** power));
    }
    const share = (value) => (Math.log10(Math.max(value, low)) - bottom) / (top - bottom);
    return { ticks: ticks.filter((tick) => tick >= low && tick <= high), share };
  }
  if (["counts", "rate"].includes(kind) && !isLog) low = 0;
  if (high === low) high = low + (Math.abs(low) || 1);
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = [1, 2, 5, 10].map((each) => each * power).find((each) => (high - low) / each <= 5.5);
  const [bottom, top] = [Math.floor(low / step), Math.ceil(high / step)];
  const scale = isLog && bottom > 0 ? Math.log : (value) => value;
  return {
    ticks: Array.from({ length: Math.min(top - bottom + 1, 9) }, (_, at) => (bottom + at) * step),
    share: (value) => (scale(Math.max(value, bottom * step)) - scale(bottom * step)) / (scale(top * step) - scale(bottom * step)),
  };
}

// At most `most` pairs of a day and its name, on the first of a month where the span allows.
function dateTicks(first, last, most) {
  const ticks = [];
  if (last - first < 70) {
    const step = [1, 2, 7, 14, 28].find((days) => (last - first) / days < most) ?? 28;
    for (let day = first; day <= last; day += step) ticks.push([day, spellDay(day).slice(0, -5)]);
    return ticks;
  }
  const step = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600].find((months) => (last - first) / 30.4 / months <= most) ?? 6000;
  const start = new Date(first * DAY);
  for (let month = Math.floor((12 * start.getUTCFullYear()) / step) * step; ; month += step) {
    const day = new Date(0).setUTCFullYear(Math.floor(month / 12), month % 12) / DAY;
    if (day > last) return ticks;
    if (day >= first) ticks.push([day, month % 12 ? MONTHS[month % 12] : `${month / 12}`]);
  }
}
