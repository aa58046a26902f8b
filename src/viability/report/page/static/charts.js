// Draws the charts that charts.py describes. Series differ in shape and dash as well as in colour.
const drawChart = (() => {
  const STYLES = {
    main: { color: "#0063a6", band: "rgba(0,99,166,0.14)", symbol: "circle", dash: "solid" },
    second: { color: "#c85200", band: "rgba(200,82,0,0.14)", symbol: "diamond-open", dash: "dash" },
    forecast: { color: "#6a4c93", band: "rgba(106,76,147,0.16)", symbol: "square", dash: "dashdot" },
    baseline: { color: "#57616b", dash: "dash" },
    target: { color: "#1b7a4b", band: "rgba(27,122,75,0.12)", symbol: "diamond-open", dash: "dot" },
    fourth: { color: "#1b7a4b", symbol: "triangle-up" },
    fifth: { color: "#a3275f", symbol: "x" },
    sixth: { color: "#7a5b00", symbol: "circle-open" },
    faint: { color: "#b4bac2", symbol: "circle", dash: "solid" },
    excluded: { color: "#6f7882", symbol: "x" },
    rescaled: { color: "#0063a6", symbol: "circle-open" },
  };
  // Plotly reads a little HTML in its labels.
  const asText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  // As in the page's text, a character that would reverse a label is shown as its escape.
  const escapedCopy = (chart) =>
    JSON.parse(JSON.stringify(chart).replace(/[\u202a-\u202e\u2066-\u2069]/g, (found) => `\\\\u${found.charCodeAt(0).toString(16)}`));
  const axis = (title, more) => ({
    title: { text: title, standoff: 8 }, automargin: true, fixedrange: true, zeroline: false, gridcolor: "#e8ebee", ...more,
  });
  const rule = (ends) => ({ type: "line", line: { color: "#333", width: 1, dash: "dash" }, ...ends });
  const withInterval = (values, { low, high }) =>
    values.map((value, at) => `${value}` + (low && low[at] !== null ? ` (${low[at]} to ${high[at]})` : ""));
  const yearTicks = (years) => ({ tickformat: "d", ...(Math.max(...years) - Math.min(...years) < 8 && { dtick: 1 }) });

  // Rows are numbered, since two may share a label.
  function rowAxis(labels, width, title) {
    const most = Math.round(width / 17);
    const ticktext = labels.map((label) => asText(label.length > most ? `${label.slice(0, most - 1)}…` : label));
    return axis(title, { tickvals: labels.map((_, row) => row), ticktext, range: [labels.length - 0.5, -0.5] });
  }

  function band({ x, low, high }, style) {
    const outline = { x: [], y: [] };
    let start = 0;
    for (let end = 0; end <= x.length; end++) {
      if (end < x.length && low[end] !== null && high[end] !== null) continue;
      outline.x.push(...x.slice(start, end), ...x.slice(start, end).reverse(), null);
      outline.y.push(...low.slice(start, end), ...high.slice(start, end).reverse(), null);
      start = end + 1;
    }
    return { ...outline, mode: "none", fill: "toself", fillcolor: style.band, hoverinfo: "skip", showlegend: false };
  }

  // Zero has no logarithm, so zeros sit on a line of their own, below every other value.
  function logScale(series) {
    const values = series.flatMap(({ y, low = [], high = [] }) => [...y, ...low, ...high]).filter((value) => value !== null);
    const positive = values.some((value) => value > 0) ? values.filter((value) => value > 0) : [1];
    const [least, most] = [Math.min(...positive), Math.max(...positive)];
    const hasZero = values.includes(0);
    const floor = hasZero ? least / Math.max(3, (most / least) ** 0.15) : least;
    const ticks = [];
    for (let power = Math.floor(Math.log10(least)); 10 ** power <= most; power++)
      for (const step of most / least > 1000 ? [1] : most / least > 8 ? [1, 2, 5] : [1, 1.5, 2, 3, 5, 7]) ticks.push(step * 10 ** power);
    const shown = ticks.filter((tick) => tick >= least * 0.8);
    const ticktext = shown.map((tick) => tick.toLocaleString("en", { maximumSignificantDigits: 2 }));
    return {
      lift: (some) => some?.map((value) => (value === 0 ? floor : value)),
      axis: {
        type: "log", range: [Math.log10(floor / 1.3), Math.log10(most * 1.3)],
        tickvals: hasZero ? [floor, ...shown] : shown, ticktext: hasZero ? ["0", ...ticktext] : ticktext,
      },
    };
  }

  function lines(chart, _, isLog) {
    const series = chart.series.filter(({ y }) => y.some((value) => value !== null));
    const scale = isLog ? logScale(series) : { lift: (some) => some, axis: { range: chart.y_range } };
    const traces = series.flatMap((one) => {
      const [name, marks] = one.style.split(" ");
      const style = STYLES[name];
      const trace = {
        name: asText(one.name), x: one.x, y: scale.lift(one.y), hoverinfo: "x+text+name",
        text: withInterval(one.y, one.bars ?? one).map((text, at) => (one.notes ? `${text} (${one.notes[at]})` : text)),
        mode: { line: "lines", points: "markers", both: "lines+markers" }[marks],
        showlegend: name !== "faint" && !one.is_repeat && series.length > 1,
        line: { color: style.color, dash: style.dash, width: name === "faint" ? 1 : 2 },
        marker: { color: style.color, symbol: style.symbol, size: 6 },
      };
      if (one.bars) {
        const reach = (ends) => ends.map((end, at) => (end === null ? null : Math.abs(end - one.y[at])));
        trace.error_y = { array: reach(one.bars.high), arrayminus: reach(one.bars.low), color: style.color, width: 0, thickness: 1 };
      }
      const bands = [one, one.inner].filter((each) => each?.low);
      return [...bands.map(({ x, low, high }) => band({ x, low: scale.lift(low), high: scale.lift(high) }, style)), trace];
    });
    const share = (name) => chart.shares?.includes(name) && { tickformat: ".0%" };
    return [traces, {
      xaxis: axis(chart.x, chart.is_yearly ? yearTicks(series.flatMap(({ x }) => x)) : share("x")),
      yaxis: axis(chart.y, { ...scale.axis, ...share("y") }),
      shapes: [
        ...("level" in chart ? [rule({ xref: "paper", x0: 0, x1: 1, y0: chart.level, y1: chart.level })] : []),
        ...Object.entries(chart.marks ?? {}).map(([text, at], place) => rule({
          yref: "paper", y0: 0, y1: 1, x0: at, x1: at, line: { color: STYLES.target.color, dash: "dot", width: 1.5 },
          label: { text: "<br>".repeat(place) + text, textangle: 0, textposition: "end", xanchor: "left", yanchor: "top" },
        })),
      ],
    }];
  }

  function intervals(chart, width) {
    const traces = chart.series.map((one) => {
      const [name, marks] = one.style.split(" ");
      const { color } = STYLES[name];
      if (marks === "point") {
        const text = one.value.map((value, row) => `${asText(chart.labels[row])}: ${value}`);
        const marker = { color, symbol: STYLES[name].symbol, size: 9 };
        return { name: asText(one.name), mode: "markers", x: one.value, y: one.value.map((_, row) => row), text, hoverinfo: "text", marker };
      }
      const reach = (ends, sign) => ends.map((end, at) => (end === null ? null : sign * (end - one.value[at])));
      const texts = marks ? one.high.map((high, at) => `${high} to ${one.low[at]}`) : withInterval(one.value, one);
      return {
        name: asText(one.name), mode: "markers", x: one.value, y: one.value.map((_, row) => row + (marks ? 0.3 : 0)),
        text: texts.map((text, row) => `${asText(chart.labels[row])}: ${text}`), hoverinfo: "text",
        marker: { color, symbol: marks ? "square" : "circle", size: marks ? 5 : 8 },
        error_x: { array: reach(one.high, 1), arrayminus: reach(one.low, -1), color, width: 0, thickness: marks ? 5 : 1.5 },
        showlegend: chart.series.length > 1,
      };
    });
    return [traces, {
      height: Math.max(24 * chart.labels.length + (chart.series.length > 1 ? 100 : 70), 130),
      xaxis: axis(chart.x),
      yaxis: rowAxis(chart.labels, width),
      shapes: "level" in chart ? [rule({ yref: "paper", y0: 0, y1: 1, x0: chart.level, x1: chart.level })] : [],
    }];
  }

  function bars(chart) {
    const traces = chart.series.map((one, at) => ({
      type: "bar", name: asText(one.name), x: chart.labels, y: one.y, showlegend: true, textposition: "outside",
      text: one.y.map((p) => (p < 0.005 ? "&lt;1%" : p >= 0.995 ? "&gt;99%" : `${Math.round(100 * p)}%`)), hoverinfo: "name+text",
      marker: { color: Object.values(STYLES)[at % 3].color, pattern: { shape: ["", "/", "."][at % 3], solidity: 0.6 } },
    }));
    return [traces, { xaxis: axis(chart.x), yaxis: axis(chart.y, { tickformat: ".0%", range: [0, 1.09] }) }];
  }

  function total({ series, ranges, goal, top, y }) {
    const fills = {
      counted: { color: STYLES.main.color },
      filled: { color: "#b9d3e8" },
      mostly: { color: "#fff", pattern: { shape: "/", fgcolor: "#8795a3", size: 4 }, line: { color: "#8795a3", width: 0.5 } },
    };
    const traces = series.map((one) => ({ type: "bar", name: one.name, x: one.x, y: one.y, marker: fills[one.style], hoverinfo: "x+y+name" }));
    const reach = (ends) => ends.map((end, at) => (end === null ? null : Math.abs(end - ranges.y[at])));
    traces.push({
      name: ranges.name, x: ranges.x, y: ranges.y, mode: "markers", marker: { size: 1, color: "#1d242b" }, showlegend: false,
      text: withInterval(ranges.y, ranges), hoverinfo: "x+text+name",
      error_y: { array: reach(ranges.high), arrayminus: reach(ranges.low), color: "#1d242b", width: 0, thickness: 1 },
    });
    if (goal.y.some(Boolean))
      traces.push({ name: goal.name, x: goal.x, y: goal.y, mode: "lines", line: { ...STYLES.target, width: 2, shape: "hvh" }, hoverinfo: "y+name" });
    return [traces, {
      barmode: "stack", showlegend: true, xaxis: axis("", yearTicks(goal.x)), yaxis: axis(y, { range: [0, top], tickformat: ",~f" }),
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    }];
  }

  function grid(chart, width) {
    const x = chart.values[0].map((_, at) => chart.first + at);
    const colours = chart.worst > 0 ? ["#0063a6", "#f3f3f0", "#b34700"] : ["#b34700", "#f3f3f0", "#0063a6"];
    const trace = {
      type: "heatmap", x, z: chart.values, zmin: -Math.abs(chart.worst), zmax: Math.abs(chart.worst), hoverongaps: false,
      text: chart.labels.map((label) => x.map(() => asText(label))), hovertemplate: "%{text}, %{x}: %{z}<extra></extra>",
      colorscale: colours.map((colour, at) => [at / 2, colour]), ygap: 1,
      colorbar: { title: { text: chart.z, side: "right" }, thickness: 10, outlinewidth: 0 },
    };
    return [[trace], {
      height: Math.max((chart.y ? 13 : 20) * chart.labels.length + 40, 160),
      xaxis: axis("", { showgrid: false, ...yearTicks(x) }),
      yaxis: { ...rowAxis(chart.labels, width, chart.y), showgrid: false, tickfont: { size: chart.y ? 10 : 12 } },
    }];
  }

  // Kept on the figure, so that it can be restored before the chart and its button exist.
  const isOnLogScale = (figure) => figure.classList.contains("log");

  function plotOf(chart, width, isLog) {
    const [data, layout] = { lines, intervals, bars, total, grid }[chart.kind](escapedCopy(chart), width, isLog);
    return { data, layout: {
      width, height: chart.height ?? 290, margin: { t: 8, r: 14, b: 30, l: 40 }, dragmode: false, hovermode: "closest",
      font: { family: "system-ui, sans-serif", size: 12, color: "#1d242b" },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" }, ...layout,
    } };
  }

  // A picture leaves the report behind, so it says what it shows and where it is from. Its size is not the screen's.
  function save(figure, chart, title) {
    const width = 900;
    const { data, layout } = plotOf(chart, width, isOnLogScale(figure));
    const wrapped = (text) => text.match(/\S.{0,104}(?=\s|$)|\S{105}/g).map(asText);
    const rest = [textWithout(figure.querySelector("figcaption"), "b:first-of-type, button"), subjectOf(figure.closest(".page")), reportTitle];
    const heading = [...wrapped(title).map((line) => `<b>${line}</b>`), ...rest.filter(Boolean).flatMap(wrapped)];
    const room = 18 * heading.length + 12;
    layout.height += room + 40;
    layout.margin.t += room;
    layout.title = { text: heading.join("<br>"), font: { size: 13 }, x: 0.01, y: 1 - 20 / layout.height, yanchor: "top" };
    layout.legend = { orientation: "h", x: 0, y: 0, yref: "container", yanchor: "bottom" };
    const file = { format: "png", width, height: layout.height, scale: 2, filename: fileName(figure, title) };
    return Plotly.downloadImage({ data, layout }, file);
  }

  return async function draw(figure, chart) {
    let plot = figure.querySelector(".plot");
    const width = figure.clientWidth;
    const isLog = isOnLogScale(figure);
    if (plot?.layout?.width === width && (plot.layout.yaxis.type === "log") === isLog) return;
    if (!plot) {
      const title = figure.querySelector("figcaption b").textContent;
      plot = figure.appendChild(Object.assign(document.createElement("div"), { className: "plot", role: "img", ariaLabel: title }));
      addButton(figure.querySelector("figcaption"), "Save image", () => save(figure, chart, title));
      if (chart.has_log) {
        addButton(figure.querySelector("figcaption"), "Log scale", () => {
          figure.classList.toggle("log");
          draw(figure, chart);
        }).ariaPressed = isLog;
      }
    }
    figure.querySelector("[aria-pressed]")?.setAttribute("aria-pressed", isLog);
    await Plotly.newPlot(plot, { ...plotOf(chart, width, isLog), config: { displayModeBar: false } });
  };
})();
