// Holds the frames along the control that is in hand, so that a drag waits for nobody.
// A live explorer fetches them from its kernel, and the site from a recording.
const MOST_FRAMES = 300; // 20 to 40 MB
const MOST_AWAITED = 8;
const SPARE_MS = 100; // of work, kept queued so that the kernel does not wait for a busy page

const nearest = (values, to) =>
  values.reduce((best, value) => (Math.abs(value - to) < Math.abs(best - to) ? value : best));

class Player {
  // `fetch(control, value)` promises a frame, or null. A frame says how many `ms` it took to make.
  constructor(fetch, show) {
    Object.assign(this, { fetch, show, control: null, stops: [], awaited: 0, window: 2 });
    this.delay = Infinity; // the quickest round trip so far, without the making
    this.forget();
  }

  // Anything but the control in hand has changed, so no frame holds, nor any that is on its way.
  forget() {
    this.frames = new Map();
    this.shown = null;
  }

  grab(control, stops) {
    if (control !== this.control) this.forget();
    Object.assign(this, { control, stops, value: null, held: true });
  }

  move(value) {
    this.value = value;
    this.showNearest();
    this.fill();
  }

  release() {
    this.held = false;
  }

  showNearest() {
    const ready = [...this.frames.keys()].filter((value) => this.frames.get(value));
    if (this.value === null || !ready.length) return;
    const frame = this.frames.get(nearest(ready, this.value));
    if (frame !== this.shown) this.show((this.shown = frame));
  }

  // Enough requests are on their way to cover the delay, and no more, so that letting go is quick.
  fill() {
    while (this.value !== null && this.awaited < this.window) {
      const wanted = this.held && this.frames.size < MOST_FRAMES ? this.stops : [this.value];
      const missing = wanted.filter((value) => !this.frames.has(value));
      if (!missing.length) return;
      this.request(nearest(missing, this.value));
    }
  }

  async request(value) {
    const [frames, start] = [this.frames, performance.now()];
    frames.set(value, null);
    this.awaited += 1;
    const frame = await this.fetch(this.control, value);
    this.awaited -= 1;
    if (frame) {
      this.delay = Math.min(this.delay, performance.now() - start - frame.ms);
      this.window = Math.min(1 + Math.ceil((this.delay + SPARE_MS) / frame.ms), MOST_AWAITED);
      frames.set(value, frame);
    }
    this.showNearest();
    this.fill();
  }
}

