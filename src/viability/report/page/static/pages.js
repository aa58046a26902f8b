// Shows the page that the address names, or several for printing. Charts are drawn when first shown.
(() => {
  const pages = [...document.querySelectorAll(".page")];
  const title = document.title;

  function inflated(id) {
    const bytes = Uint8Array.from(atob(document.getElementById(id).text), (letter) => letter.charCodeAt(0));
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
  }

  async function unpack() {
    await new Promise((resolve) => setTimeout(resolve, 30)); // lets the text be painted first
    document.body.append(Object.assign(document.createElement("script"), { text: await inflated("plotly-source") }));
    return JSON.parse(await inflated("chart-data"));
  }

  let unpacked;
  async function drawCharts() {
    const figures = document.querySelectorAll(".page:not([hidden]) figure");
    if (!figures.length) return;
    const charts = await (unpacked ??= unpack());
    for (const figure of figures) if (figure.clientWidth) await drawChart(figure, charts[figure.dataset.chart]);
  }

  // Paper cannot be clicked open.
  const unfolded = [];
  function unfold() {
    for (const details of document.querySelectorAll(".page:not([hidden]) details:not([open])")) {
      details.open = true;
      unfolded.push(details);
    }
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
    unfold();
    await drawCharts();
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
  addEventListener("toggle", drawCharts, true);
  addEventListener("beforeprint", unfold);
  addEventListener("afterprint", () => {
    for (const details of unfolded.splice(0)) details.open = false;
    document.body.classList.remove("printing");
    showAddressed();
  });
  for (const button of document.querySelectorAll("[data-print]")) button.onclick = printPages;
  showAddressed();
})();
