// The Gantt chart by machine as a surface: which time and row a pixel means, and outlines over it.
// Times are minutes along the chart.
const SVG = "http://www.w3.org/2000/svg";
const MILLISECONDS_PER_MINUTE = 60_000;
const BAR_THICKNESS = 0.8;
const NARROWEST_BAR_PIXELS = 3;

export class Surface {
  // `zero` is the schedule's start on a date axis, and null on an axis of minutes.
  constructor(chart, zero) {
    this.chart = chart;
    this.zero = zero;
    this.overlay = document.createElementNS(SVG, "svg");
    this.overlay.classList.add("move-overlay", "no-print");
    this.overlay.setAttribute("aria-hidden", "true");
    document.body.append(this.overlay);
  }

  get isByMachine() {
    const drawn = this.chart.dataset.drawn;
    if (!drawn) {
      return false;
    }
    return (new URL(drawn, location).searchParams.get("rows") ?? "machine") === "machine";
  }

  // Plotly's dates have no time zone, so they are read and written as if they were UTC.
  toMinutes(position) {
    if (this.zero === null) {
      return Number(position);
    }
    const [date, time = "00:00"] = position.split(/[ T]/);
    return (Date.parse(`${date}T${time}Z`) - this.zero) / MILLISECONDS_PER_MINUTE;
  }

  toPosition(minutes) {
    if (this.zero === null) {
      return minutes;
    }
    return new Date(this.zero + minutes * MILLISECONDS_PER_MINUTE).toISOString().slice(0, -1);
  }

  toWords(minutes) {
    if (this.zero === null) {
      return `minute ${Number(minutes.toFixed(2))}`;
    }
    const style = { dateStyle: "full", timeStyle: "short", timeZone: "UTC" };
    return new Date(`${this.toPosition(minutes)}Z`).toLocaleString("en-GB", style);
  }

  // The plotting area as it is now, after any zooming and scrolling.
  frame() {
    const box = this.chart.querySelector(".nsewdrag").getBoundingClientRect();
    const [first, last] = this.chart.layout.xaxis.range.map((end) => this.toMinutes(end));
    const [bottom, top] = this.chart.layout.yaxis.range;
    const minutesPerPixel = (last - first) / box.width;
    const rowHeight = box.height / (bottom - top);
    return {
      box,
      first,
      last,
      minutesPerPixel,
      rowHeight,
      minutesAt: (x) => first + (x - box.left) * minutesPerPixel,
      rowAt: (y) => Math.round(top + (y - box.top) / rowHeight),
      x: (minutes) => (minutes - first) / minutesPerPixel,
      y: (row) => (row - top) * rowHeight,
    };
  }

  showRange(first, last) {
    const range = [this.toPosition(first), this.toPosition(last)];
    return Plotly.relayout(this.chart, { "xaxis.range": range });
  }

  // Pans and scrolls as far as it takes to see the start of a bar, clear of what covers the foot.
  reveal(row, minutes, coveredPixels) {
    const { first, last, box, y, rowHeight } = this.frame();
    if (minutes < first || minutes > last) {
      const half = (last - first) / 2;
      this.showRange(minutes - half, minutes + half);
    }
    const middle = box.top + y(row);
    const lowest = innerHeight - coveredPixels - rowHeight;
    scrollBy(0, Math.min(0, middle - rowHeight) + Math.max(0, middle - lowest));
  }

  // Each bar has a row, a start, an end and a kind, which is its class. With no times it fills its row.
  draw(bars) {
    this.overlay.replaceChildren();
    if (!this.isByMachine) {
      return;
    }
    const frame = this.frame();
    Object.assign(this.overlay.style, {
      left: `${frame.box.left + scrollX}px`,
      top: `${frame.box.top + scrollY}px`,
      width: `${frame.box.width}px`,
      height: `${frame.box.height}px`,
    });
    const height = BAR_THICKNESS * frame.rowHeight;
    // One path for each kind, since thousands of steps may move.
    const outlines = new Map();
    for (const { row, start = frame.first, end = frame.last, kind } of bars) {
      const width = Math.max(NARROWEST_BAR_PIXELS, frame.x(end) - frame.x(start));
      const outline = `M${frame.x(start)},${frame.y(row) - height / 2}h${width}v${height}h${-width}z`;
      outlines.set(kind, (outlines.get(kind) ?? "") + outline);
    }
    for (const [kind, outline] of outlines) {
      const path = document.createElementNS(SVG, "path");
      path.setAttribute("class", kind);
      path.setAttribute("d", outline);
      this.overlay.append(path);
    }
  }
}
