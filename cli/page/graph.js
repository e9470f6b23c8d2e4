// The wait graph: boxes in ranks, placed by the browser, with the edges drawn between them afterwards.

// A node's rank is its longest distance from a waiter. Edges that close a cycle do not count.
function rankNodes({ nodes, edges }) {
  const visited = new Set();
  const finished = [];
  const visit = (node) => {
    if (visited.has(node)) return;
    visited.add(node);
    for (const edge of edges) if (edge.from === node) visit(edge.to);
    finished.unshift(node);
  };
  const places = [...nodes.keys()];
  places.filter((node) => !edges.some((edge) => edge.to === node)).forEach(visit);
  places.forEach(visit);

  const ranks = nodes.map(() => 0);
  finished.forEach((node, order) => {
    for (const edge of edges) {
      if (edge.from === node && finished.indexOf(edge.to) > order) {
        ranks[edge.to] = Math.max(ranks[edge.to], ranks[node] + 1);
      }
    }
  });
  return ranks;
}

function nodeBox(node) {
  const box = element("button", "node");
  box.dataset.kind = node.kind;
  box.classList.toggle("root", node.root);
  box.classList.toggle("cycle", node.cycle);
  if (node.root || node.cycle) box.append(element("span", "mark", node.root ? "root cause" : "in the cycle"));
  box.append(element("b", "", node.label), element("small", "", node.detail));
  if (node.any) box.append(element("small", "", "any one is enough"));
  box.addEventListener("click", () => {
    for (const other of document.querySelectorAll(".node")) other.setAttribute("aria-pressed", other === box);
    const facts = [["Kind", node.kind], ["State", node.detail], ...node.facts];
    showDetails(byId("node-details"), node.label, facts, node.stack.join("\n"));
    byId("node-details").scrollIntoView({ block: "nearest" });
  });
  return box;
}

// An edge that passes a rank gets an empty place in it, so that it never runs behind a box.
function arrangeGraph(graph) {
  const ranks = rankNodes(graph);
  const rows = Array.from({ length: Math.max(...ranks) + 1 }, () => []);
  const addPlace = (rank, box) => {
    const place = { box, before: [], position: 0 };
    rows[rank].push(place);
    return place;
  };
  const places = graph.nodes.map((node, index) => addPlace(ranks[index], nodeBox(node)));
  const routes = graph.edges.map((edge) => {
    const backward = ranks[edge.to] <= ranks[edge.from];
    const [first, last] = backward ? [edge.to, edge.from] : [edge.from, edge.to];
    const stops = [places[first]];
    for (let rank = ranks[first] + 1; rank < ranks[last]; rank++) stops.push(addPlace(rank, element("div", "bend")));
    stops.push(places[last]);
    stops.slice(1).forEach((stop, index) => stop.before.push(stops[index]));
    return { edge, backward, boxes: stops.map((stop) => stop.box) };
  });
  // Fewer edges cross if each place lies near those that lead to it.
  const pull = (place) => place.before.reduce((sum, other) => sum + other.position, 0) / (place.before.length || 1);
  for (const row of rows) {
    row.sort((a, b) => pull(a) - pull(b));
    row.forEach((place, index) => (place.position = index - row.length / 2));
  }
  return { rows, routes };
}

function svgElement(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// Works along and across the ranks, so that one piece of code serves both directions.
function edgeShape({ edge, backward, boxes }, downward) {
  const at = (along, across) => (downward ? [across, along] : [along, across]);
  const spans = boxes.map((box) => {
    const [start, side] = at(box.offsetLeft, box.offsetTop);
    const [length, width] = at(box.offsetWidth, box.offsetHeight);
    const across = side + width * (backward ? 0.9 : 0.5);
    return { enter: backward ? start + length : start, leave: backward ? start : start + length, across };
  });
  if (backward) spans.reverse();
  const head = backward ? -7 : 7;
  const end = spans.at(-1);
  let path = `M${at(spans[0].leave, spans[0].across)}`;
  spans.slice(1).forEach((span, index) => {
    const from = spans[index];
    const middle = (from.leave + span.enter) / 2;
    const stop = span === end ? span.enter - head : span.enter;
    path += `C${at(middle, from.across)} ${at(middle, span.across)} ${at(stop, span.across)}`;
    if (span !== end) path += `L${at(span.leave, span.across)}`;
  });
  const tip = [at(end.enter, end.across), at(end.enter - head, end.across - 4), at(end.enter - head, end.across + 4)];

  // A long edge has more room for its label where it passes a rank.
  const [x, y] = spans.length > 2
    ? at((spans[1].enter + spans[1].leave) / 2, spans[1].across)
    : at((spans[0].leave + end.enter) / 2, (spans[0].across + end.across) / 2);
  const oneLine = downward || spans.length > 2;
  const lines = oneLine ? [edge.kind.replaceAll("-", " ")] : edge.kind.split("-");
  const labels = lines.map((line, index) => svgElement("text", { x, y: y + (oneLine ? 3 : index * 19 - 6) }, line));
  return svgElement("g", { class: edge.cycle ? "edge cycle" : "edge" },
    svgElement("path", { d: path }), svgElement("polygon", { points: tip.join(" ") }), ...labels);
}

// Edges that leave one box side by side have the same label, so one of them can do without.
function dropCrowdedLabels(edges) {
  const placed = [];
  const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  for (const edge of edges) {
    const texts = [...edge.querySelectorAll("text")];
    const boxes = texts.map((text) => text.getBoundingClientRect());
    if (boxes.some((box) => placed.some((other) => overlap(box, other)))) texts.forEach((text) => text.remove());
    else placed.push(...boxes);
  }
}

function showGraph(graph) {
  const container = byId("graph");
  const { rows, routes } = arrangeGraph(graph);
  const drawing = svgElement("svg", { "aria-hidden": true });
  container.append(drawing, ...rows.map((row) => element("div", "rank", ...row.map((place) => place.box))));
  const draw = () => {
    container.classList.remove("downward");
    const [narrowestRank, room] = [170, container.parentElement.clientWidth];
    const downward = rows.length * narrowestRank > room || container.offsetWidth > room;
    container.classList.toggle("downward", downward);
    drawing.replaceChildren(...routes.map((route) => edgeShape(route, downward)));
    dropCrowdedLabels(drawing.children);
  };
  draw();
  new ResizeObserver(() => requestAnimationFrame(draw)).observe(container.parentElement);
}
