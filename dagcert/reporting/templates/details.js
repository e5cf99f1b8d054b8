// What is said of one bar: its times, its job's copies, and where its inputs came from. Names only ever become text nodes.

const TIP_ITEMS = 5;

function element(tag, classes, ...children) {
  const node = document.createElement(tag);
  if (classes) node.className = classes;
  node.append(...children);
  return node;
}

function listing(heading, items, most, describe) {
  const list = element("ul", "");
  for (const item of items.slice(0, most)) list.append(element("li", "", ...describe(item)));
  if (items.length > most) list.append(element("li", "", `and ${items.length - most} more`));
  return element("div", "", element("h4", "", heading), list);
}

// With `visit`, all items are listed, and the names of other bars are buttons that call it.
function describeBar(model, bar, visit) {
  const most = visit ? Infinity : TIP_ITEMS;
  const link = (text, other) => {
    if (!visit || other === bar) return element("b", "", text);
    return Object.assign(element("button", "", text), { type: "button", onclick: () => visit(other) });
  };
  const { job, row } = bar;
  const traits = [row.traits, row.host && `host ${row.host}`].filter(Boolean).join(", ");
  const summary = element("div", "",
    element("h3", "", job.name),
    element("p", "", `${bar.start} to ${bar.end} on ${row.name}${traits && ` (${traits})`}`),
    element("p", "", bar.takes === null ? bar.basis : `${bar.basis}, takes ${bar.takes}`));
  if (bar.needs) summary.append(element("p", "", `needs ${bar.needs}`));
  if (bar.slack !== null) summary.append(element("p", "", `slack ${bar.slack}`));
  if (bar.kind === "key") summary.append(element("p", "", element("b", "", model.highlight)));
  const copies = listing(job.bars.length > 1 ? `${job.bars.length} copies` : "1 copy", job.bars, most,
    (copy) => [link(copy.row.name, copy), `, ${copy.start} to ${copy.end}`]);
  const none = row.known ? "No inputs" : "Its inputs cannot be timed";
  const inputs = listing(bar.inputs.length ? "Inputs" : none, model.inputsOf(bar), most,
    ({ name, source, arrival, transfer }) => {
      if (!source) return [element("b", "", name), element("span", "alarm", " never arrives")];
      if (source.row === row) return [link(name, source), ` on this machine, ready at ${arrival}`];
      const from = [link(name, source), ` from ${source.row.name}`];
      if (row.host && source.row.host === row.host) return [...from, ` on this host, ready at ${arrival}`];
      return [...from, `, arrives at ${arrival} after a transfer of ${transfer}`];
    });
  if (!bar.faults.length) return [summary, copies, inputs];
  const message = (number) => document.getElementById(`violation-${number}`).querySelector("span").textContent;
  const faults = listing("Violations", bar.faults, most,
    (number) => [element("span", "alarm", `${number}. `), message(number)]);
  return [summary, copies, inputs, faults];
}
