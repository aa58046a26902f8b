// Readies the shown pages for paper, whether by a button or by the browser's own command.
(() => {
  const heads = document.head.appendChild(document.createElement("style"));
  const unfolded = [];

  // Paper cannot be clicked open. Evidence would bury the review, so that is left as the reader has it.
  function unfold() {
    for (const details of document.querySelectorAll(".page:not([hidden]) details:not([open])")) {
      if (details.closest("details.evidence:not([open])")) continue;
      details.open = true;
      unfolded.push(details);
    }
  }

  // Paper cannot be scrolled either, so a table that is too wide is shrunk.
  function fitTables() {
    const tables = [...document.querySelectorAll(".page:not([hidden]) table")];
    const fits = tables.map((table) => table.parentElement.clientWidth / table.offsetWidth);
    tables.forEach((table, at) => table.style.setProperty("--fit", fits[at] < 1 ? 0.97 * fits[at] : 1));
  }

  const footer = document.querySelector("body > footer");
  const inMargin = (...lines) => `{ content: "${CSS.escape(lines.join("\n"))}"; font: 9px sans-serif; white-space: pre-line; }`;
  // In pixels of the page, with some to spare on Letter, which is the shorter paper.
  const SHEET_HEIGHT = 1400;

  // A sheet may be copied or filed alone, so each says which run it is from and who signed that.
  function sheetFoot() {
    const lines = [`${reportTitle} · Digest begins ${footer.dataset.digest}`, ...[...footer.querySelectorAll(".sign-off")].map(textOf)];
    const nWrapped = lines.reduce((sum, line) => sum + Math.ceil(line.length / 120), 0);
    return `@page { margin-bottom: ${10 + 3 * nWrapped}mm; @bottom-left ${inMargin(...lines)} }`;
  }

  // A change of page name starts a new sheet, so the first page shares the header's.
  // Populations that fit a sheet share a name, and so share sheets. A longer one is named on each of its own.
  function nameSheets() {
    const shown = shownPages();
    const sharing = shown.map((page, at) => at > 0 && page.dataset.of && page.offsetHeight < SHEET_HEIGHT);
    heads.textContent = sheetFoot() + shown.map((page, at) => {
      const named = sharing[at] ? document.getElementById(page.dataset.of) : page;
      const name = named === shown[0] ? "" : named.id;
      page.classList.toggle("sharing", Boolean(sharing[at]));
      page.style.page = name;
      return `@page ${name} { @top-left ${inMargin(subjectOf(named))} }`;
    }).join("");
  }

  function begin() {
    address.remember();
    document.body.classList.add("printing");
  }

  async function printPages({ currentTarget: button }) {
    const choice = button.dataset.print;
    const isChosen = ({ id, dataset }) => (choice === "all" ? !dataset.of && id !== "no-such-page" : [id, dataset.of].includes(choice));
    const text = button.textContent;
    button.textContent = "Drawing the charts …";
    await new Promise((resolve) => setTimeout(resolve, 30));
    begin();
    document.body.classList.toggle("whole", choice === "all");
    document.body.classList.add("several");
    showPages(pages.filter((page) => isChosen(page) && !("evidence" in page.dataset)));
    unfold();
    await drawCharts();
    button.textContent = text;
    print();
  }

  addEventListener("beforeprint", () => {
    begin();
    unfold();
    fitTables();
    nameSheets();
    shownPages().at(-1).append(footer); // or it may get a sheet to itself
  });
  addEventListener("afterprint", () => {
    for (const details of unfolded.splice(0)) details.open = false;
    document.querySelector("main").after(footer);
    document.body.classList.remove("printing", "several", "whole");
    address.show();
  });
  for (const button of document.querySelectorAll("[data-print]")) button.onclick = printPages;
})();
