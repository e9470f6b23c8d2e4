// The timeline's controls: zooming, panning, and details on a click.

class Timeline {
  constructor(trace) {
    this.trace = trace;
    this.view = new View(trace);
    this.canvas = byId("timeline");
    this.scroller = byId("timeline-scroll");
    this.selected = null;
    this.frameAsked = false;
    const last = trace.rows.at(-1);
    byId("timeline-extent").style.height = `${RULER_HEIGHT + (last ? last.top + last.height : 0)}px`;
    this.listenForZoom();
    this.listenForPointer();
    this.on(this.scroller, "scroll");
    this.on(matchMedia("(prefers-color-scheme: dark)"), "change");
    new ResizeObserver(() => this.drawSoon()).observe(this.scroller);
    this.draw();
  }

  on(target, type, action) {
    target.addEventListener(type, (event) => {
      action?.(event);
      this.drawSoon();
    }, { passive: false });
  }

  listenForZoom() {
    const { canvas, view } = this;
    const keys = {
      "+": () => view.zoom(2), "=": () => view.zoom(2), "-": () => view.zoom(0.5),
      "0": () => view.show(view.earliest, view.latest),
      ArrowLeft: () => view.pan(-100), ArrowRight: () => view.pan(100),
    };
    this.on(byId("zoom-in"), "click", keys["+"]);
    this.on(byId("zoom-out"), "click", keys["-"]);
    this.on(byId("zoom-fit"), "click", keys["0"]);
    this.on(canvas, "keydown", (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
    this.on(canvas, "wheel", (event) => {
      if (event.offsetX < view.gutter) return;  // Over the names, the wheel scrolls.
      event.preventDefault();
      const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
      view.zoom(Math.exp((-event.deltaY * pixels) / 250), view.timeAt(event.offsetX));
      view.pan(event.deltaX * pixels);
    });
  }

  listenForPointer() {
    const { canvas, view } = this;
    let drag = null;
    this.on(canvas, "pointerdown", (event) => {
      drag = { x: event.clientX, distance: 0 };
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!drag) return;
      view.pan(drag.x - event.clientX);
      drag = { x: event.clientX, distance: drag.distance + Math.abs(drag.x - event.clientX) };
      this.drawSoon();
    });
    this.on(canvas, "pointerup", (event) => {
      if (drag?.distance < 4) this.pick(event.offsetX, event.offsetY);
      drag = null;
    });
    this.on(canvas, "pointercancel", () => (drag = null));
  }

  drawSoon() {
    if (!this.frameAsked) requestAnimationFrame(() => this.draw());
    this.frameAsked = true;
  }

  draw() {
    const { canvas, view, scroller } = this;
    this.frameAsked = false;
    view.width = Math.max(scroller.clientWidth, 200);
    view.height = scroller.clientHeight;
    view.gutter = Math.min(180, Math.round(view.width / 3));
    view.scrolled = scroller.scrollTop;
    canvas.style.height = `${view.height}px`;
    canvas.width = view.width * devicePixelRatio;
    canvas.height = view.height * devicePixelRatio;
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    new Painter(context, this.trace, view).paint(this.selected);
    byId("range").textContent = `${formatTime(view.to - view.from)} in view`;
  }

  pick(x, y) {
    const { view } = this;
    const time = view.timeAt(x);
    const reach = 6 * view.timePerPixel();
    const row = view.visibleRows().find((candidate) => y < view.yOf(candidate) + candidate.height);
    this.selected = null;
    byId("slice-details").hidden = true;
    if (!row || y < RULER_HEIGHT || x < view.gutter) return;
    const nearest = (count, startOf, endOf) => {
      const after = firstWhere(count, (index) => startOf(index) > time);
      const distance = (index) => Math.max(startOf(index) - time, time - endOf(index), 0);
      return [after - 1, after].filter((index) => index >= 0 && index < count && distance(index) <= reach)
        .sort((a, b) => distance(a) - distance(b))[0];
    };
    if (row.object) {
      this.describeValue(row.object, time);
    } else if (row.findings) {
      const timeOf = (index) => row.findings[index].time;
      const finding = row.findings[nearest(row.findings.length, timeOf, timeOf)];
      if (finding) this.describeFinding(finding);
    } else if (row.spans) {
      const span = row.spans[nearest(row.spans.length, (index) => row.starts[index], (index) => row.ends[index])];
      if (span !== undefined) this.describeSpan(row, span);
    } else {
      const slice = row.slices[nearest(row.slices.length, (index) => row.starts[index], (index) => row.ends[index])];
      if (slice !== undefined) this.select(slice);
    }
  }

  describeSpan(row, span) {
    const slice = row.sliceOf?.(span);
    if (slice === undefined) showDetails(byId("slice-details"), ...row.detailsOf(span));
    else this.select(slice);
  }

  describeValue(object, time) {
    const sample = firstWhere(object.times.length, (index) => object.times[index] > time) - 1;
    if (sample < 0) return;
    showDetails(byId("slice-details"), object.name, [
      ["Value", String(object.values[sample])],
      [object.handle ? "First seen at" : "Since", formatTime(object.times[sample], 1000)],
      ["Handle", object.handle],
    ]);
  }

  describeFinding(finding) {
    const facts = [["Severity", finding.severity], ["Reported at", formatTime(finding.time, 1000)]];
    showDetails(byId("slice-details"), finding.id, facts, finding.text);
  }

  select(slice) {
    const { trace } = this;
    this.selected = { slice, signallers: trace.signallersOf(slice), waiters: trace.waitersOf(slice) };
    const mostLinks = 12;
    const links = (slices) => [
      ...slices.slice(0, mostLinks).map((other) => linkButton(trace.fullName(other), () => this.reveal(other))),
      slices.length > mostLinks && `and ${formatCount(slices.length - mostLinks)} more`,
    ];
    const kind = trace.slices.kind[slice];
    const batch = kind === Kind.batch;
    const start = trace.startOf(slice);
    const length = formatTime(trace.endOf(slice) - start);
    const held = trace.slices.held[slice] < 0 ? "never ready" : formatTime(trace.releaseOf(slice) - start);
    showDetails(byId("slice-details"), trace.fullName(slice), [
      ["Call", batch && `${trace.text("call", slice)} on ${trace.tracks[trace.slices.thread[slice]].name}`],
      [batch ? "Label" : "On", trace.text("note", slice)],
      ["Began at", formatTime(start, 1000)],
      ["Held", batch && held],
      ["On the GPU", trace.slices.queued[slice] >= 0 && formatTime(trace.endOf(slice) - trace.gpuStartOf(slice))],
      ["Lasted", kind !== Kind.signal && (trace.unfinished(slice) ? `${length}, and was not seen to end` : length)],
      ["Result", trace.text("result", slice)],
      [trace.slices.any[slice] ? "Waits for any of" : "Waits for", trace.pointsOf("waits", slice)],
      ["Signalled by", links(this.selected.signallers)],
      ["Signals", trace.pointsOf("signals", slice)],
      ["Releases", links(this.selected.waiters)],
    ]);
  }

  reveal(slice) {
    const { trace } = this;
    this.select(slice);
    this.goTo(trace.rowOf[slice], trace.startOf(slice), trace.endOf(slice));
  }

  revealSpan(row, index) {
    this.selected = null;
    this.describeSpan(row, row.spans[index]);
    this.goTo(row, row.starts[index], row.ends[index]);
  }

  goTo(row, start, end) {
    const margin = Math.max((end - start) / 2, 5000);
    this.view.show(start - margin, end + margin);
    this.scroller.scrollTop = row.top - this.view.height / 2;
    byId("timeline-section").scrollIntoView({ block: "nearest" });
    this.draw();
  }
}
