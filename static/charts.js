// Draws each element that has data-chart with the Plotly figure at that address.
(() => {
  const plotlyAddress = document.currentScript.dataset.plotly;
  let plotlyLoaded;

  // Plotly is large, so only pages with a chart load it.
  function loadPlotly() {
    plotlyLoaded ??= new Promise((resolve, reject) => {
      const script = Object.assign(document.createElement("script"), { src: plotlyAddress });
      script.onload = resolve;
      script.onerror = reject;
      document.head.append(script);
    });
    return plotlyLoaded;
  }

  function theme() {
    const style = getComputedStyle(document.body);
    const line = style.getPropertyValue("--line");
    const axis = { gridcolor: line, linecolor: line, zerolinecolor: line, automargin: true };
    return {
      layout: {
        font: { color: style.color, family: style.fontFamily, size: 12 },
        paper_bgcolor: "rgba(0,0,0,0)",
        plot_bgcolor: "rgba(0,0,0,0)",
        modebar: { bgcolor: "rgba(0,0,0,0)", color: style.getPropertyValue("--muted") },
        xaxis: axis,
        yaxis: axis,
      },
    };
  }

  // A trace whose meta is "links" has an address for each point in its customdata.
  function follow(point) {
    if (point.data?.meta === "links") location.href = point.customdata;
  }

  async function draw(element) {
    const address = element.dataset.chart;
    try {
      const [figure] = await Promise.all([fetch(address).then((r) => r.json()), loadPlotly()]);
      if (address !== element.dataset.chart || !element.isConnected) return;
      const config = {
        responsive: true,
        displaylogo: false,
        modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
      };
      element.style.height = `${figure.layout.height}px`;
      await Plotly.react(element, figure.data, { ...figure.layout, template: theme() }, config);
      if (!element.dataset.drawn) element.on("plotly_click", ({ points }) => follow(points[0]));
      element.dataset.drawn = address;
      element.dispatchEvent(new CustomEvent("chart-drawn", { bubbles: true }));
    } catch (error) {
      element.textContent = "The chart could not be drawn. Reload the page to try again.";
      console.warn(error);
    }
  }

  const charts = (root) => root.querySelectorAll("[data-chart]");
  htmx.onLoad((root) => charts(root).forEach(draw));
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => charts(document).forEach(draw));

  // A data-chart-switch holds inputs that choose among the views of the chart that it names:
  // either whole addresses or, with data-base, the parameters of one.
  document.addEventListener("change", (event) => {
    const control = event.target.closest("[data-chart-switch]");
    if (!control) return;
    const chart = document.getElementById(control.dataset.chartSwitch);
    const base = control.dataset.base;
    chart.dataset.chart = base ? `${base}?${new URLSearchParams(new FormData(control))}` : event.target.value;
    draw(chart);
  });

  // The α slider counts families from the list beside it, and moves the line on the dendrogram.
  function showAlpha() {
    const slider = document.getElementById("alpha");
    if (!slider) return;
    const counts = JSON.parse(document.getElementById("family-counts").textContent);
    const count = counts[Math.round(slider.value * 100)];
    const families = `${count.toLocaleString("en")} ${count === 1 ? "family" : "families"}`;
    document.getElementById("alpha-result").value = `α = ${Number(slider.value).toFixed(2)} gives ${families}`;
    const chart = document.querySelector("#dendrogram[data-drawn]");
    if (chart) Plotly.relayout(chart, { "shapes[0].y0": slider.value, "shapes[0].y1": slider.value });
  }
  document.addEventListener("input", (event) => event.target.id === "alpha" && showAlpha());
  document.addEventListener("chart-drawn", showAlpha);
})();
