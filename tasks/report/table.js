
// Search, filter and sort the table. Only a page of rows is laid out, however many there are.

const [table, moreRows, search, filter, more] = ["series", "more-rows", "search", "filter", "more"].map((id) => document.getElementById(id));
const pageSize = +moreRows.dataset.shown;
const collator = new Intl.Collator("en", { numeric: true });
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const byUrgency = [...table.tBodies[0].rows, ...moreRows.content.children].map((row) => {
  const name = row.firstElementChild.textContent.trim();
  return { row, name, words: plain(name) };
});
let ordered = byUrgency;

function showRows(count = pageSize) {
  const words = plain(search.value).split(/\s+/);
  const matches = ordered.filter((each) => (
    words.every((word) => each.words.includes(word)) && (!filter.value || each.row.dataset.tags.split(" ").includes(filter.value))
  ));
  table.tBodies[0].replaceChildren(...matches.slice(0, count).map((each) => each.row));
  const shown = Math.min(count, matches.length);
  const isAll = shown === byUrgency.length;
  const matching = matches.length < byUrgency.length ? " that match" : "";
  const summary = shown ? `Showing ${spellNumber(shown)} of ${spellNumber(matches.length)} series${matching}.` : "No series matches.";
  document.getElementById("count").textContent = isAll ? "" : summary;
  more.hidden = shown === matches.length;
  more.onclick = () => showRows(count + 5 * pageSize);
}

function sortBy(heading) {
  const isNumeric = "numeric" in heading.dataset;
  const current = heading.getAttribute("aria-sort");
  const isDescending = current ? current === "ascending" : isNumeric || "descending" in heading.dataset;
  for (const each of heading.parentNode.cells) each.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", isDescending ? "descending" : "ascending");

  const keyed = byUrgency.map((each) => [heading.cellIndex ? each.row.children[heading.cellIndex].dataset.key : each.name, each]);
  const compare = isNumeric ? (a, b) => a - b : collator.compare;
  const known = keyed.filter(([key]) => key !== undefined).sort(([a], [b]) => (isDescending ? compare(b, a) : compare(a, b)));
  ordered = [...known, ...keyed.filter(([key]) => key === undefined)].map(([, each]) => each);
  showRows();
}

search.oninput = filter.onchange = () => showRows();
for (const button of table.tHead.querySelectorAll("button")) button.onclick = () => sortBy(button.parentNode);
for (const link of document.querySelectorAll("[data-filter]")) {
  link.onclick = () => {
    [search.value, filter.value] = ["", link.dataset.filter];
    showRows();
  };
}
showRows();
