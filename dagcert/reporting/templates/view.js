// Draws the visible part of a chart. Bars of one kind share paths, so that tens of thousands stay fast.

const DEEPEST_ZOOM = 1e-12; // of the largest time: floats can tell no more apart
const SHAPES_PER_PATH = 50; // both an element per bar and one path for all are slow to paint
const MOST_MARKS = 400; // arrows, outlines or badges; more would hide the chart
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = '12px system-ui, "Segoe UI", Helvetica, Arial, sans-serif';

function shape(parent, tag, classes, attributes = {}) {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries({ class: classes, ...attributes })) node.setAttribute(name, value);
  return parent.appendChild(node);
}

function path(parent, classes, parts) {
  for (let index = 0; index < parts.length; index += SHAPES_PER_PATH) {
    shape(parent, "path", classes, { d: parts.slice(index, index + SHAPES_PER_PATH).join("") });
  }
}

function label(parent, classes, x, y, text) {
  if (text) shape(parent, "text", classes, { x, y }).textContent = text;
}

function box(x, y, width, height) {
  return `M${x.toFixed(1)} ${y}h${width.toFixed(1)}v${height}h${(-width).toFixed(1)}z`;
}

// As much of a text as fits, or nothing if too little does.
function fitted(text, room) {
  if (room < 7) return "";
  const full = ruler.measureText(text).width;
  if (full <= room) return text;
  const letters = [...text];
  const kept = letters.slice(0, Math.floor((letters.length * room) / full));
  while (kept.length > 2 && ruler.measureText(`${kept.join("")}…`).width > room) kept.pop();
  return kept.length > 2 ? `${kept.join("")}…` : "";
}

class View {
  constructor(model, viewport) {
    this.model = model;
    this.viewport = viewport;
    [this.axis, this.rows] = viewport.children;
    [this.from, this.to] = [model.first, model.last];
    this.selected = null;
    this.matches = null; // the jobs that a search found
    this.axisHeight = 24 + 18 * model.lines.length + (model.bands.length ? 22 : 0);
    this.axis.setAttribute("height", this.axisHeight);
    this.rows.setAttribute("height", model.height + 4);
  }

  get span() { return this.to - this.from; }
  get zoomed() { return this.from > this.model.first || this.to < this.model.last; }
  x(position) { return this.left + ((position - this.from) / this.span) * (this.right - this.left); }
  position(x) { return this.from + ((x - this.left) / (this.right - this.left)) * this.span; }
  clamped(position) { return Math.min(Math.max(this.x(position), this.left), this.right); }
  shows(item) { return item.to >= this.from && item.from <= this.to; }
  spans(item, x) { return this.x(item.from) <= x && x <= this.x(item.to); }
  labels(item) { return item.top >= this.upper && item.top <= this.lower; } // text is slow, so only where it is seen

  // Show `span` of time, with `position` at the given share of the width.
  move(position, share, span) {
    const { first, last } = this.model;
    span = Math.max(span, DEEPEST_ZOOM * Math.max(-first, last));
    if (span >= (last - first) * 0.999) {
      [this.from, this.to] = [first, last];
    } else {
      this.from = Math.min(Math.max(position - share * span, first), last - span);
      this.to = this.from + span;
    }
  }

  // A bar's left edge and width. Wide bars keep a gap between them, and none is too thin to see.
  extent(bar) {
    const left = this.clamped(bar.from);
    const width = this.clamped(bar.to) - left;
    return [left, Math.max(width > 4 ? width - 1.5 : width, 1)];
  }

  // The bar at a point of the rows, or one within a few pixels.
  barAt(x, y) {
    const row = this.model.rows.find((row) => y >= row.top && y < row.top + row.height);
    let [best, least] = [null, 4];
    for (const bar of row?.bars ?? []) {
      if (!this.shows(bar) || y < bar.top - 3 || y > bar.top + this.model.barHeight + 3) continue;
      const away = Math.max(this.clamped(bar.from) - x, x - this.clamped(bar.to), 0) - (bar.instant ? 4 : 0);
      if (away <= least) [best, least] = [bar, away];
    }
    const covers = (wing) => y >= wing.top && y <= wing.top + wing.height && this.spans(wing, x);
    return best ?? this.model.wings.find(covers)?.bar ?? null;
  }

  // What a gauge shows at a point of the rows, as a label.
  readingAt(x, y) {
    const gauge = this.model.gauges.find((gauge) => y >= gauge.top && y <= gauge.base);
    const step = gauge?.steps.find((step) => this.spans(step, x));
    return step && { label: `${gauge.title}: ${step.held} of ${gauge.capacity}, from ${step.start} to ${step.end}` };
  }

  draw() {
    const { model, axis, rows, viewport } = this;
    this.width = viewport.clientWidth;
    const beyond = matchMedia("print").matches ? Infinity : 200;
    [this.upper, this.lower] = [viewport.scrollTop - beyond, viewport.scrollTop + viewport.clientHeight + beyond];
    this.left = Math.min(model.gutter, this.width * 0.4);
    this.right = Math.max(this.width - 14, this.left + 1);
    axis.setAttribute("viewBox", `0 0 ${this.width} ${this.axisHeight}`);
    rows.setAttribute("viewBox", `0 -4 ${this.width} ${model.height + 4}`);
    axis.replaceChildren();
    rows.replaceChildren();
    this.drawRows();
    this.drawBands();
    this.drawTicks();
    this.drawHeadings();
    this.drawGauges(shape(rows, "g", "gauges"));
    const bars = model.rows.flatMap((row) => row.bars.filter((bar) => this.shows(bar)));
    const found = this.matches ? bars.filter((bar) => this.matches.has(bar.job)) : bars;
    const dimming = this.matches && !this.selected; // a selected job's surroundings should be readable
    if (dimming) this.drawBars(shape(rows, "g", "dimmed"), bars.filter((bar) => !this.matches.has(bar.job)));
    this.drawBars(shape(rows, "g", "bars"), dimming ? found : bars);
    if (this.matches && found.length <= MOST_MARKS) this.drawOutlines("outline", found);
    this.drawLines();
    if (this.selected) this.drawSelection(this.selected);
    this.drawBadges(bars.filter((bar) => bar.badge && this.labels(bar)));
  }

  drawRows() {
    const { model, rows } = this;
    const stripes = model.rows.filter((_, index) => index % 2 === 0);
    path(rows, "stripe", stripes.map((row) => box(0, row.top, this.width, row.height)));
    for (const row of [...model.rows, ...model.gauges].filter((row) => this.labels(row))) {
      const y = row.top + row.height / 2 + 4;
      const note = this.left < model.gutter ? fitted(row.note.replace("speed ", "×"), this.left / 2) : row.note;
      const room = this.left - 22 - ruler.measureText(note).width;
      label(rows, "strong", 6, y, this.left < model.gutter ? fitted(row.name, room / 1.1) : row.label);
      label(rows, "faint end", this.left - 12, y, note);
    }
  }

  drawHeadings() {
    for (const { text, top, height } of this.model.headings.filter((heading) => this.labels(heading))) {
      path(this.rows, "heading", [box(0, top + 4, this.width, height - 6)]);
      label(this.rows, "strong", 6, top + height - 8, text);
    }
  }

  drawGauges(group) {
    for (const { steps, base, limit } of this.model.gauges) {
      const shown = steps.filter((step) => this.shows(step));
      const outline = shown.map((step) => `H${this.clamped(step.from).toFixed(1)}V${step.level}`).join("");
      path(group, "grid", [`M${this.left} ${base}H${this.right}`]);
      if (outline) path(group, "use", [`M${this.left} ${base}${outline}H${this.clamped(shown.at(-1).to)}V${base}z`]);
      path(group, "excess", shown.filter((step) => step.over).map(({ from, to, level }) => (
        box(this.clamped(from), level, Math.max(this.clamped(to) - this.clamped(from), 2), Math.max(limit - level, 3)))));
      path(group, "capacity", [`M${this.left} ${limit}H${this.right}`]);
    }
  }

  drawBands() {
    const { model, axis, rows } = this;
    if (!model.bands.length) return;
    const top = this.axisHeight - 42;
    label(axis, "faint", 6, top + 13, "phases");
    for (const kind of ["load", "height", "chain"]) {
      const spans = model.bands.filter((band) => band.kind === kind && this.shows(band))
        .map((band) => [this.clamped(band.from), Math.max(this.clamped(band.to) - this.clamped(band.from), 0.5)]);
      path(rows, `${kind} tint`, spans.map(([x, width]) => box(x, 0, width, model.height)));
      for (const classes of [kind, `${kind}-pattern`]) path(axis, classes, spans.map(([x, w]) => box(x, top, w, 18)));
    }
    const count = this.span / model.period; // of the phases in view
    if (!(count < (this.right - this.left) / 8)) return;
    const first = Math.ceil(this.from / model.period);
    const borders = Array.from({ length: Math.ceil(count) }, (_, index) => this.x((first + index) * model.period));
    path(axis, "divider", borders.filter((x) => x > this.left && x < this.right).map((x) => `M${x} ${top}v18`));
  }

  drawTicks() {
    const { model, axis, rows } = this;
    const digits = Math.max(Math.log10(Math.max(-this.from, this.to) / this.span), 0, Math.log10(Math.abs(this.to)));
    const least = (this.span * (70 + 7 * digits)) / (this.right - this.left);
    const power = 10 ** Math.floor(Math.log10(least));
    const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
    const decimals = Math.max(0, -Math.floor(Math.log10(step) + 0.01));
    const grid = [];
    label(axis, "faint", 6, this.axisHeight - 6, model.caption);
    for (let index = Math.ceil(this.from / step); index * step <= this.to; index++) {
      const [x, text] = [this.x(index * step), (index * step).toFixed(decimals)];
      const half = ruler.measureText(text).width / 2;
      grid.push(`M${x.toFixed(1)} -4V${model.height}`);
      if (x + half < this.width && x - half > 12 + ruler.measureText(model.caption).width) {
        label(axis, "faint middle", x, this.axisHeight - 6, text);
      }
    }
    path(rows, "grid", grid);
  }

  drawBars(group, bars) {
    const tall = this.model.barHeight;
    const band = Math.floor(tall / 4);
    const wings = ["plain", "key", "fault"].flatMap((kind) => [`${kind} wing thin`, `${kind} wing`]);
    const layers = [...wings, "plain thin", "plain", "key thin", "key", "fault thin", "fault", "copy"];
    const instants = ["instant plain", "instant key", "instant fault"];
    const hued = bars.filter((bar) => bar.hue).flatMap((bar) => [`${bar.kind} thin${bar.hue}`, bar.kind + bar.hue]);
    const parts = Object.fromEntries([...hued, ...layers, ...instants].map((classes) => [classes, []]));
    const names = [];
    for (const bar of bars) {
      const [x, width] = this.extent(bar);
      const copied = bar.job.bars.length > 1;
      if (bar.instant) parts[`instant ${bar.kind}`].push(`M${x} ${bar.top}l4 ${tall / 2}l-4 ${tall / 2}l-4 ${-tall / 2}z`);
      else parts[`${bar.kind}${width < 3 ? " thin" : ""}${bar.hue}`].push(box(x, bar.top, width, tall));
      if (copied) parts.copy.push(box(x, bar.top + tall - band, width, band));
      for (const wing of bar.wings.filter((wing) => this.shows(wing))) {
        const [left, span] = this.extent(wing);
        parts[`${bar.kind} wing${span < 3 ? " thin" : ""}`].push(box(left, wing.top, span, wing.height));
        if (wing.apart && span > 10 && wing.height > 12 && this.labels(wing)) {
          names.push(["middle faint", left + span / 2, wing.top + wing.height / 2 + 4, fitted(bar.job.name, span - 5)]);
        }
      }
      if (width > 10 && this.labels(bar)) {
        const indent = bar.badge ? 12 : 0;
        const y = bar.top + tall / 2 + 4 - (copied ? band / 2 - 0.5 : 0);
        names.push([`middle on-${bar.hue ? "hue" : bar.kind}`, x + (width + indent) / 2, y, fitted(bar.job.name, width - 5 - indent)]);
      }
    }
    for (const [classes, shapes] of Object.entries(parts)) path(group, classes, shapes);
    for (const name of names) label(group, ...name);
  }

  drawOutlines(classes, bars) {
    const outlines = bars.flatMap((bar) => [bar, ...bar.wings]).filter((part) => this.shows(part)).map((part) => {
      const [x, width] = this.extent(part);
      return box(x - 2, part.top - 2, width + 4, (part.height ?? this.model.barHeight) + 4);
    });
    path(this.rows, "halo", outlines);
    path(this.rows, classes, outlines);
  }

  drawLines() {
    this.model.lines.forEach((line, tier) => {
      const [x, y] = [this.clamped(line.at), 14 + 18 * tier];
      const text = line.at < this.from ? `← ${line.label}` : line.at > this.to ? `${line.label} →` : line.label;
      const after = x - 1.15 * ruler.measureText(text).width < 12;
      label(this.axis, after ? "strong" : "strong end", x + (after ? 6 : -6), y, text);
      if (text !== line.label) return;
      if (line.kind === "bound") path(this.rows, "halo", [`M${x} 0V${this.model.height}`]);
      path(this.rows, line.kind, [`M${x} -4V${this.model.height}`]);
      path(this.axis, line.kind, [`M${x} ${y - 11}v16`]);
    });
  }

  // The selected bar, its job's other copies, and an arrow from each bar that supplies it.
  drawSelection(bar) {
    this.drawOutlines("outline sibling", bar.job.bars.filter((other) => other !== bar));
    this.drawOutlines("outline", [bar]);
    if (bar.from < this.from || bar.from > this.to) return;
    const middle = this.model.barHeight / 2;
    const [x, y] = [this.x(bar.from), bar.top + middle];
    const sources = this.model.inputsOf(bar).map((input) => input.source).filter(Boolean).slice(0, MOST_MARKS);
    const tails = sources.map((source) => [this.clamped(source.to), source.top + middle]);
    const curves = tails.map(([x0, y0]) => (y0 === y
      ? `M${x0} ${y}Q${(x0 + x) / 2} ${y - Math.min(Math.abs(x - x0) / 3, 2 * middle + 8)} ${x - 4} ${y}`
      : `M${x0} ${y0}C${x0 + 30} ${y0} ${x - 40} ${y} ${x - 4} ${y}`));
    path(this.rows, "halo", curves);
    path(this.rows, "arrow", curves);
    path(this.rows, "head", tails.map(([x0, y0]) => `M${x0 - 3.5} ${y0}a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0 -7 0`));
    if (tails.length) path(this.rows, "head", [`M${x + 2} ${y}l-10 -5.5v11z`]);
  }

  // The numbers of the violations, as far as there is room for them.
  drawBadges(bars) {
    const taken = new Map();
    const spacing = bars.length > MOST_MARKS ? 160 : 0;
    for (const bar of bars) {
      const [x, width] = [this.clamped(bar.from) - 3, 9 + 7 * bar.badge.length];
      if (x < (taken.get(bar.top) ?? -Infinity)) continue;
      taken.set(bar.top, x + width + spacing);
      shape(this.rows, "rect", "badge", { x, y: bar.top - 6, width, height: 16, rx: 8 });
      label(this.rows, "on-badge middle", x + width / 2, bar.top + 5.5, bar.badge);
    }
  }
}
