// Shows the page that the address names, or several for printing. Charts are drawn when first shown.
(() => {
  const pages = [...document.querySelectorAll(".page")];
  const title = document.title;

  async function drawCharts() {
    const figures = document.querySelectorAll(".page:not([hidden]) figure");
    if (figures.length && !window.Plotly) {
      await new Promise((resolve) => setTimeout(resolve, 30)); // lets the text be painted first
      const { text } = document.getElementById("plotly-source");
      if (!window.Plotly) document.body.append(Object.assign(document.createElement("script"), { text }));
    }
    for (const figure of figures) if (figure.clientWidth) await drawChart(figure);
  }

  function show(chosen) {
    for (const page of pages) page.hidden = !chosen.includes(page);
    for (const page of chosen) page.querySelectorAll("table").forEach(prepareTable);
    return drawCharts();
  }

  function showAddressed(event) {
    const page = pages.find(({ id }) => `#${id}` === location.hash) ?? pages[0];
    const heading = page.querySelector("h1");
    show([page]);
    for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${page.id}` ? "page" : null;
    document.title = page === pages[0] ? title : `${textOf(heading)} · ${title}`;
    if (event) Object.assign(heading, { tabIndex: -1 }).focus();
    scrollTo(0, 0);
  }

  async function printPages({ target: button }) {
    const choice = button.dataset.print;
    const isChosen = ({ id, dataset }) => (choice === "all" ? !dataset.of && !("repeats" in dataset) : [id, dataset.of].includes(choice));
    const text = button.textContent;
    button.textContent = "Drawing the charts …";
    await new Promise((resolve) => setTimeout(resolve, 30));
    document.body.classList.add("printing");
    await show(pages.filter(isChosen));
    button.textContent = text;
    print();
  }

  let resizing;
  addEventListener("resize", () => {
    clearTimeout(resizing);
    resizing = setTimeout(drawCharts, 150);
  });
  addEventListener("hashchange", showAddressed);
  addEventListener("load", () => scrollTo(0, 0));
  addEventListener("afterprint", () => {
    document.body.classList.remove("printing");
    showAddressed();
  });
  for (const button of document.querySelectorAll("[data-print]")) button.onclick = printPages;
  showAddressed();
})();
