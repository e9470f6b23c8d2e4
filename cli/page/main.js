// Fills the page from its data.

function badge({ id, severity }) {
  return element("span", ["error", "warning"].includes(severity) ? `badge ${severity}` : "badge", id);
}

function showHeader(data) {
  document.title = `Signalbox: ${data.cause}`;
  byId("cause").textContent = data.cause;
  const headline = data.id ? data : data.trace?.findings[data.trace.messages[0]?.[0]];
  if (headline) byId("badge").replaceWith(badge(headline));
  const events = data.trace && `${formatCount(data.trace.events)} events in ${formatTime(data.trace.end)}`;
  const origin = [data.program, data.pid && `process ${data.pid}`, data.device, events];
  byId("origin").textContent = origin.filter(Boolean).join(" \u00b7 ");
  if (data.trace?.dropped) {
    byId("dropped").hidden = false;
    byId("dropped").textContent = `${formatCount(data.trace.dropped)} events were dropped, so the timeline and the ` +
      "totals are incomplete. The trace reached trace_limit_mb, or the disk did not keep up.";
  }
}

function costRow(cost, trace, timeline) {
  const track = trace.tracks[cost.track];
  const signallers = cost.signallers.slice(0, 3).map((signaller) => trace.tracks[signaller].name);
  if (cost.signallers.length > 3) signallers.push(`${cost.signallers.length - 3} more`);
  const unfinished = `${signallers.length ? "; " : ""}${formatCount(cost.unfinished)} never ended`;
  const share = element("div", track.queue ? "share queue" : "share");
  share.style.width = `${Math.min(100, (100 * cost.total) / trace.end)}%`;
  return element("tr", "",
    element("td", "", track.name, " ", element("small", "", track.queue ? "held batches" : cost.call)),
    element("td", "", cost.waitedFor),
    element("td", "", signallers.join(", "), cost.unfinished ? element("span", "unfinished", unfinished) : ""),
    element("td", "number", formatCount(cost.count)),
    element("td", "number", linkButton(formatTime(cost.longest), () => timeline.reveal(cost.longestSlice))),
    element("td", "number", formatTime(cost.total)),
    element("td", "", share));
}

function showCosts(trace, timeline) {
  const show = (count) => {
    const costs = trace.costs.slice(0, count);
    byId("costs").replaceChildren(...costs.map((cost) => costRow(cost, trace, timeline)));
    const note = byId("costs-note");
    note.replaceChildren("Click a longest wait to see it on the timeline. ");
    if (costs.length < trace.costCount) note.append(`${costs.length} of ${formatCount(trace.costCount)} shown. `);
    if (costs.length < trace.costs.length) note.append(linkButton("Show more", () => show(Infinity)));
  };
  show(10);
  byId("costs-section").hidden = trace.costs.length === 0;
}

// The first of an ID, and its other wordings folded away.
function messageGroup(messages) {
  const mostWordings = 20;
  const [first, ...others] = new Set(messages.map((message) => message.text));
  const times = messages.length > 1 ? element("small", "", `${formatCount(messages.length)} times`) : "";
  const group = element("div", "message", badge(messages[0]), times, element("pre", "", first));
  if (others.length === 0) return group;
  const listed = others.length > mostWordings ? `; the first ${mostWordings}` : "";
  group.append(element("details", "", element("summary", "", `${formatCount(others.length)} in other words${listed}`),
    ...others.slice(0, mostWordings).map((text) => element("pre", "", text))));
  return group;
}

function showMessages(data) {
  const mostGroups = 100;
  const own = data.message ? [{ id: data.id, severity: data.severity, text: data.message }] : [];
  const isOwn = (finding) => data.message && finding.text.startsWith(data.message);
  const traced = (data.trace?.messages ?? []).map((group) => group.map((place) => data.trace.findings[place]));
  const withOwn = traced.find((group) => group[0].id === data.id) ?? [];
  const first = own.concat(withOwn.filter((finding) => !isOwn(finding)));
  const groups = [first, ...traced.filter((group) => group !== withOwn)].filter((group) => group.length > 0);
  byId("messages").append(...groups.slice(0, mostGroups).map(messageGroup));
  if (groups.length > mostGroups) {
    byId("messages-note").textContent = `The worst ${mostGroups} of ${formatCount(groups.length)} kinds.`;
  }
  byId("messages-section").hidden = groups.length === 0;
  // What the headline speaks of comes first.
  if (!data.stuck && groups[0]?.[0].severity === "error") byId("graph-section").before(byId("messages-section"));
}

function showFindings(findings) {
  for (const finding of findings) {
    const note = [finding.where, finding.count > 1 && `${formatCount(finding.count)} times`].filter(Boolean);
    byId("findings").append(element("div", "message", badge(finding), element("small", "", note.join(" \u00b7 ")),
      element("pre", "", finding.text)));
  }
  byId("findings-section").hidden = findings.length === 0;
}

function showReport(data) {
  showHeader(data);
  showMessages(data);
  showFindings(data.findings ?? []);
  if (data.graph.nodes.length > 0) {
    byId("graph-section").hidden = false;
    byId("graph-title").textContent = data.stuck ? "Who is held up by what" : "Who waited for whom";
    // For a healthy run, the graph is only a summary.
    if (!data.stuck) byId("costs-section").after(byId("graph-section"));
    showGraph(data.graph);
  }
  byId("no-trace").hidden = Boolean(data.trace);
  if (!data.trace) return null;
  byId("timeline-section").hidden = false;
  const shown = new Timeline(new Trace(data.trace));
  showPace(shown.trace, shown, data.cause);
  showCosts(shown.trace, shown);
  return shown;
}

const timeline = showReport(JSON.parse(byId("data").textContent));
