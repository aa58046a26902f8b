// Sorting and searching tables.
function addButton(parent, text, action) {
  const button = Object.assign(document.createElement("button"), { type: "button", textContent: text, onclick: action });
  parent.prepend(button);
  return button;
}

const textOf = (element) => element.textContent.trim().replace(/\s+/g, " ");

function textWithout(element, parts) {
  const copy = element.cloneNode(true);
  for (const part of copy.querySelectorAll(parts)) part.remove();
  for (const lineBreak of copy.querySelectorAll("br")) lineBreak.replaceWith(" ");
  return textOf(copy);
}

function sortTable(header, order) {
  const [table, sign] = [header.closest("table"), order === "ascending" ? 1 : -1];
  for (const cell of header.parentElement.cells) cell.ariaSort = null;
  header.ariaSort = order;
  const rows = [...table.tBodies[0].rows];
  const isRanked = rows.some((row) => "order" in row.cells[header.cellIndex].dataset);
  const keyed = rows.map((row) => {
    const cell = row.cells[header.cellIndex];
    return { row, key: isRanked ? parseFloat(cell.dataset.order) : textOf(cell) };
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
  // Punctuation parts words, but not an apostrophe, or a mark within a number.
  const plain = (text) => text.normalize("NFD").replace(/[\p{M}'’ʼ]|(?<=\d),(?=\d{3})/gu, "").toLowerCase();
  const words = plain(search.value).match(/(?:[\p{L}\p{N}]|(?<=\d)\.(?=\d))+/gu) ?? [];
  const rows = [...document.getElementById("stock-table").tBodies[0].rows];
  for (const row of rows) {
    const text = plain([...[...row.cells].map(textOf), row.dataset.search ?? ""].join(" "));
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
