// Sorting, searching and saving tables.
function addButton(parent, text, action) {
  const button = Object.assign(document.createElement("button"), { type: "button", textContent: text, onclick: action });
  parent.prepend(button);
  return button;
}

const textOf = (element) => element.textContent.trim().replace(/\s+/g, " ");

function fileName(element, title) {
  const words = `${textOf(element.closest(".page").querySelector("h1")).slice(0, 60)} ${title}`;
  return words.toLowerCase().match(/[\p{L}\d]+/gu).join("-").slice(0, 120);
}

function saveTable(table, title) {
  const quoted = (cell) => {
    const text = textOf(cell);
    const looksLikeFormula = /^[=+\-@]/.test(text) && Number.isNaN(Number(text));
    return `"${looksLikeFormula ? "'" : ""}${text.replaceAll('"', '""')}"`;
  };
  const lines = [...table.rows].filter((row) => !row.hidden).map((row) => `${[...row.cells].map(quoted)}\r\n`);
  const href = URL.createObjectURL(new Blob(["\ufeff", ...lines], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: `${fileName(table, title)}.csv` }).click();
}

function sortTable(table, header) {
  const sign = header.ariaSort === "ascending" ? -1 : 1;
  for (const cell of header.parentElement.cells) cell.ariaSort = null;
  header.ariaSort = sign > 0 ? "ascending" : "descending";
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
  if (table.caption.querySelector("button")) return;
  const title = textOf(table.caption);
  Object.assign(table.parentElement, { tabIndex: 0, role: "region", ariaLabel: title });
  addButton(table.caption, "Save CSV", () => saveTable(table, title));
  if (!table.querySelector("[data-order]")) return;
  for (const header of table.tHead.rows[0].cells) {
    const name = textOf(header);
    header.replaceChildren();
    addButton(header, name, () => sortTable(table, header));
  }
}

document.getElementById("search")?.addEventListener("input", ({ target }) => {
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const words = plain(target.value).split(/\s+/);
  const rows = [...document.getElementById("stock-table").tBodies[0].rows];
  for (const row of rows) {
    const text = plain([...row.cells].map(textOf).join(" "));
    row.hidden = !words.every((word) => text.includes(word));
  }
  document.getElementById("found").value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} stocks`;
});
