// Ties each figure's pointer, keys, search box and buttons to its view.

class Controls {
  constructor(figure) {
    this.part = (selector) => figure.querySelector(selector);
    for (const selector of [".toolbar", ".viewport", ".hint"]) this.part(selector).hidden = false;
    this.model = readModel(figure);
    this.viewport = this.part(".viewport");
    this.view = new View(this.model, this.viewport);
    this.listenToToolbar();
    this.listenToSearch();
    this.listenToPointer();
    this.viewport.addEventListener("keydown", (event) => this.onKey(event));
    this.viewport.addEventListener("scroll", () => this.redraw());
    matchMedia("print").addEventListener("change", () => this.draw());
    new ResizeObserver(() => this.redraw()).observe(this.viewport);
    this.draw();
  }

  draw() {
    const { view, model } = this;
    view.draw();
    const slider = this.part("[type=range]");
    slider.hidden = !view.zoomed;
    if (view.zoomed) slider.value = (view.from - model.first) / (model.last - model.first - view.span);
    this.part("[name=out]").disabled = this.part("[name=all]").disabled = !view.zoomed;
  }

  redraw() {
    this.part(".tip").hidden = true;
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.draw());
  }

  // Zoom around a position: by default the selected bar if it is in view, or else the middle.
  zoom(factor, position) {
    const { view } = this;
    position ??= view.selected && view.shows(view.selected)
      ? (Math.max(view.selected.from, view.from) + Math.min(view.selected.to, view.to)) / 2
      : view.from + view.span / 2;
    view.move(position, (position - view.from) / view.span, view.span / factor);
    this.redraw();
  }

  select(bar) {
    const details = this.part(".details");
    this.view.selected = bar;
    details.hidden = !bar;
    details.replaceChildren(...(bar ? describeBar(this.model, bar, (other) => this.visit(other)) : []));
    this.redraw();
  }

  // Select a bar, and move and zoom just enough for it to be seen.
  visit(bar) {
    const { view, viewport } = this;
    const length = bar.to - bar.from;
    const small = length > 0 && view.x(bar.to) - view.x(bar.from) < 12;
    if (small || bar.from < view.from || bar.to > view.to) {
      view.move(bar.from + length / 2, 0.5, small ? 14 * length : Math.max(view.span, 1.5 * length));
    }
    const room = viewport.clientHeight - view.axisHeight - this.model.barHeight;
    if (bar.top < viewport.scrollTop || bar.top > viewport.scrollTop + room) viewport.scrollTop = bar.top - room / 2;
    this.select(bar);
    const [rows, details] = [view.rows, this.part(".details")].map((node) => node.getBoundingClientRect().top);
    const below = rows + bar.top + this.model.barHeight + 8;
    if (below > details) scrollBy(0, below - details);
  }

  listenToToolbar() {
    const { view, model } = this;
    this.part("[name=in]").onclick = () => this.zoom(2);
    this.part("[name=out]").onclick = () => this.zoom(1 / 2);
    this.part("[name=all]").onclick = () => this.zoom(0);
    this.part("[type=range]").oninput = ({ target }) => {
      view.move(model.first + target.value * (model.last - model.first - view.span), 0, view.span);
      this.redraw();
    };
  }

  listenToSearch() {
    const [input, output] = [this.part("[type=search]"), this.part("output")];
    let [found, index] = [[], -1];
    input.oninput = () => {
      const query = input.value.trim();
      [found, index] = [query ? matchingJobs(this.model, query) : [], -1];
      this.view.matches = query ? new Set(found) : null;
      const count = found.length === 1 ? "1 job; Enter goes to it" : `${found.length} jobs; Enter steps through them`;
      output.textContent = found.length ? count : query ? "no such job on the chart" : "";
      if (query) this.select(null);
      this.redraw();
    };
    input.onkeydown = ({ key, shiftKey }) => {
      if (key !== "Enter" || !found.length) return;
      index = (shiftKey ? Math.max(index, 0) - 1 + found.length : index + 1) % found.length;
      output.textContent = `${index + 1} of ${found.length}`;
      this.visit(found[index].bars[0]);
    };
  }

  // The bar, and the run of phases or the step of a gauge, that an event points at, and its position in time.
  pointed({ clientX, clientY }) {
    const { view } = this;
    const frame = view.rows.getBoundingClientRect();
    const [x, y] = [clientX - frame.left, clientY - frame.top - 4];
    const position = Math.min(Math.max(view.position(x), view.from), view.to);
    if (x < view.left - 4) return { position };
    const bar = clientY > view.axis.getBoundingClientRect().bottom ? view.barAt(x, y) : null;
    const band = this.model.bands.find((band) => band.from <= position && position <= band.to);
    return { position, bar, band: band ?? view.readingAt(x, y) };
  }

  hover(event) {
    const { bar, band } = this.pointed(event);
    const tip = this.part(".tip");
    this.viewport.classList.toggle("over", Boolean(bar));
    tip.hidden = !bar && !band;
    if (tip.hidden) return;
    tip.replaceChildren(...(bar ? describeBar(this.model, bar) : [band.label]));
    const place = (at, size, room) => `${Math.max(at + 16 + size < room ? at + 16 : at - 16 - size, 4)}px`;
    tip.style.left = place(event.clientX, tip.offsetWidth, document.documentElement.clientWidth);
    tip.style.top = place(event.clientY, tip.offsetHeight, innerHeight);
  }

  listenToPointer() {
    const { view, viewport } = this;
    const pan = (from, pixels) => {
      view.move(from + (pixels / (view.right - view.left)) * view.span, 0, view.span);
      this.redraw();
    };
    let press = null;
    const release = () => {
      press = null;
      viewport.classList.remove("dragged");
    };
    viewport.onpointerdown = (event) => {
      const onScrollbar = event.target === viewport && event.offsetX >= viewport.clientWidth;
      if (event.button !== 0 || onScrollbar) return;
      press = { x: event.clientX, from: view.from, moved: false };
      viewport.setPointerCapture(event.pointerId);
    };
    viewport.onpointermove = (event) => {
      if (!press) return this.hover(event);
      press.moved ||= Math.abs(event.clientX - press.x) > 4;
      viewport.classList.toggle("dragged", press.moved);
      if (press.moved) pan(press.from, press.x - event.clientX);
    };
    viewport.onpointerup = (event) => {
      if (press && !press.moved) this.select(this.pointed(event).bar ?? null);
      release();
    };
    viewport.onpointercancel = release;
    viewport.onpointerleave = () => { this.part(".tip").hidden = true; };
    viewport.ondblclick = (event) => this.zoom(3, this.pointed(event).position);
    viewport.addEventListener("wheel", (event) => {
      const pixels = event.deltaMode ? 30 : 1;
      const sideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
      if (event.ctrlKey || event.metaKey) {
        this.zoom(Math.exp(-Math.min(Math.max(event.deltaY * pixels, -50), 50) / 100), this.pointed(event).position);
      } else if (sideways && view.zoomed) {
        pan(view.from, (event.deltaX || event.deltaY) * pixels);
      } else {
        return; // the plain wheel scrolls, as everywhere
      }
      event.preventDefault();
    }, { passive: false });
  }

  // Go to the next bar of the row, or to the nearest bar of the next row that has any.
  step(along, across) {
    const bar = this.view.selected;
    const rows = this.model.rows.filter((row) => row.bars.length);
    let next = rows[0]?.bars[0];
    if (bar && along) next = bar.row.bars[bar.row.bars.indexOf(bar) + along];
    if (bar && across) {
      const nearer = (a, b) => (Math.abs(b.from - bar.from) < Math.abs(a.from - bar.from) ? b : a);
      next = rows[rows.indexOf(bar.row) + across]?.bars.reduce(nearer);
    }
    if (next) this.visit(next);
  }

  onKey(event) {
    const action = {
      "+": () => this.zoom(2), "=": () => this.zoom(2), "-": () => this.zoom(1 / 2), 0: () => this.zoom(0),
      ArrowLeft: () => this.step(-1, 0), ArrowRight: () => this.step(1, 0),
      ArrowUp: () => this.step(0, -1), ArrowDown: () => this.step(0, 1),
      Escape: () => this.select(null),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}

const controls = new Map([...document.querySelectorAll("figure")].map((figure) => [figure.id, new Controls(figure)]));
document.getElementById("violations")?.addEventListener("click", ({ target }) => {
  if (!target.matches("button")) return;
  const schedule = controls.get("schedule");
  schedule.viewport.scrollIntoView({ block: "nearest" });
  schedule.visit(schedule.model.bars.findLast((bar) => bar.faults.includes(Number(target.value))));
});
