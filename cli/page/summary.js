// Where the time went by the GPU's own times: the shares, each queue's idleness, and the costliest regions.

function percentOf(part, whole) {
  const percent = (100 * part) / whole;
  return percent > 0 && percent < 0.5 ? "<1%" : `${Math.round(percent)}%`;
}

function tinted(tag, className, colour, ...children) {
  const made = element(tag, className, ...children);
  made.style.setProperty("--key", `var(--${colour})`);
  return made;
}

function showShares({ gpu, cpu, display, wait, unknown }) {
  const shares = Object.entries({ gpu, cpu, display, needless: wait, unknown }).filter(([, time]) => time > 0);
  const total = shares.reduce((sum, [, time]) => sum + time, 0);
  for (const [cause, time] of shares) {
    const part = tinted("div", "", cause);
    part.style.flexGrow = time / total;
    byId("shares").append(part);
    const name = cause === "gpu" ? CAUSE_NAMES.gpu : `idle for ${CAUSE_NAMES[cause]}`;
    byId("shares-legend").append(tinted("span", "key", cause, `${name} ${percentOf(time, total)}`), " ");
  }
}

// Sums the spans that have the same key on one queue, the largest sum first.
function sumSpans(rows, keyOf) {
  const sums = new Map();
  for (const row of rows) {
    row.spans.forEach((span, index) => {
      const key = keyOf(row, span);
      if (key === undefined) return;
      const fullKey = `${row.queue}\n${key}`;
      const sum = sums.get(fullKey) ?? sums.set(fullKey, { count: 0, total: 0, longest: -1 }).get(fullKey);
      const length = row.ends[index] - row.starts[index];
      if (length > sum.longest) Object.assign(sum, { longest: length, row, index });
      sum.count++;
      sum.total += length;
    });
  }
  return [...sums.values()].sort((a, b) => b.total - a.total);
}

function showSums(id, sums, timeline, subjectOf) {
  const mostRows = 6;
  byId(id).append(...sums.slice(0, mostRows).map(({ row, index, count, longest, total }) => element("tr", "",
    element("td", "", row.queue),
    element("td", "", tinted("span", "key", row.colourOf(row.spans[index])), subjectOf(row, row.spans[index])),
    element("td", "number", formatCount(count)),
    element("td", "number", linkButton(formatTime(longest), () => timeline.revealSpan(row, index))),
    element("td", "number", formatTime(total)))));
  byId(id).closest(".table-scroll").hidden = sums.length === 0;
}

function showPace(trace, timeline, headline) {
  const { verdict, shares, presents } = trace.pace;
  if (!verdict) return;
  byId("pace-section").hidden = false;
  byId("host-times").hidden = true;
  byId("gpu-times").hidden = false;
  byId("estimated-clock").hidden = !trace.estimatedClock;
  const frames = presents.length > 1 &&
    `${formatCount(presents.length - 1)} frames, usually of ${formatTime(trace.usualFrame())}.`;
  byId("pace-note").textContent = [verdict !== headline && verdict, frames].filter(Boolean).join(" ");
  showShares(shares);
  const gaps = sumSpans(trace.rows.filter((row) => row.reasonOf), (row, span) => row.keyOf(span));
  showSums("gaps", gaps, timeline, (row, span) => row.reasonOf(span));
  const nameOf = (row, span) => row.nameOf(span);
  showSums("regions", sumSpans(trace.rows.filter((row) => row.nameOf), nameOf), timeline, nameOf);
}
