// The data that page.py wrote into a figure, as objects. Floats place the shapes; every printed time is a text.

function readModel(figure) {
  const data = JSON.parse(figure.querySelector("script").textContent);
  const text = (index) => (index === null ? null : data.texts[index]);
  const rows = data.rows.map(([name, traits, host, known, label, note, top, height]) => (
    { name, traits, host, known, label, note, top, height, bars: [] }));
  const jobs = new Map();
  const bars = data.bars.map((fields) => {
    const [job, row, top, kind, from, to, instant, start, end, takes, basis, faults, badge, inputs, needs, slack, wings, hue] =
      fields;
    if (!jobs.has(job)) jobs.set(job, { name: text(job), key: searchKey(text(job)), bars: [] });
    const bar = {
      job: jobs.get(job), row: rows[row], top, kind, hue, instant, faults, badge, inputs, basis: text(basis),
      from: Math.min(from, to), to: Math.max(from, to), start: text(start), end: text(end), takes: text(takes),
      needs: text(needs), slack: text(slack),
    };
    bar.wings = wings.map(([from, to, top, height, apart]) => ({ bar, from, to, top, height, apart }));
    bar.job.bars.push(bar);
    bar.row.bars.push(bar);
    return bar;
  });
  return {
    ...data, rows, bars,
    jobs: [...jobs.values()],
    wings: bars.flatMap((bar) => bar.wings),
    gauges: data.gauges.map(([label, note, title, capacity, top, base, limit, levels]) => ({
      name: label, label, note, top, height: base - top, base, limit, title: text(title), capacity: text(capacity),
      steps: levels.slice(0, -1).map(([from, level, over, start, held], index) => (
        { from, to: levels[index + 1][0], level, over, start: text(start), end: text(levels[index + 1][3]), held: text(held) })),
    })),
    headings: data.headings.map(([text, top, height]) => ({ text, top, height })),
    lines: data.lines.map(([kind, at, label]) => ({ kind, at, label })),
    bands: data.bands.map(([kind, from, to, label]) => ({ kind, from, to, label })),
    inputsOf: (bar) => bar.inputs.map(([job, source, arrival, transfer]) => ({
      name: text(job), source: source === null ? null : bars[source], arrival: text(arrival), transfer: text(transfer),
    })),
  };
}

function searchKey(name) {
  return name.normalize("NFC").toLowerCase();
}

// The jobs whose names contain the query, with an exact match first.
function matchingJobs(model, query) {
  const key = searchKey(query);
  return model.jobs.filter((job) => job.key.includes(key)).sort((a, b) => (b.key === key) - (a.key === key));
}
