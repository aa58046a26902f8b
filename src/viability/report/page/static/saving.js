// Saves a table as CSV that a spreadsheet can calculate with, and names saved files.
function fileName(element, title) {
  const shortened = (text, most) => {
    const words = (text.toLowerCase().match(/[\p{L}\p{M}\d]+/gu) ?? []).join("-");
    return words.length > most ? words.slice(0, most + 1).replace(/-[^-]*$|.$/u, "") : words;
  };
  const page = element.closest(".page");
  // Other pages' headings are sentences, or say no more than the title.
  const subject = /^(esu|stock)-/.test(page.id) ? shortened(headingOf(page), 40) : "";
  return [subject, shortened(title.split(/[,:(]/)[0], subject ? 24 : 40)].filter(Boolean).join("-") || page.id;
}

const saveTable = (() => {
  const NUMBER = /[+\-−]?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?%?/.source;
  const WITH_ASIDE = new RegExp(`^(${NUMBER})(?: (\\(.*\\)))?$`);
  const WITH_UNIT = new RegExp(`^(${NUMBER}) ([a-z]+(?: [a-z]+){0,2})$`);
  const BRACKETED = new RegExp(`^\\((${NUMBER})\\)$`);
  const SIGNED_PHRASE = new RegExp(`^(?=[+-])${NUMBER} (?:to|a year)\\b`);

  const asNumber = (text) => text.replace("−", "-").replace(/[+,]/g, "");
  // A spreadsheet takes text that starts with a sign for a formula.
  const asText = (text) => `"${/^[=+\-@]/.test(text) ? "'" : ""}${text.replaceAll('"', '""')}"`;
  // The report's own ranges start with a sign, and need no apostrophe once it is a true minus.
  const asPhrase = (text) => asText(SIGNED_PHRASE.test(text) ? text.replace(/^\+/, "").replace(/^-/, "−") : text);

  // A cell's fields, by what each adds to the column's heading. A row's heading is a name, even if it looks like a number.
  function fieldsOf(cell) {
    const [main, isName] = [textWithout(cell, "small"), cell.tagName === "TH"];
    const [, number, aside] = (!isName && main.match(WITH_ASIDE)) || [];
    const fields = new Map(main ? [["", number ? asNumber(number) : (isName ? asText : asPhrase)(main)]] : []);
    const details = [];
    for (const detail of [aside, ...[...cell.querySelectorAll("small:not(small small)")].map(textOf)].filter(Boolean)) {
      // A spreadsheet would read (88) as minus 88.
      const [, amount, unit = "in brackets"] = (main && !isName && (detail.match(WITH_UNIT) ?? detail.match(BRACKETED))) || [];
      if (amount && !fields.has(unit)) fields.set(unit, asNumber(amount));
      else details.push(detail);
    }
    return details.length ? fields.set("details", asPhrase(details.join("; "))) : fields;
  }

  const byColumn = (row, read, blank) => [...row.cells].flatMap((cell) => {
    const own = read(cell);
    // A spell of years is one cell on the page, and one for each year in a file.
    return [own, ...Array(cell.colSpan - 1).fill(cell.tagName === "TD" ? own : blank)];
  });

  return function save(table, title) {
    const rows = [...table.tBodies[0].rows].filter((row) => !row.hidden).map((row) => byColumn(row, fieldsOf, new Map()));
    const columns = byColumn(table.tHead.rows[0], textOf, "").flatMap((heading, at) => {
      const parts = [...new Set(rows.flatMap((row) => [...(row[at]?.keys() ?? [])]))].sort();
      if (!parts.length) parts.push("");
      return parts.map((part) => ({ at, part, name: part && parts.length > 1 ? `${heading}, ${part}` : heading }));
    });
    const lines = [columns.map(({ name }) => asText(name)), ...rows.map((row) => columns.map(({ at, part }) => row[at]?.get(part)))];
    const href = URL.createObjectURL(new Blob(["\ufeff", ...lines.map((line) => `${line}\r\n`)], { type: "text/csv" }));
    Object.assign(document.createElement("a"), { href, download: `${fileName(table, title)}.csv` }).click();
  };
})();
