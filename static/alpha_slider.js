// The α slider says how many families it would give, and moves the line on the dendrogram.
(() => {
  function showAlpha() {
    const slider = document.getElementById("alpha");
    if (!slider) {
      return;
    }
    const alpha = Number(slider.value);
    // The page lists a count for each hundredth of α.
    const counts = JSON.parse(document.getElementById("family-counts").textContent);
    const count = counts[Math.round(alpha * 100)];
    const families = `${count.toLocaleString("en")} ${count === 1 ? "family" : "families"}`;
    document.getElementById("alpha-result").value = `α = ${alpha.toFixed(2)} gives ${families}`;

    const chart = document.querySelector("#dendrogram[data-drawn]");
    if (chart) {
      Plotly.relayout(chart, { "shapes[0].y0": slider.value, "shapes[0].y1": slider.value });
    }
  }

  document.addEventListener("input", (event) => {
    if (event.target.id === "alpha") {
      showAlpha();
    }
  });
  document.addEventListener("chart-drawn", showAlpha);
})();
