// Shows some pages and hides the rest. Charts are drawn when first shown.
const pages = [...document.querySelectorAll(".page")];
const reportTitle = document.title;
const shownPages = () => pages.filter((page) => !page.hidden);

const headingOf = (page) => textWithout(page.querySelector("h1"), "small, button");

// A population's name alone may be that of several.
function subjectOf(page) {
  const esu = document.getElementById(page.dataset.of);
  return [page, esu].filter(Boolean).map(headingOf).join(" · ");
}

const drawCharts = (() => {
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
  async function draw() {
    const figures = [...document.querySelectorAll(".page:not([hidden]) figure[data-chart]")]
      .filter((figure) => !figure.closest("details.evidence:not([open])"));
    if (!figures.length) return;
    const charts = await (unpacked ??= unpack());
    for (const figure of figures) {
      if (!figure.clientWidth) continue;
      await drawChart(figure, charts[figure.dataset.chart]);
      await new Promise((resolve) => setTimeout(resolve)); // lets the reader leave before all are drawn
    }
  }

  let resizing;
  addEventListener("resize", () => {
    clearTimeout(resizing);
    resizing = setTimeout(draw, 150);
  });
  addEventListener("toggle", draw, true);
  return draw;
})();

function showPages(chosen) {
  for (const page of pages) page.hidden = !chosen.includes(page);
  for (const page of chosen) page.querySelectorAll("table").forEach(prepareTable);
}
