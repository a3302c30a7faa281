// The Sankey diagram of one point. A loop is unrolled: a flow that closes it ends at a second copy of its
// destination, so every flow runs from left to right.

const MOST_PLACES = 12; // in one stage, before the smallest are drawn as one
const flowView = { detail: "main sites", filters: new Map() };

// The rows of a variable at a point, or null where the page was too large to hold that point.
function rowsAt(variable, point) {
  const at = data.explorer.kept.indexOf(point);
  if (at < 0) return null;
  return Array.from({ length: variable.stops[at] - variable.starts[at] }, (_, row) => variable.starts[at] + row);
}

const memberAt = (key, row) => key.members[key.codes[row]];
const variableOf = flow => data.explorer.variables.find(variable => variable.name === flow.variable);
const otherKeys = flow => variableOf(flow).keys.filter((_, at) => at !== flow.origin.key && at !== flow.destination.key);

function shipments(point) {
  return data.explorer.flows.flatMap(flow => {
    const variable = variableOf(flow);
    const filtered = otherKeys(flow).filter(key => flowView.filters.has(key.stage));
    const place = (end, row) => ({ stage: end.stage, member: end.key === null ? null : memberAt(variable.keys[end.key], row) });
    return (rowsAt(variable, point) ?? [])
      .filter(row => filtered.every(key => memberAt(key, row) === flowView.filters.get(key.stage)))
      .map(row => {
        const ends = [place(flow.origin, row), place(flow.destination, row)], value = variable.values[row];
        if (value < 0) ends.reverse();
        return { flow, from: ends[0], to: ends[1], value: Math.abs(value), reversed: value < 0 };
      });
  });
}

// Returns a function that names a place, giving one name to all those that are too small to draw apart.
function placeNames(every) {
  const volumes = new Map();
  for (const { from, to, value } of every) {
    for (const { stage, member } of [from, to].filter(place => place.member !== null)) {
      if (!volumes.has(stage)) volumes.set(stage, new Map());
      volumes.get(stage).set(member, (volumes.get(stage).get(member) ?? 0) + value);
    }
  }
  const apart = new Map([...volumes].map(([stage, members]) => {
    const largest = [...members.keys()].sort((a, b) => members.get(b) - members.get(a));
    const crowded = flowView.detail === "main sites" && largest.length > MOST_PLACES;
    return [stage, new Set(crowded ? largest.slice(0, MOST_PLACES - 1) : largest)];
  }));
  return ({ stage, member }) => {
    if (member === null || flowView.detail === "stages") return stage;
    const own = apart.get(stage);
    return own.has(member) ? `${stage} ${member}` : `${stage}: ${volumes.get(stage).size - own.size} others`;
  };
}

function network(point) {
  const every = shipments(point), name = placeNames(every);
  const merged = new Map();
  for (const { flow, from, to, value, reversed } of every) {
    const id = JSON.stringify([flow.variable, name(from), name(to)]);
    if (!merged.has(id)) merged.set(id, { flow, from, to, reversed, value: 0 });
    merged.get(id).value += value;
  }

  const nodes = [], numbers = new Map();
  const node = (place, again) => {
    const label = name(place) + (again ? " ↩" : "");
    if (!numbers.has(label)) numbers.set(label, nodes.push({ label, stage: place.stage, onward: new Set() }) - 1);
    return numbers.get(label);
  };
  const reaches = (start, goal) => {
    const reached = new Set([start]);
    for (const at of reached) nodes[at].onward.forEach(next => reached.add(next));
    return reached.has(goal);
  };
  // Cycles between stages are known from the model. One within a stage depends on the values, and the smallest
  // of its flows is the one that turns back.
  const links = [...merged.values()].sort((a, b) => a.reversed - b.reversed || b.value - a.value).map(link => {
    const source = node(link.from, false), ahead = numbers.get(name(link.to));
    const again = link.flow.closes_loop || (ahead !== undefined && reaches(ahead, source));
    const target = node(link.to, again);
    nodes[source].onward.add(target);
    return { ...link, source, target, again };
  });
  return { nodes, links };
}

function drawFlows(point) {
  const { flows, kept } = data.explorer, { nodes, links } = network(point), plot = byId("flow-plot");
  const stages = [...new Set(flows.flatMap(flow => [flow.origin.stage, flow.destination.stage]))];
  const colour = stage => data.palette[stages.indexOf(stage) % data.palette.length];
  const describe = ({ flow, source, target, value }) => [
    `${flow.variable}: ${number(value)}`, `${nodes[source].label} → ${nodes[target].label}`, variableOf(flow).about,
  ].filter(Boolean).map(safe).join("<br>");
  const sankey = {
    type: "sankey", valueformat: ",.6~r", textfont: { size: 12, color: INK },
    node: {
      label: nodes.map(node => safe(node.label)), color: nodes.map(node => colour(node.stage)),
      align: "left", pad: 14, thickness: 14, line: { width: 0 }, hovertemplate: "%{label}<br>%{value}<extra></extra>",
    },
    link: {
      source: links.map(link => link.source), target: links.map(link => link.target), value: links.map(link => link.value),
      color: links.map(link => `${colour(link.from.stage)}55`),
      customdata: links.map(describe), hovertemplate: "%{customdata}<extra></extra>",
    },
  };
  const tallest = Math.max(0, ...stages.map(stage => nodes.filter(node => node.stage === stage).length));
  plot.style.height = `${Math.max(400, 100 + 30 * tallest)}px`;
  const chosen = [...flowView.filters].map(([stage, member]) => `, ${stage} ${member}`).join("");
  const layout = { ...baseLayout(`${pointName(point)}${chosen}`), height: parseInt(plot.style.height) };
  if (!links.length) {
    const text = kept.includes(point) ? "Nothing flows here." : "This point's values are in solutions/: the page is too large for them.";
    Object.assign(layout, { xaxis: { visible: false }, yaxis: { visible: false }, annotations: [{ text, showarrow: false }] });
  }
  byId("flow-note").textContent = [
    links.some(link => link.again) && "↩ marks a place that is drawn a second time, where the loop closes.",
    "Widths are in each variable's own unit: point at a band for its value.",
    flowView.filters.size && "A variable without the chosen index is shown in full.",
    flows[0].guessed && "Directions are guessed from the order of the indices: to set them, write "
      + "“flow: ORIGIN -> DESTINATION” in each variable's comment.",
  ].filter(Boolean).join(" ");
  // A new plot each time: plotly would animate between two networks whose nodes have nothing to do with each other.
  return Plotly.newPlot(plot, links.length ? [sankey] : [], layout, { ...CONFIG, displayModeBar: false });
}

function setUpFlows(redraw) {
  const choices = new Map();
  for (const key of data.explorer.flows.flatMap(otherKeys)) {
    choices.set(key.stage, new Set([...choices.get(key.stage) ?? [], ...key.members]));
  }
  const control = (name, options, choose) => {
    const select = element("select", {}, ...options.map(text => element("option", {}, text)));
    select.addEventListener("change", () => { choose(select.selectedIndex); redraw(); });
    byId("flow-controls").append(element("label", {}, `${name} `, select));
  };
  for (const [stage, members] of [...choices].filter(([, members]) => members.size > 1)) {
    const sorted = [...members].sort(naturally);
    control(stage, ["all", ...sorted], at => at ? flowView.filters.set(stage, sorted[at - 1]) : flowView.filters.delete(stage));
  }
  const details = ["main sites", "every site", "stages"];
  control("Show", details, at => { flowView.detail = details[at]; });
}
