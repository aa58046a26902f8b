// Sorting, searching and saving tables.
function addButton(parent, text, action) {
  const button = Object.assign(document.createElement("button"), { type: "button", textContent: text, onclick: action });
  parent.prepend(button);
  return button;
}

const textOf = (element) => element.textContent.trim().replace(/\s+/g, " ");

function fileName(element, title) {
  const words = `${headingOf(element.closest(".page")).slice(0, 60)} ${title}`;
  return words.toLowerCase().match(/[\p{L}\d]+/gu).join("-").slice(0, 120);
}

function saveTable(table, title) {
  const quoted = (cell) => {
    const text = cell.innerText.split("\n").map((line) => line.trim()).filter(Boolean).join("\n");
    const looksLikeFormula = /^[=+\-@]/.test(text) && Number.isNaN(Number(text));
    return `"${looksLikeFormula ? "'" : ""}${text.replaceAll('"', '""')}"`;
  };
  const lines = [...table.rows].filter((row) => !row.hidden).map((row) => `${[...row.cells].map(quoted)}\r\n`);
  const href = URL.createObjectURL(new Blob(["\ufeff", ...lines], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: `${fileName(table, title)}.csv` }).click();
}

function sortTable(header, order) {
  const [table, sign] = [header.closest("table"), order === "ascending" ? 1 : -1];
  for (const cell of header.parentElement.cells) cell.ariaSort = null;
  header.ariaSort = order;
  const keyed = [...table.tBodies[0].rows].map((row) => {
    const cell = row.cells[header.cellIndex];
    return { row, key: "order" in cell.dataset ? parseFloat(cell.dataset.order) : textOf(cell) };
  });
  const compare = new Intl.Collator(undefined, { numeric: true }).compare;
  const blanksLast = (a, b) => Number.isNaN(a) - Number.isNaN(b) || sign * (a - b);
  keyed.sort(({ key: a }, { key: b }) => (typeof a === "string" ? sign * compare(a, b) : blanksLast(a, b)));
  for (const { row } of keyed) table.tBodies[0].append(row);
}

function prepareTable(table) {
  if (!table.caption || table.caption.querySelector("button")) return;
  const title = textOf(table.caption);
  Object.assign(table.parentElement, { tabIndex: 0, role: "region", ariaLabel: title });
  addButton(table.caption, "Save CSV", () => saveTable(table, title));
  if (!table.querySelector("[data-order]")) return;
  for (const header of table.tHead.rows[0].cells) {
    const name = textOf(header);
    header.replaceChildren();
    addButton(header, name, () => sortTable(header, header.ariaSort === "ascending" ? "descending" : "ascending"));
  }
}

const [search, onlyConcerns] = ["search", "only-concerns"].map((id) => document.getElementById(id));

function filterStocks() {
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const words = plain(search.value).split(/\s+/).filter(Boolean);
  const rows = [...document.getElementById("stock-table").tBodies[0].rows];
  for (const row of rows) {
    const text = plain([...row.cells].map(textOf).join(" "));
    row.hidden = (onlyConcerns.checked && !("concern" in row.dataset)) || !words.every((word) => text.includes(word));
  }
  const tally = `${rows.filter((row) => !row.hidden).length} of ${rows.length} shown`;
  document.getElementById("found").value = words.length || onlyConcerns.checked ? tally : "";
}

for (const control of [search, onlyConcerns]) control?.addEventListener("input", filterStocks);

function tableChoices(page) {
  return {
    orders: [...page.querySelectorAll("thead th")].map((header) => header.ariaSort),
    filter: page.contains(search) && [search.value, onlyConcerns.checked],
  };
}

function restoreTableChoices(page, { orders, filter }) {
  page.querySelectorAll("thead th").forEach((header, at) => {
    if (orders[at] && orders[at] !== header.ariaSort) sortTable(header, orders[at]);
  });
  if (!filter || !search) return;
  [search.value, onlyConcerns.checked] = filter;
  filterStocks();
}
