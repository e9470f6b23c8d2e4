// The trace as the timeline needs it: rows in which nothing overlaps, so that a binary search finds what is at any time.

const Kind = { wait: 0, batch: 1, signal: 2 };

class Trace {
  constructor(data) {
    Object.assign(this, data);
    const { start, waits, signals } = this.slices;
    this.firstPoint = new Uint32Array(start.length);
    for (let slice = 1; slice < start.length; slice++) {
      this.firstPoint[slice] = this.firstPoint[slice - 1] + waits[slice - 1] + signals[slice - 1];
    }
    this.rowOf = new Array(start.length);
    this.rows = [];
    this.addRows();
  }

  startOf(slice) {
    return this.slices.start[slice];
  }

  unfinished(slice) {
    return this.slices.length[slice] < 0;
  }

  endOf(slice) {
    return this.unfinished(slice) ? this.end : this.startOf(slice) + this.slices.length[slice];
  }

  gpuStartOf(slice) {
    return this.startOf(slice) + this.slices.queued[slice];
  }

  // The median.
  usualFrame() {
    const { presents } = this.pace;
    const lengths = Float64Array.from(presents.slice(1), (time, frame) => time - presents[frame]).sort();
    return lengths[lengths.length >> 1];
  }

  // When the slice stopped waiting: a wait's end, or the moment at which a batch was ready.
  releaseOf(slice) {
    const held = this.slices.held[slice];
    return held < 0 ? this.endOf(slice) : this.startOf(slice) + held;
  }

  text(column, slice) {
    return this.strings[this.slices[column][slice]];
  }

  // `column` is "waits" or "signals".
  pointsOf(column, slice) {
    const first = this.firstPoint[slice] + (column === "signals" ? this.slices.waits[slice] : 0);
    return Array.from({ length: this.slices[column][slice] }, (_, index) => {
      const object = this.objects[this.points.object[first + index]];
      if (object.kind !== "timeline") return object.name;
      return `${object.name} ${column === "waits" ? ">=" : "="} ${this.points.value[first + index]}`;
    });
  }

  // The full caption, and one for where that has no room.
  captions(slice) {
    const waits = this.pointsOf("waits", slice).join(this.slices.any[slice] ? " or " : ", ");
    const title = this.text("title", slice);
    const full = [title, this.text("note", slice), waits && `for ${waits}`].filter(Boolean).join(" ");
    return [full, (this.slices.kind[slice] === Kind.wait && waits) || title];
  }

  fullName(slice) {
    return `${this.tracks[this.slices.track[slice]].name} ${this.text("title", slice)}`;
  }

  signallersOf(slice) {
    const { from, to } = this.arrows;
    const first = firstWhere(to.length, (arrow) => to[arrow] >= slice);
    return from.slice(first, firstWhere(to.length, (arrow) => to[arrow] > slice, first));
  }

  waitersOf(slice) {
    return this.arrows.to.filter((_, arrow) => this.arrows.from[arrow] === slice);
  }

  addRows() {
    if (this.findings.length > 0) this.addRow({ label: "findings", height: 22, findings: this.findings });
    if (this.pace.presents.length > 1) this.addRow(frameRow(this));
    const slicesOfTrack = this.tracks.map(() => []);
    this.slices.track.forEach((track, slice) => slicesOfTrack[track].push(slice));
    for (const queue of [false, true]) {
      this.tracks.forEach((track, index) => {
        if (track.queue !== queue) return;
        const slices = slicesOfTrack[index];
        const timed = queue ? gpuRows(this, index, slices) : [];
        for (const row of timed) this.addRow(row);
        this.addTrack(timed.length > 0 ? "since the submit" : track.name, timed.length > 0, slices);
        if (queue) this.addRow(inFlightRow(this, slices));
      });
    }
    for (const object of this.objects) {
      if (object.times.length === 0) continue;
      Object.assign(object, { lowest: Number(object.values[0]), highest: Number(object.values.at(-1)) });
      this.addRow({ label: object.name, height: 26, object });
    }
  }

  addRow(row) {
    const last = this.rows.at(-1);
    row.top = last ? last.top + last.height : 0;
    row.stripe = row.continues ? last.stripe : !last?.stripe;
    this.rows.push(row);
  }

  // Batches that overlap get lanes of their own. Past the last lane, a batch is drawn over an older one.
  addTrack(label, continues, slices) {
    const mostLanes = continues ? 4 : 6;
    const lanes = [];
    let overdrawn = 0;
    for (const slice of slices) {
      const start = this.startOf(slice);
      let lane = lanes.find((candidate) => candidate.ends.at(-1) <= start);
      if (!lane && lanes.length < mostLanes) lanes.push((lane = { slices: [], starts: [], ends: [] }));
      if (!lane) {
        // The first lane keeps the oldest batch whole, since that is the one which holds up the rest.
        lane = lanes[1 + (overdrawn++ % (mostLanes - 1))];
        lane.ends[lane.ends.length - 1] = start;
      }
      lane.slices.push(slice);
      lane.starts.push(start);
      lane.ends.push(this.endOf(slice));
      this.rowOf[slice] = lane;
    }
    lanes.forEach((lane, index) => {
      const note = index === 1 && overdrawn > 0 ? "more overlap than shown" : "";
      Object.assign(lane, { label: index === 0 ? label : note, height: 22, continues: continues || index > 0 });
      this.addRow(lane);
      this.sumLane(lane);
    });
  }

  // Running totals, from which the make-up of any run of slices follows at once.
  sumLane(lane) {
    lane.busyBefore = new Float64Array(lane.slices.length + 1);
    lane.heldBefore = new Float64Array(lane.slices.length + 1);
    lane.signalsBefore = new Uint32Array(lane.slices.length + 1);
    lane.slices.forEach((slice, index) => {
      const [start, end] = [lane.starts[index], lane.ends[index]];
      lane.busyBefore[index + 1] = lane.busyBefore[index] + end - start;
      lane.signalsBefore[index + 1] = lane.signalsBefore[index] + (this.slices.kind[slice] === Kind.signal);
      lane.heldBefore[index + 1] = lane.heldBefore[index] + Math.min(this.releaseOf(slice), end) - start;
    });
  }
}
