// Draws each element that has data-chart with the Plotly figure at that address.
(() => {
  const plotlyAddress = document.currentScript.dataset.plotly;
  let plotlyLoaded;

  // Plotly is large, so only pages with a chart load it.
  function loadPlotly() {
    plotlyLoaded ??= new Promise((resolve, reject) => {
      const script = document.createElement("script");
      script.src = plotlyAddress;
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
  // With "panels", that opens over the page instead, so that the chart keeps its zoom.
  async function followLink(click) {
    const point = click.points[0];
    if (point.data?.meta === "links") {
      location.href = point.customdata;
    } else if (point.data?.meta === "panels") {
      const panel = document.getElementById("chart-panel");
      await htmx.ajax("GET", point.customdata, { target: panel, swap: "innerHTML" });
      panel.showPopover();
    }
  }

  async function fetchFigure(address) {
    const response = await fetch(address);
    return response.json();
  }

  async function draw(element) {
    const address = element.dataset.chart;
    try {
      const [figure] = await Promise.all([fetchFigure(address), loadPlotly()]);
      const isStillWanted = address === element.dataset.chart && element.isConnected;
      if (!isStillWanted) {
        return;
      }
      const config = {
        responsive: true,
        displaylogo: false,
        modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
      };
      element.style.height = `${figure.layout.height}px`;
      await Plotly.react(element, figure.data, { ...figure.layout, template: theme() }, config);
      if (!element.dataset.drawn) {
        element.on("plotly_click", followLink);
      }
      element.dataset.drawn = address;
      element.dispatchEvent(new CustomEvent("chart-drawn", { bubbles: true }));
    } catch (error) {
      element.textContent = "The chart could not be drawn. Reload the page to try again.";
      console.warn(error);
    }
  }

  function drawAllIn(root) {
    for (const element of root.querySelectorAll("[data-chart]")) {
      draw(element);
    }
  }

  htmx.onLoad(drawAllIn);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => drawAllIn(document));

  // A data-chart-switch holds inputs that choose among the views of the chart that it names:
  // either whole addresses or, with data-base, the parameters of one.
  document.addEventListener("change", (event) => {
    const control = event.target.closest("[data-chart-switch]");
    if (!control) {
      return;
    }
    const chart = document.getElementById(control.dataset.chartSwitch);
    if (control.dataset.base) {
      const parameters = new URLSearchParams(new FormData(control));
      chart.dataset.chart = `${control.dataset.base}?${parameters}`;
    } else {
      chart.dataset.chart = event.target.value;
    }
    draw(chart);
  });
})();
