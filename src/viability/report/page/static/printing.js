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

  // A change of page name starts a new sheet, so the first page shares the header's, and the footer the last page's.
  function nameSheets() {
    const head = (text) => `{ content: "${CSS.escape(text)}"; font: 9px sans-serif; }`;
    heads.textContent = `@page { @bottom-left ${head(reportTitle)} }` + shownPages().map((page, at) => {
      const name = at ? `sheet-${at}` : "";
      page.style.page = document.querySelector("body > footer").style.page = name;
      return `@page ${name} { @top-left ${head(subjectOf(page))} }`;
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
    showPages(pages.filter(isChosen));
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
  });
  addEventListener("afterprint", () => {
    for (const details of unfolded.splice(0)) details.open = false;
    document.body.classList.remove("printing", "whole");
    address.show();
  });
  for (const button of document.querySelectorAll("[data-print]")) button.onclick = printPages;
})();
