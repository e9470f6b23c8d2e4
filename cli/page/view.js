// Which part of the trace the canvas shows, and where.

class View {
  constructor(trace) {
    this.trace = trace;
    const length = Math.max(trace.end, 1000);
    [this.earliest, this.latest] = [-length / 80, length + length / 80];
    [this.from, this.to] = [this.earliest, this.latest];
    Object.assign(this, { width: 0, height: 0, gutter: 0, scrolled: 0 });
  }

  show(from, to) {
    const shortest = 100;
    const span = Math.min(Math.max(to - from, shortest), this.latest - this.earliest);
    this.from = Math.min(Math.max((from + to - span) / 2, this.earliest), this.latest - span);
    this.to = this.from + span;
  }

  zoom(factor, around = (this.from + this.to) / 2) {
    this.show(around - (around - this.from) / factor, around + (this.to - around) / factor);
  }

  pan(pixels) {
    const shift = pixels * this.timePerPixel();
    this.show(this.from + shift, this.to + shift);
  }

  timePerPixel() {
    return (this.to - this.from) / (this.width - this.gutter);
  }

  timeAt(x) {
    return this.from + (x - this.gutter) * this.timePerPixel();
  }

  xOf(time) {
    return this.gutter + (time - this.from) / this.timePerPixel();
  }

  // A canvas draws huge coordinates wrongly.
  clampedX(time) {
    return Math.min(Math.max(this.xOf(time), this.gutter - 4), this.width + 8);
  }

  yOf(row) {
    return RULER_HEIGHT + row.top - this.scrolled;
  }

  visibleRows() {
    const { rows } = this.trace;
    const first = firstWhere(rows.length, (index) => rows[index].top + rows[index].height > this.scrolled);
    return rows.slice(first, firstWhere(rows.length, (index) => this.yOf(rows[index]) >= this.height, first));
  }

  ticks() {
    const least = 120 * this.timePerPixel();
    const power = 10 ** Math.floor(Math.log10(least));
    const step = [1, 2, 5, 10].find((multiple) => multiple * power >= least) * power;
    const times = [];
    for (let tick = Math.max(0, Math.ceil(this.from / step)); tick * step <= this.to; tick++) times.push(tick * step);
    return { times, step };
  }
}
