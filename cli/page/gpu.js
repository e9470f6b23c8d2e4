// The rows that show frames, the GPU's own times, and the work in flight.
//
// A row of spans has `starts` and `ends` in order, and tells each span's colour, caption and details by its index.

// In the order of Gap::Cause.
const GAP_CAUSES = ["cpu", "display", "queue", "needless", "unknown"];
const CAUSE_NAMES = {
  gpu: "GPU at work", cpu: "the CPU", display: "the display", queue: "another queue", needless: "a wait",
  unknown: "untimed work",
};

function spanRow(label, items, startOf, endOf, looks) {
  const row = { label, height: 20, spans: items, starts: items.map(startOf), ends: items.map(endOf), ...looks };
  // For a pixel that holds many spans: the time of each colour, as running totals.
  row.timeBefore = new Map();
  items.forEach((item, index) => {
    const colour = row.colourOf(item);
    if (!row.timeBefore.has(colour)) row.timeBefore.set(colour, new Float64Array(items.length + 1));
    row.timeBefore.get(colour)[index + 1] = row.ends[index] - row.starts[index];
  });
  for (const totals of row.timeBefore.values()) {
    for (let index = 1; index < totals.length; index++) totals[index] += totals[index - 1];
  }
  return row;
}

function frameRow(trace) {
  const { presents } = trace.pace;
  const frames = presents.slice(1).map((_, frame) => frame);
  const length = (frame) => presents[frame + 1] - presents[frame];
  const slow = 1.5 * trace.usualFrame();
  return spanRow("frames", frames, (frame) => presents[frame], (frame) => presents[frame + 1], {
    colourOf: (frame) => (length(frame) > slow ? "slow" : "frame"),
    captionsOf: (frame) => [`frame ${frame + 1}: ${formatTime(length(frame))}`, formatTime(length(frame))],
    detailsOf: (frame) => [`frame ${frame + 1}`, [
      ["Began at", formatTime(presents[frame], 1000)], ["From present to present", formatTime(length(frame))],
    ]],
  });
}

// Batches are whole numbers, and gaps their complements.
function activityRow(trace, batches, gaps) {
  const columns = trace.pace.gaps;
  const startOf = (item) => (item < 0 ? columns.start[~item] : trace.gpuStartOf(item));
  const endOf = (item) => (item < 0 ? columns.start[~item] + columns.length[~item] : trace.endOf(item));
  const reasonOf = (gap) => trace.pace.reasons[columns.reason[gap]];
  const causeOf = (gap) => GAP_CAUSES[columns.cause[gap]];
  const items = batches.concat(gaps.map((gap) => ~gap)).sort((a, b) => startOf(a) - startOf(b));
  const waitsOf = (gap) => [`for ${reasonOf(gap)}`, `for ${CAUSE_NAMES[causeOf(gap)]}`, "idle"];
  const titlesOf = (batch) => [trace.text("title", batch), trace.text("title", batch).replace("submit ", "")];
  return spanRow(trace.tracks[trace.slices.track[batches[0]]].name, items, startOf, endOf, {
    colourOf: (item) => (item < 0 ? causeOf(~item) : "gpu"),
    captionsOf: (item) => (item < 0 ? waitsOf(~item) : titlesOf(item)),
    keyOf: (item) => (item < 0 ? `${causeOf(~item)} ${reasonOf(~item)}` : undefined),
    reasonOf: (item) => reasonOf(~item),
    sliceOf: (item) => (item < 0 ? undefined : item),
    detailsOf: (item) => [`${trace.tracks[trace.slices.track[columns.before[~item]]].name} is idle`, [
      ["Waiting for", reasonOf(~item)], ["Began at", formatTime(startOf(item), 1000)],
      ["Lasted", formatTime(columns.length[~item])], ["Next", trace.text("title", columns.before[~item])],
    ]],
  });
}

function regionRow(trace, regions) {
  const { start, length, name, kind, batch } = trace.regions;
  const nameOf = (region) => trace.strings[name[region]];
  return spanRow("", regions, (region) => start[region], (region) => start[region] + length[region], {
    continues: true,
    colourOf: () => "region",
    nameOf,
    captionsOf: (region) => [`${nameOf(region)} ${formatTime(length[region])}`, nameOf(region)],
    detailsOf: (region) => [nameOf(region), [
      ["Kind", trace.strings[kind[region]]], ["In", trace.fullName(batch[region])],
      ["Began at", formatTime(start[region], 1000)], ["Lasted", formatTime(length[region])],
    ]],
  });
}

// Up to the end of each batch, which is when the GPU finished it if that is known.
function inFlightRow(trace, batches) {
  const submits = batches.filter((batch) => trace.text("call", batch) !== "vkQueuePresentKHR");
  const finished = submits.filter((batch) => !trace.unfinished(batch));
  const ends = Float64Array.from(finished, (batch) => trace.endOf(batch)).sort();
  const [times, values] = [[], []];
  let [begun, ended, highest] = [0, 0, 0];
  while (begun < submits.length || ended < ends.length) {
    const begins = begun < submits.length && !(ends[ended] < trace.startOf(submits[begun]));
    times.push(begins ? trace.startOf(submits[begun++]) : ends[ended++]);
    values.push(begun - ended);
    highest = Math.max(highest, begun - ended);
  }
  const name = `${trace.tracks[trace.slices.track[batches[0]]].name} in flight`;
  return { label: "in flight", height: 26, continues: true, object: { name, times, values, lowest: 0, highest } };
}

// None for a queue that the GPU did not time.
function gpuRows(trace, track, batches) {
  const mostDepth = 6;
  const onTrack = (slices) => slices.flatMap((slice, index) => (trace.slices.track[slice] === track ? [index] : []));
  const rows = [];
  const timed = batches.filter((batch) => trace.slices.queued[batch] >= 0);
  if (timed.length > 0) rows.push(activityRow(trace, timed, onTrack(trace.pace.gaps.before)));
  const regions = onTrack(trace.regions.batch);
  for (let depth = 0; depth < mostDepth; depth++) {
    const level = regions.filter((region) => trace.regions.depth[region] === depth);
    if (level.length > 0) rows.push(regionRow(trace, level));
  }
  for (const row of rows) row.queue = trace.tracks[track].name;
  return rows;
}
