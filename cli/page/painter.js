// Draws one frame of the timeline. Its work grows with the pixels in view, not with the events.

const RULER_HEIGHT = 22;

class Painter {
  constructor(context, trace, view) {
    Object.assign(this, { context, trace, view });
    const style = getComputedStyle(document.documentElement);
    const colours = new Map();
    this.colour = (name) => colours.get(name) ?? colours.set(name, style.getPropertyValue(`--${name}`)).get(name);
    this.distinct = [];  // The slices that were drawn one by one.
    this.captions = [];
  }

  paint(selected) {
    const { context, view } = this;
    context.font = "12px system-ui, sans-serif";
    context.textBaseline = "middle";
    this.fill("card", 0, 0, view.width, view.height);
    const rows = view.visibleRows();
    for (const row of rows) {
      if (row.stripe) this.fill("stripe", 0, view.yOf(row), view.width, row.height);
      this.write(row.label, row.continues ? "faint" : "ink", 8, view.yOf(row) + row.height / 2, view.gutter - 14);
    }
    context.save();
    context.beginPath();
    context.rect(view.gutter, 0, view.width, view.height);
    context.clip();
    for (const time of view.ticks().times) this.fill("line", Math.round(view.xOf(time)), 0, 1, view.height);
    for (const row of rows) {
      if (row.findings) this.paintFindings(row);
      else if (row.object) this.paintCounter(row);
      else if (row.spans) this.paintSpans(row);
      else this.paintLane(row);
    }
    this.paintArrows(selected);
    this.paintCaptions();
    context.restore();
    this.paintRuler();
  }

  fill(colour, x, y, width, height) {
    this.context.fillStyle = this.colour(colour);
    this.context.fillRect(x, y, width, height);
  }

  write(text, colour, x, y, room) {
    if (room < 14) return;
    const { context } = this;
    const fits = (shown) => context.measureText(shown).width <= room;
    const cut = (length) => `${text.slice(0, length)}\u2026`;
    context.fillStyle = this.colour(colour);
    context.fillText(fits(text) ? text : cut(firstWhere(text.length, (length) => !fits(cut(length + 1)))), x, y);
  }

  // The first of the texts that fits. One that would be cut to a stub is left out.
  caption(texts, colour, ground, x, y, room) {
    const leastRoom = 38;
    const text = texts.find((candidate) => this.context.measureText(candidate).width <= room);
    if (text === undefined && room < leastRoom) return;
    this.captions.push({ text: text ?? texts.at(-1), colour, ground, x, y, room });
  }

  // Last, and each on its own ground, so that no arrow or tick runs through one.
  paintCaptions() {
    for (const { text, colour, ground, x, y, room } of this.captions) {
      if (ground) this.fill(ground, x - 1, y - 7, Math.min(this.context.measureText(text).width, room) + 2, 13);
      this.write(text, colour, x, y, room);
    }
  }

  paintRuler() {
    const { view } = this;
    const { times, step } = view.ticks();
    this.fill("card", 0, 0, view.width, RULER_HEIGHT);
    this.fill("line", 0, RULER_HEIGHT - 1, view.width, 1);
    this.fill("line", view.gutter - 1, 0, 1, view.height);
    const room = step / view.timePerPixel() - 6;
    for (const time of times) {
      this.write(time === 0 ? "0" : formatTime(time, step), "faint", view.xOf(time) + 3, RULER_HEIGHT / 2, room);
    }
  }

  // Visits what is in view of a row, in runs that share a pixel.
  forEachRun(lane, visit) {
    const { view } = this;
    const count = lane.starts.length;
    const perPixel = view.timePerPixel();
    let index = firstWhere(count, (at) => lane.ends[at] >= view.from);
    while (index < count && lane.starts[index] <= view.to) {
      const pixelEnd = view.timeAt(Math.floor(view.xOf(lane.starts[index])) + 1);
      let next = firstWhere(count, (at) => lane.starts[at] >= pixelEnd, index + 1);
      // The last slice to start in a pixel may be a long one.
      if (next > index + 1 && lane.ends[next - 1] > pixelEnd + perPixel) next--;
      visit(index, next);
      index = next;
    }
  }

  paintSpans(row) {
    const { view } = this;
    const [y, height] = [view.yOf(row) + 2, row.height - 4];
    this.forEachRun(row, (index, next) => {
      const [left, right] = [view.clampedX(row.starts[index]), view.clampedX(row.ends[next - 1])];
      const timeOf = (colour) => row.timeBefore.get(colour)[next] - row.timeBefore.get(colour)[index];
      const colour = next === index + 1 ? row.colourOf(row.spans[index])
        : [...row.timeBefore.keys()].reduce((most, other) => (timeOf(other) > timeOf(most) ? other : most));
      const width = right - left > 4 ? right - left - 1 : Math.max(right - left, 0.5);
      this.fill(colour, left, y, width, height);
      if (next > index + 1 || width < 30) return;
      const ink = colour === "gpu" ? "on-bar" : "ink";
      this.caption(row.captionsOf(row.spans[index]), ink, colour, left + 6, y + height / 2 + 1, width - 10);
    });
  }

  paintLane(lane) {
    const { view } = this;
    const signals = [];
    this.forEachRun(lane, (index, next) => {
      if (next === index + 1) this.paintSlice(lane, index);
      else this.paintCrowd(lane, index, next);
      if (lane.signalsBefore[next] > lane.signalsBefore[index]) signals.push(lane.starts[index]);
    });
    // Last, or the wait that follows a signal would hide it.
    for (const time of signals) this.fill("signal", view.xOf(time) - 1, view.yOf(lane) + 1, 3, 8);
  }

  // Slices that share a pixel: the more of it they fill, the stronger its colour.
  paintCrowd(lane, first, end) {
    const { view } = this;
    const busy = lane.busyBefore[end] - lane.busyBefore[first];
    const held = lane.heldBefore[end] - lane.heldBefore[first];
    const batches = this.trace.slices.kind[lane.slices[first]] === Kind.batch;
    const colour = batches ? (held > busy / 2 ? "held" : "ready") : "wait";
    this.context.globalAlpha = Math.min(1, 0.35 + busy / view.timePerPixel());
    this.fill(colour, Math.floor(view.xOf(lane.starts[first])), view.yOf(lane) + 3, 1, lane.height - 6);
    this.context.globalAlpha = 1;
  }

  paintSlice(lane, index) {
    const { trace, view } = this;
    const slice = lane.slices[index];
    const kind = trace.slices.kind[slice];
    const [left, right] = [view.clampedX(lane.starts[index]), view.clampedX(lane.ends[index])];
    const [y, height] = [view.yOf(lane) + 3, lane.height - 6];
    // The gap keeps neighbours apart.
    const width = right - left > 4 ? right - left - 1 : Math.max(right - left, 1);
    let held = 0;
    if (kind === Kind.batch) {
      held = Math.min(view.clampedX(trace.releaseOf(slice)) - left, width);
      this.fill("ready", left + held, y, width - held, height);
      this.fill("held", left, y, held, height);
    } else {
      this.fill(kind === Kind.signal ? "signal" : "wait", left, y, width, height);
    }
    if (trace.unfinished(slice) && lane.ends[index] === trace.end) this.fill("stuck", right - 1, y, 5, height);
    if (width > 48) {
      // In the wider of a batch's two parts, since no one ink suits both.
      const [ink, ground, from, room] = held > width / 2 ? ["on-held", "held", left, held]
        : ["on-bar", kind === Kind.batch ? "ready" : "wait", left + held, width - held];
      this.caption(trace.captions(slice), ink, ground, from + 6, y + height / 2 + 1, room - 10);
    }
    this.distinct.push(slice);
  }

  paintCounter(row) {
    const { view, trace } = this;
    const { times, values, lowest, highest } = row.object;
    const bottom = view.yOf(row) + row.height - 2;
    let index = Math.max(0, firstWhere(times.length, (at) => times[at] > view.from) - 1);
    while (index < times.length && times[index] <= view.to) {
      const left = Math.floor(view.clampedX(times[index]));
      const pixelEnd = view.timeAt(left + 1);
      const next = firstWhere(times.length, (at) => times[at] >= pixelEnd, index + 1);
      const width = Math.max(1, Math.floor(view.clampedX(times[next] ?? trace.end)) - left);
      const height = 2 + (row.height - 8) * ((Number(values[next - 1]) - lowest) / (highest - lowest || 1));
      this.fill("counter", left, bottom - height, width, height);
      const text = String(values[next - 1]);
      if (width > 8 * text.length + 18) {
        this.fill("wait", left, view.yOf(row) + 4, 1, row.height - 6);
        this.caption([text], "ink", null, left + 6, bottom - 10, width - 8);
      }
      index = next;
    }
  }

  paintFindings(row) {
    const { view, context } = this;
    const y = view.yOf(row) + row.height / 2;
    const { findings } = row;
    let previousX = view.gutter;
    let index = firstWhere(findings.length, (at) => findings[at].time >= view.from);
    while (index < findings.length && findings[index].time <= view.to) {
      const finding = findings[index];
      const x = view.xOf(finding.time);
      context.fillStyle = this.colour(finding.severity === "error" ? "stuck" : "held");
      context.fill(new Path2D(`M${x},${y - 7}l6,7l-6,7l-6,-7z`));
      const room = context.measureText(finding.id).width + 1;
      if (x - previousX > room + 20) this.caption([finding.id], "ink", null, x - room - 10, y, room);
      previousX = x;
      index = firstWhere(findings.length, (at) => view.xOf(findings[at].time) > x + 2, index + 1);
    }
  }

  paintArrows(selected) {
    const { trace, view, context } = this;
    const mostWithArrows = 60;
    context.globalAlpha = 0.55;
    for (const slice of this.distinct.length <= mostWithArrows ? this.distinct : []) {
      if (trace.endOf(slice) - trace.startOf(slice) < 4 * view.timePerPixel()) continue;
      for (const signaller of trace.signallersOf(slice)) this.paintArrow(signaller, slice, 1);
    }
    context.globalAlpha = 1;
    if (!selected) return;
    for (const signaller of selected.signallers) this.paintArrow(signaller, selected.slice, 2);
    for (const waiter of selected.waiters.slice(0, mostWithArrows)) this.paintArrow(selected.slice, waiter, 2);
    const row = trace.rowOf[selected.slice];
    const [left, right] = [view.clampedX(trace.startOf(selected.slice)), view.clampedX(trace.endOf(selected.slice))];
    context.lineWidth = 2;
    context.strokeStyle = this.colour("ink");
    context.strokeRect(left - 1, view.yOf(row) + 2, Math.max(right - left, 2) + 1, row.height - 4);
  }

  // From the signaller's end, unless the host saw that only after the waiter had gone on.
  paintArrow(signaller, waiter, lineWidth) {
    const { trace, view, context } = this;
    const arrival = trace.releaseOf(waiter);
    const departure = [trace.endOf(signaller), trace.releaseOf(signaller)].find((time) => time <= arrival);
    const [fromRow, toRow] = [trace.rowOf[signaller], trace.rowOf[waiter]];
    const [x0, y0] = [view.clampedX(departure ?? trace.startOf(signaller)), view.yOf(fromRow) + fromRow.height / 2];
    const side = fromRow.top < toRow.top ? -1 : 1;
    const [x1, y1] = [view.clampedX(arrival), view.yOf(toRow) + toRow.height / 2 + side * 4];
    context.lineWidth = lineWidth;
    context.strokeStyle = context.fillStyle = this.colour("ink");
    context.stroke(new Path2D(`M${x0},${y0}Q${x1},${y0} ${x1},${y1 + side * 5}`));
    context.fill(new Path2D(`M${x1},${y1}l-3.5,${side * 7}h7z`));
  }
}
