// Puts charts to explore in the place of each picture that has their data (chart.py), with BokehJS.
// Names reach the page only as text nodes, and Bokeh only as PlainText: it would read $$ as mathematics.
"use strict";
(() => {
  const GREY = "#999999";
  const FIELDS = { x: { field: "x" }, y: { field: "y" } };
  const BY_TOUCH = matchMedia("(pointer: coarse)").matches;

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  function switchFor(name, sample, checked, onChange) {
    const box = element("input", { type: "checkbox", checked, onchange: () => onChange(box.checked) });
    return element("label", {}, box, sample, element("bdi", {}, name));
  }

  function swatch(colour) {
    return element("i", { className: "swatch", style: `background: ${colour}` });
  }

  function dashSample(dashes) {
    const canvas = element("canvas", { width: 64, height: 20, className: "dashes" });
    const pen = canvas.getContext("2d");
    pen.lineWidth = 3;
    pen.setLineDash(dashes.map(length => 3 * length));
    pen.moveTo(0, 10);
    pen.lineTo(64, 10);
    pen.stroke();
    return canvas;
  }

  const digits = (value, count) => (Number.isFinite(value) ? String(Number(value.toPrecision(count))) : "–");

  function nearestRow(keys, key) {
    let [low, high] = [0, keys.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (keys[middle] <= key) low = middle;
      else high = middle;
    }
    return key - keys[low] <= keys[high] - key ? low : high;
  }

  async function unpacked(text) {
    const packed = new Blob([Uint8Array.from(atob(text), letter => letter.charCodeAt(0))]);
    const stream = packed.stream().pipeThrough(new DecompressionStream("deflate"));
    const byByte = new Uint8Array(await new Response(stream).arrayBuffer());
    const count = byByte.length / 4;
    const bytes = byByte.map((_, i) => byByte[(i % 4) * count + (i >> 2)]);
    return Float64Array.from(new Float32Array(bytes.buffer));
  }

  // One chart, with the table under it that holds its values at the pointer.
  class Panel {
    constructor(chart, set) {
      this.chart = chart;
      this.set = set;
      this.hidden = new Set();
      this.lines = chart.lines.map(line => {
        const [x, y, key] = [line.x, line.y, line.key ?? line.x].map(at => set.numbers.subarray(...at));
        return { ...line, x, y, key, isPlane: "key" in line };
      });
      this.readable = this.lines.filter(line => line.kind === "line" || line.kind === "points");
      this.overTime = !this.readable.some(line => line.isPlane);
      this.canvas = element("div", { className: "canvas" });
      const grounds = chart.ground_colours.map(([name, colour]) => element("li", {}, swatch(colour), name));
      const heading = element("h5", {}, chart.title);
      this.root = element("section", { className: "chart" }, heading, this.canvas, this.table());
      if (grounds.length) heading.after(element("ul", { className: "legend" }, ...grounds));
    }

    table() {
      const { signals } = this.chart;
      this.moment = element("th");
      const headings = signals.map(([signal, dashes]) => {
        const toggle = on => {
          this.hidden[on ? "delete" : "add"](signal);
          this.refresh();
        };
        const heading = signals.length > 1 ? switchFor(signal, dashSample(dashes), true, toggle) : signal;
        return element("th", { className: "number" }, heading);
      });
      this.rows = new Map();
      for (const [variant, [colour]] of this.set.pens) {
        const own = this.readable.filter(line => line.variant === variant);
        const cells = signals.map(([signal]) => {
          const cell = element("td", { className: "number" });
          for (const line of own) if (line.signal === signal) line.cell = cell;
          return cell;
        });
        const name = element("td", {}, swatch(colour), element("bdi", {}, variant));
        if (own.length) this.rows.set(variant, element("tr", {}, name, ...cells));
      }
      const table = element("table", {}, element("tr", {}, this.moment, ...headings), ...this.rows.values());
      return element("div", { className: "scroll" }, table);
    }

    async draw() {
      const { chart } = this;
      const box = new Bokeh.BoxZoomTool({ match_aspect: chart.to_scale, dimensions: "both" });
      const point = { execute: event => this.point(event) };
      const plot = Bokeh.Plotting.figure({
        sizing_mode: "stretch_both",
        x_range: this.overTime ? this.set.timeRange() : new Bokeh.DataRange1d({ only_visible: true }),
        y_range: new Bokeh.DataRange1d({ only_visible: true }),
        match_aspect: chart.to_scale,
        x_axis_label: new Bokeh.PlainText({ text: chart.x_label }),
        y_axis_label: chart.y_label ? new Bokeh.PlainText({ text: chart.y_label }) : null,
        tools: [box, "pan", "wheel_zoom", "zoom_in", "zoom_out", "reset", "save"],
        toolbar_location: "above",
        min_border_left: 55,
        js_event_callbacks: { mousemove: [point], tap: [point] },
      });
      // A finger that drags must still scroll the page.
      plot.toolbar.setv({ logo: null, active_drag: BY_TOUCH ? null : box, active_scroll: null });
      for (const axis of [plot.xaxis, plot.yaxis]) {
        axis.axis_label_text_font_style = "normal";
        axis.minor_tick_line_color = null;
        axis.formatter = new Bokeh.BasicTickFormatter({ power_limit_high: 7, power_limit_low: -5 });
      }
      const colours = new Map(chart.ground_colours);
      for (const { label, ...edges } of chart.grounds) {
        plot.quad({ ...edges, color: colours.get(label), level: "image" });
      }
      const renderers = this.lines.map(line => (line.renderer = this.glyph(plot, line)));
      for (const range of this.overTime ? [plot.y_range] : [plot.x_range, plot.y_range]) range.setv({ renderers });
      this.marks = new Bokeh.ColumnDataSource({ data: { x: [], y: [], colour: [] } });
      const look = { fill_color: { field: "colour" }, line_color: "white", size: 9 };
      plot.scatter({ ...FIELDS, source: this.marks, ...look });

      this.plot = plot;
      this.refresh();
      this.view = await Bokeh.Plotting.show(plot, this.canvas);
      this.root.classList.add("drawn");
    }

    glyph(plot, { x, y, kind, variant, signal }) {
      const [color, width] = this.set.pens.get(variant) ?? [GREY, 1];
      const drawn = { ...FIELDS, source: new Bokeh.ColumnDataSource({ data: { x, y } }), color };
      if (kind === "band") return plot.patch({ ...drawn, alpha: 0.25, line_width: 0 });
      if (kind === "points") return plot.scatter({ ...drawn, size: 5 });
      if (kind === "guide") return plot.line({ ...drawn, alpha: 0.7 });
      const dashes = new Map(this.chart.signals).get(signal);
      return plot.line({ ...drawn, line_width: 1.3 * width, line_dash: dashes.map(each => 2 * each) });
    }

    isShown(line) {
      return !this.set.hidden.has(line.variant) && !this.hidden.has(line.signal);
    }

    // Moves every chart's reading to the row that is nearest to the pointer.
    point({ x, y }) {
      const { x_range, y_range, inner_width, inner_height } = this.plot;
      const across = inner_width / (x_range.end - x_range.start);
      const up = inner_height / (y_range.end - y_range.start);
      let best = { distance: Infinity };
      for (const line of this.readable.filter(each => this.isShown(each))) {
        for (const row of this.overTime ? [nearestRow(line.key, x)] : line.key.keys()) {
          const distance = Math.hypot((line.x[row] - x) * across, this.overTime ? 0 : (line.y[row] - y) * up);
          if (distance < best.distance) best = { distance, key: line.key[row] };
        }
      }
      if ("key" in best && best.key !== this.set.key) this.set.update({ key: best.key });
    }

    refresh() {
      const { key, moment, hidden } = this.set;
      const marks = { x: [], y: [], colour: [] };
      this.moment.textContent = moment(key);
      for (const [variant, row] of this.rows) row.hidden = hidden.has(variant);
      for (const line of this.lines) if (line.renderer) line.renderer.visible = this.isShown(line);
      for (const line of this.readable) {
        line.cell.textContent = "";
        if (!this.isShown(line)) continue;
        const row = nearestRow(line.key, key);
        const values = line.isPlane ? [line.x[row], line.y[row]] : [line.y[row]];
        // A run that ended early, or was thinned, has no row at this very moment.
        const elsewhen = line.key[row] === key ? "" : ` (${moment(line.key[row])})`;
        line.cell.textContent = values.map(value => digits(value, 5)).join(", ") + elsewhen;
        marks.x.push(line.x[row]);
        marks.y.push(line.y[row]);
        marks.colour.push(this.set.pens.get(line.variant)[0]);
      }
      if (this.marks) this.marks.data = marks;
    }
  }

  // The charts of one picture. They share their variants, their axis of time and the row that is read.
  class ChartSet {
    constructor(figure, data, numbers) {
      this.numbers = numbers;
      this.pens = new Map(data.pens);
      this.hidden = new Set([...this.pens.keys()].slice(data.shown_at_first));
      this.timeRanges = [];
      this.moment = key => data.moment.replace("{}", digits(key, 7));
      this.panels = [];
      this.grid = element("div", { className: "charts" });
      const variants = [...this.pens].map(([name, [colour]]) =>
        switchFor(name, swatch(colour), !this.hidden.has(name), on => {
          this.hidden[on ? "delete" : "add"](name);
          this.update({});
        }),
      );
      const hint = BY_TOUCH ? "Tap to read the values." : "Drag to zoom, and point to read the values.";
      const thinned = data.thinned ? " The lines are thinned, with their peaks kept." : "";
      const spare = data.charts.filter(chart => chart.spare);
      const explorer = element(
        "div",
        { className: "explorer" },
        element("div", { className: "variants" }, ...variants),
        this.grid,
        element("p", { className: "hint" }, ...(spare.length ? [this.offer(spare), " "] : []), hint + thinned),
      );
      figure.prepend(explorer);
      for (const chart of data.charts) if (!chart.spare) this.add(chart);
      const keys = this.panels.flatMap(panel => panel.readable.map(line => line.key.at(-1)));
      this.end = Math.max(...keys);
      this.update({ key: Math.fround(data.first_key ?? this.end) });
      figure.classList.add("explorable");
    }

    // A new chart's axis of time, which follows the others' and leads them.
    timeRange() {
      const whole = { start: 0, end: this.end || 1 };
      const { start, end } = this.timeRanges[0] ?? whole;
      const range = new Bokeh.Range1d({ start, end, reset_start: whole.start, reset_end: whole.end });
      range.change.connect(() => {
        for (const other of this.timeRanges) other.setv({ start: range.start, end: range.end });
      });
      this.timeRanges.push(range);
      return range;
    }

    offer(charts) {
      const options = charts.map(chart => element("option", {}, chart.title));
      const list = element("select", { ariaLabel: "Add a chart" }, element("option", {}, "Add a chart…"), ...options);
      list.onchange = () => {
        const chosen = list.selectedIndex;
        if (!chosen) return;
        list.options[chosen].disabled = true;
        list.selectedIndex = 0;
        this.add(charts[chosen - 1]).root.scrollIntoView({ block: "nearest" });
        this.update({});
      };
      return list;
    }

    add(chart) {
      const panel = new Panel(chart, this);
      this.panels.push(panel);
      this.grid.append(panel.root);
      panel.root.panel = panel;
      whenNear(panel.root, () => panel.draw());
      return panel;
    }

    update(state) {
      Object.assign(this, state);
      for (const panel of this.panels) panel.refresh();
    }
  }

  // A check's report may hold a hundred charts, most of them folded away.
  function whenNear(target, action) {
    const watch = (entries, observer) => {
      if (!entries.some(entry => entry.isIntersecting)) return;
      observer.disconnect();
      action();
    };
    new IntersectionObserver(watch, { rootMargin: "800px" }).observe(target);
  }

  for (const source of document.querySelectorAll("figure > script")) {
    const data = JSON.parse(source.textContent);
    unpacked(data.numbers).then(numbers => new ChartSet(source.parentElement, data, numbers));
  }
})();
