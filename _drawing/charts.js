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

  const GLYPHS = { circle: "●", square: "■", triangle: "▲", diamond: "◆", inverted_triangle: "▼", star: "★" };
  const MARKS = { doubtful: "×", failed: "✖" };

  // A key's sample of a line, 32 wide around the height y. `glyph` stands on it, or alone if it has no dashes.
  function drawSample(pen, x, y, { colour, dashes, glyph }) {
    pen.save();
    pen.strokeStyle = pen.fillStyle = colour || "#1c2128";
    if (dashes) {
      pen.lineWidth = 1.5;
      pen.setLineDash(dashes.map(length => 1.5 * length));
      pen.stroke(new Path2D(`M ${x} ${y} h 32`));
    }
    Object.assign(pen, { font: "11px sans-serif", textAlign: "center", textBaseline: "middle" });
    pen.fillText(glyph ?? "", x + 16, y);
    pen.restore();
  }

  function sample(look) {
    const canvas = element("canvas", { width: 64, height: 24, className: "dashes" });
    const pen = canvas.getContext("2d");
    pen.scale(2, 2);
    drawSample(pen, 0, 6, look);
    return canvas;
  }

  function button(text, onclick, more) {
    return element("button", { type: "button", onclick, ...more }, text);
  }

  // Rows of a saved picture's title or key: as many items in each as fit.
  function inRows(items, widthOf, room) {
    const rows = [];
    let left = 0;
    for (const item of items) {
      if (widthOf(item) > left) [left] = [room, rows.push([])];
      rows.at(-1).push(item);
      left -= widthOf(item);
    }
    return rows;
  }

  // A chart's picture, with what the page shows around it as text: the title above and the key below.
  function withTitleAndKey(picture, title, entries) {
    const [SCALE, ROW, MARGIN, SAMPLE] = [2, 20, 12, 38];
    const canvas = element("canvas");
    const pen = canvas.getContext("2d");
    const width = picture.width / devicePixelRatio;
    const height = picture.height / devicePixelRatio;
    const fonts = { title: "bold 15px system-ui, sans-serif", key: "13px system-ui, sans-serif" };
    const widthOf = entry => SAMPLE + pen.measureText(entry.name).width + MARGIN;
    pen.font = fonts.title;
    const heading = inRows(title.split(" "), word => pen.measureText(`${word} `).width, width);
    pen.font = fonts.key;
    const key = inRows(entries, widthOf, width);
    const top = MARGIN + ROW * heading.length;
    canvas.width = SCALE * (width + 2 * MARGIN);
    canvas.height = SCALE * (top + height + ROW * key.length + MARGIN);
    pen.scale(SCALE, SCALE);
    pen.fillStyle = "white";
    pen.fillRect(0, 0, canvas.width, canvas.height);
    pen.drawImage(picture, MARGIN, top, width, height);
    Object.assign(pen, { fillStyle: "#1c2128", textBaseline: "middle", font: fonts.title });
    heading.forEach((words, i) => pen.fillText(words.join(" "), MARGIN, MARGIN + ROW * (i + 0.5), width));
    pen.font = fonts.key;
    key.forEach((row, i) => {
      let [x, y] = [MARGIN, top + height + ROW * (i + 0.5)];
      for (const entry of row) {
        drawSample(pen, x, y, entry);
        pen.fillText(entry.name, x + SAMPLE, y, width - SAMPLE);
        x += widthOf(entry);
      }
    });
    return canvas;
  }

  function digits(value, count) {
    if (!Number.isFinite(value)) return "–";
    const rounded = Number(value.toPrecision(count));
    return rounded && Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
  }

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
      this.looks = new Map(chart.signals);
      this.canvas = element("div", { className: "canvas" });
      const remove = button("×", () => set.remove(this), { ariaLabel: `Remove ${chart.title}`, title: "Remove" });
      const heading = element("div", { className: "heading" }, element("h5", {}, chart.title), remove);
      this.root = element("section", { className: "chart" }, heading, this.canvas, this.table());
      const others = this.otherEntries().map(entry => element("li", {}, sample(entry), entry.name));
      if (others.length) heading.after(element("ul", { className: "legend" }, ...others));
    }

    signalEntry(name) {
      const { colour, dashes, marker } = this.looks.get(name);
      const has = kind => this.lines.some(line => line.kind === kind);
      return { name, colour, dashes: has("line") || has("link") ? dashes : null, glyph: has("points") ? GLYPHS[marker] : "" };
    }

    otherEntries() {
      return [
        ...this.chart.ground_colours.map(([name, colour]) => ({ name, colour, glyph: "████" })),
        ...this.chart.marks.map(([kind, name]) => ({ name, glyph: MARKS[kind] })),
      ];
    }

    colourOf({ variant, signal }) {
      return this.looks.get(signal)?.colour || (this.set.pens.get(variant)?.[0] ?? GREY);
    }

    save() {
      const shown = this.readable.filter(line => this.isShown(line));
      const variants = new Map(shown.map(line => [line.variant, this.chart.coloured ? "" : this.colourOf(line)]));
      const entries = [
        ...[...variants].map(([name, colour]) => ({ name, colour, glyph: "████" })),
        ...[...new Set(shown.map(line => line.signal))].map(name => this.signalEntry(name)),
        ...this.otherEntries(),
      ];
      const href = withTitleAndKey(this.view.export("png").canvas, this.chart.title, entries).toDataURL();
      element("a", { href, download: `${this.chart.title.replace(/[^\p{L}\p{N}]+/gu, " ").trim()}.png` }).click();
    }

    table() {
      const { signals } = this.chart;
      this.moment = element("th");
      const headings = signals.map(([signal]) => {
        const toggle = on => {
          this.hidden[on ? "delete" : "add"](signal);
          this.refresh();
          this.rescale();
        };
        const heading = signals.length > 1 ? switchFor(signal, sample(this.signalEntry(signal)), true, toggle) : signal;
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
        const name = element("td", {}, this.chart.coloured ? "" : swatch(colour), element("bdi", {}, variant));
        if (own.length) this.rows.set(variant, element("tr", {}, name, ...cells));
      }
      const table = element("table", {}, element("tr", {}, this.moment, ...headings), ...this.rows.values());
      return element("div", { className: "scroll" }, table);
    }

    async draw() {
      const { chart } = this;
      // Over time, every tool moves the time alone, and the values' scale follows.
      const dimensions = this.overTime ? "width" : "both";
      const box = new Bokeh.BoxZoomTool({
        match_aspect: chart.to_scale,
        dimensions: this.overTime || chart.to_scale ? dimensions : "auto",
      });
      // The page's policy lets no text be run as code, so the callback's own means is replaced.
      const action = (icon, description, execute) =>
        new Bokeh.CustomAction({ icon, description, callback: Object.assign(new Bokeh.CustomJS(), { execute }) });
      const tools = [
        box,
        ...[Bokeh.PanTool, Bokeh.WheelZoomTool, Bokeh.ZoomInTool, Bokeh.ZoomOutTool].map(Tool => new Tool({ dimensions })),
        action(".bk-tool-icon-reset", "Reset all charts", () => this.set.reset()),
        action(".bk-tool-icon-save", "Save as a picture", () => this.save()),
      ];
      const plot = Bokeh.Plotting.figure({
        sizing_mode: "stretch_both",
        x_range: this.overTime ? this.set.timeRange() : new Bokeh.DataRange1d({ only_visible: true }),
        y_range: this.overTime ? new Bokeh.Range1d() : new Bokeh.DataRange1d({ only_visible: true }),
        x_axis_type: chart.log_x ? "log" : "linear",
        match_aspect: chart.to_scale,
        x_axis_label: new Bokeh.PlainText({ text: chart.x_label }),
        y_axis_label: chart.y_label ? new Bokeh.PlainText({ text: chart.y_label }) : null,
        tools,
        toolbar_location: "above",
        min_border_left: 55,
        js_event_callbacks: {
          mousemove: [{ execute: event => this.set.point(this.keyAt(event)) }],
          tap: [{ execute: event => this.set.hold(this.keyAt(event)) }],
        },
      });
      // A finger that drags must still scroll the page.
      plot.toolbar.setv({ logo: null, active_drag: BY_TOUCH ? null : box, active_scroll: null });
      // Bokeh leaves no room for its dividers, which would push the last tool into a menu.
      plot.toolbar.stylesheets = [".bk-divider { display: none; }"];
      for (const axis of [plot.xaxis, plot.yaxis]) {
        axis.axis_label_text_font_style = "normal";
        axis.minor_tick_line_color = null;
        axis.formatter = new Bokeh.BasicTickFormatter({ power_limit_high: 7, power_limit_low: -5 });
      }
      if (chart.names.length) {
        plot.xaxis.ticker = new Bokeh.FixedTicker({ ticks: [...chart.names.keys()] });
        plot.xaxis.major_label_overrides = new Map(chart.names.map((text, i) => [i, new Bokeh.PlainText({ text })]));
      }
      const colours = new Map(chart.ground_colours);
      for (const { label, ...edges } of chart.grounds) {
        plot.quad({ ...edges, color: colours.get(label), level: "image" });
      }
      this.lanes = [...new Set(this.lines.filter(line => line.kind === "failed").map(line => this.colourOf(line)))];
      if (this.lanes.length) this.addStrip(plot);
      for (const line of this.lines) line.renderer = this.glyph(plot, line);
      if (!this.overTime) {
        const renderersOf = lines => ({ renderers: lines.map(line => line.renderer) });
        plot.x_range.setv(renderersOf(this.lines));
        plot.y_range.setv(renderersOf(this.lines.filter(line => line.kind !== "failed")));
      }
      this.marks = new Bokeh.ColumnDataSource({ data: { x: [], y: [], colour: [] } });
      const look = { fill_color: { field: "colour" }, line_color: "white", size: 9 };
      plot.scatter({ ...FIELDS, source: this.marks, ...look });

      this.plot = plot;
      this.refresh();
      this.rescale();
      this.view = await Bokeh.Plotting.show(plot, this.canvas);
      this.root.classList.add("drawn");
    }

    // Failed points have no value, so they stand on a scale of their own, clear of all others.
    addStrip(plot) {
      const { colour, lane, most_lanes } = this.set.strip;
      const share = lane * Math.min(this.lanes.length, most_lanes);
      plot.extra_y_ranges = { lanes: new Bokeh.Range1d({ start: 0, end: this.lanes.length / share }) };
      plot.y_range.range_padding = (2.4 * share) / (1 - 2.4 * share);
      const look = { fill_color: colour, fill_alpha: 1, line_alpha: 0, level: "underlay" };
      plot.add_layout(new Bokeh.BoxAnnotation({ bottom: 0, top: this.lanes.length, y_range_name: "lanes", ...look }));
    }

    glyph(plot, line) {
      const { x, kind, variant, signal } = line;
      const color = this.colourOf(line);
      const y = kind === "failed" ? x.map(() => this.lanes.indexOf(color) + 0.5) : line.y;
      const drawn = { ...FIELDS, source: new Bokeh.ColumnDataSource({ data: { x, y } }), color };
      if (kind === "band") return plot.patch({ ...drawn, alpha: 0.25, line_width: 0 });
      if (kind === "guide") return plot.line({ ...drawn, alpha: 0.7 });
      if (kind === "doubtful") return plot.scatter({ ...drawn, marker: "x", size: 8 });
      if (kind === "failed") return plot.scatter({ ...drawn, marker: "x", size: 8, line_width: 3, y_range_name: "lanes" });
      const { dashes, marker } = this.looks.get(signal);
      if (kind === "points") return plot.scatter({ ...drawn, marker, size: x.length < 100 ? 7 : 4 });
      const line_width = kind === "link" ? 1.2 : 1.3 * this.set.pens.get(variant)[1];
      return plot.line({ ...drawn, line_width, line_dash: dashes.map(each => 2 * each) });
    }

    // Fits the values' scale to what is shown of the time.
    rescale() {
      if (!this.overTime || !this.plot) return;
      const { start, end } = this.plot.x_range;
      let [low, high] = [Infinity, -Infinity];
      for (const { x, y } of this.lines.filter(line => this.isShown(line))) {
        for (let i = 0; i < x.length; i++) {
          const [before, after] = [x[i - 1] ?? x[i], x[i + 1] ?? x[i]];
          const isSeen = Math.max(before, after) >= start && Math.min(before, after) <= end;
          if (isSeen && Number.isFinite(y[i])) [low, high] = [Math.min(low, y[i]), Math.max(high, y[i])];
        }
      }
      if (low > high) [low, high] = [0, 0];
      const margin = 0.05 * (high - low || Math.abs(high)) || 1;
      this.plot.y_range.setv({ start: low - margin, end: high + margin });
    }

    isShown(line) {
      return !this.set.hidden.has(line.variant) && !this.hidden.has(line.signal);
    }

    // Of the row that is nearest to the pointer.
    keyAt({ x, y }) {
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
      return best.key ?? this.set.key;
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
        if (line.kind === "points" && line.key[row] !== key) continue;
        const across = line.isPlane ? [this.chart.names[line.x[row]] ?? digits(line.x[row], 5)] : [];
        // A run that ended early, or was thinned, has no row at this very moment.
        const elsewhen = line.key[row] === key ? "" : ` (${moment(line.key[row])})`;
        line.cell.textContent = [...across, digits(line.y[row], 5)].join(", ") + elsewhen;
        marks.x.push(line.x[row]);
        marks.y.push(line.y[row]);
        marks.colour.push(this.colourOf(line));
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
      this.strip = data.strip;
      this.charts = data.charts;
      this.moment = key => data.moment.replace("{}", digits(key, 7));
      this.panels = [];
      this.grid = element("div", { className: "charts" });
      const variants = [...this.pens].map(([name, [colour]]) =>
        switchFor(name, swatch(colour), !this.hidden.has(name), on => {
          this.hidden[on ? "delete" : "add"](name);
          this.update({});
          for (const panel of this.panels) panel.rescale();
        }),
      );
      const hint = BY_TOUCH
        ? "Tap to read the values."
        : "Drag to zoom, point to read the values, and click to hold them.";
      const thinned = data.thinned ? " Long lines are thinned, with their peaks kept." : "";
      this.release = button("Release the reading", () => this.update({ isHeld: false }), { className: "release" });
      addEventListener("keydown", ({ key }) => key === "Escape" && this.update({ isHeld: false }));
      const explorer = element(
        "div",
        { className: "explorer" },
        element("div", { className: "variants" }, ...variants, ...(BY_TOUCH ? [] : [this.release])),
        this.grid,
        this.chooser(),
        element("p", { className: "hint" }, hint + thinned),
      );
      figure.prepend(explorer);
      const lines = data.charts.flatMap(chart => chart.lines.filter(line => ["line", "points"].includes(line.kind)));
      const keys = lines.map(line => numbers.subarray(...(line.key ?? line.x))).filter(each => each.length);
      const start = keys.reduce((least, each) => Math.min(least, each[0]), keys[0]?.[0] ?? 0);
      this.end = keys.reduce((most, each) => Math.max(most, each.at(-1)), start);
      this.time = this.wholeTime = { start, end: this.end > start ? this.end : start + 1 };
      for (const chart of data.charts) if (!chart.spare) this.add(chart);
      this.update({ key: Math.fround(data.first_key ?? this.end), isHeld: false });
      this.offer();
      figure.classList.add("explorable");
    }

    // A new chart's axis of time, which follows the others' and leads them.
    timeRange() {
      const range = new Bokeh.Range1d(this.time);
      range.change.connect(() => this.showTime({ start: range.start, end: range.end }));
      return range;
    }

    showTime(time) {
      if (time.start === this.time.start && time.end === this.time.end) return;
      this.time = time;
      for (const panel of this.panels.filter(each => each.overTime && each.plot)) {
        panel.plot.x_range.setv(time);
        queueMicrotask(() => panel.rescale()); // after the tool, which sets the old scale again
      }
    }

    reset() {
      this.showTime(this.wholeTime);
      for (const panel of this.panels) if (!panel.overTime) panel.view?.reset();
      this.update({ isHeld: false });
    }

    point(key) {
      if (!this.isHeld && key !== this.key) this.update({ key });
    }

    // A second click on the held row lets it go.
    hold(key) {
      this.update({ key, isHeld: !(this.isHeld && key === this.key) });
    }

    // A search, and a list of the charts that match and are not shown. Keys move in it, and only Enter adds.
    chooser() {
      const search = (this.search = element("input", { type: "search", placeholder: "Search the signals" }));
      const list = (this.list = element("select", { ariaLabel: "Add a chart" }));
      const add = () => {
        const chart = list.selectedOptions[0]?.chart;
        if (!chart) return;
        this.add(chart).refresh();
        search.value = "";
        this.offer();
        this.choice.scrollIntoView({ block: "nearest" });
      };
      let byKey = false;
      search.ariaLabel = search.placeholder;
      search.oninput = () => this.offer();
      list.onpointerdown = () => (byKey = false);
      list.onchange = () => byKey || add();
      list.onkeydown = search.onkeydown = event => {
        byKey = event.target === list;
        const move = !byKey && { ArrowDown: 1, ArrowUp: -1 }[event.key];
        if (move) list.selectedIndex = Math.min(Math.max(list.selectedIndex + move, 0), list.length - 1);
        if (event.key === "Enter") add();
        if (move || event.key === "Enter") event.preventDefault();
      };
      return (this.choice = element("p", { className: "chooser" }, search, list, button("Add", add)));
    }

    offer() {
      const words = this.search.value.toLowerCase().match(/\S+/g) ?? [];
      const left = this.charts.filter(chart => !this.panels.some(panel => panel.chart === chart));
      const found = left.filter(chart => words.every(word => chart.title.toLowerCase().includes(word)));
      const prompt = words.length ? (found.length ? [] : ["No signal matches"]) : ["Add a chart…"];
      this.list.replaceChildren(
        ...prompt.map(text => element("option", {}, text)),
        ...found.map(chart => element("option", { chart }, chart.title)),
      );
      this.choice.hidden = !left.length;
    }

    add(chart) {
      const panel = new Panel(chart, this);
      this.panels.push(panel);
      this.grid.append(panel.root);
      panel.root.panel = panel;
      whenNear(panel.root, () => panel.draw());
      return panel;
    }

    remove(panel) {
      const next = panel.root.nextElementSibling?.querySelector("button") ?? this.search;
      this.panels = this.panels.filter(each => each !== panel);
      panel.view?.remove();
      panel.root.remove();
      this.offer();
      next.focus({ preventScroll: true });
    }

    update(state) {
      Object.assign(this, state);
      this.release.disabled = !this.isHeld;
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

  // For browsers in which the style sheet cannot unfold a section on paper.
  addEventListener("beforeprint", () => {
    const folded = [...document.querySelectorAll("details:not([open])")];
    for (const each of folded) each.open = true;
    addEventListener("afterprint", () => folded.forEach(each => (each.open = false)), { once: true });
  });

  for (const source of document.querySelectorAll("figure > script")) {
    const data = JSON.parse(source.textContent);
    unpacked(data.numbers).then(numbers => new ChartSet(source.parentElement, data, numbers));
  }
})();
