// Fills the page from its data.

function badge({ id, severity }) {
  return element("span", ["error", "warning"].includes(severity) ? `badge ${severity}` : "badge", id);
}

function showHeader(data) {
  document.title = `Signalbox: ${data.cause}`;
  byId("cause").textContent = data.cause;
  const findings = data.trace?.findings ?? [];
  const headline = data.id ? data : findings[0];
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

function showMessages(data) {
  const mostMessages = 100;
  const own = data.message ? [{ id: data.id, severity: data.severity, text: data.message }] : [];
  const isOwn = (finding) => data.message && finding.text.startsWith(data.message);
  const all = own.concat((data.trace?.findings ?? []).filter((finding) => !isOwn(finding)));
  byId("messages").append(...all.slice(0, mostMessages).map((message) =>
    element("div", "message", badge(message), element("pre", "", message.text))));
  if (all.length > mostMessages) {
    byId("messages-note").textContent = `The first ${mostMessages} of ${formatCount(all.length)}. All are on the timeline.`;
  }
  byId("messages-section").hidden = all.length === 0;
}

function showReport(data) {
  showHeader(data);
  showMessages(data);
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
  showCosts(shown.trace, shown);
  return shown;
}

const timeline = showReport(JSON.parse(byId("data").textContent));
