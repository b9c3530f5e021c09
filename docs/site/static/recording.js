// Gives the explorers' own pointer layer and player a recording to fetch from, in place of a kernel.
// The controls are made here, so without scripts the still remains.

const loads = new Map();

// Promises an image, or the data that a script leaves in `recorded`. A failure can be tried again.
function load(folder, name) {
  if (!loads.has(name)) {
    const isData = name.endsWith(".js");
    const element = document.createElement(isData ? "script" : "img");
    loads.set(name, new Promise((resolve, reject) => {
      element.onload = () => resolve(isData ? window.recorded[name] : element);
      element.onerror = () => (loads.delete(name), reject());
      element.src = folder + name;
      if (isData) document.head.append(element);
    }));
  }
  return loads.get(name);
}

const made = (parent, tag, properties = {}) =>
  parent.appendChild(Object.assign(document.createElement(tag), properties));

class Recording {
  constructor(figure, { frames, ...about }) {
    Object.assign(this, { figure, ...about });
    const names = Object.keys(this.controls);
    this.frames = frames.map(([stage, draw, values, picture, data]) => ({
      stage, picture, data,
      state: { ...Object.fromEntries(names.map((name, at) => [name, values[at]])), draw },
    }));
    [this.opening] = this.frames;
    this.player = new Player(
      (control, value) => this.loaded(this.line.get(value)).catch(() => null),
      (frame) => this.show(frame),
    );
    this.layOut();
    this.go(this.opening);
  }

  layOut() {
    const { figure } = this;
    figure.classList.add("recording");
    this.picture = figure.querySelector("img");
    this.sentence = figure.querySelector("figcaption div");
    this.sentence.role = "status";
    const buttons = made(figure, "div", { className: "buttons" });
    const stage = made(made(figure, "div", { className: "viewport" }), "div", { className: "stage" });
    const link = this.picture.parentElement;
    stage.append(this.picture);
    link.remove();
    this.layer = pointerLayer(made(stage, "div", { className: "layer" }), this);
    const controls = made(figure, "div", { className: "controls" });
    this.note = made(figure, "p", { className: "aside note-on-moves", ariaLive: "polite" });
    figure.append(figure.querySelector("figcaption"));

    const button = (textContent, onclick, className = "") =>
      made(buttons, "button", { type: "button", textContent, onclick, className, hidden: true });
    this.more = button("", () => this.ask({}, this.frame.stage + 1), "more");
    const actions = {};
    for (const [name, values] of Object.entries(this.presets)) actions[name] = () => this.ask(values);
    for (const [name, amounts] of Object.entries(this.adders)) actions[name] = () => this.add(amounts);
    actions["New draw"] = () => this.drawAnew();
    actions.Reset = () => this.ask(this.opening.state);
    this.buttons = Object.entries(actions).map(([name, action]) => button(name, action));
    this.back = button("◂ Back", () => {
      const hidden = this.stages[this.frame.stage].controls.map((name) => [name, this.opening.state[name]]);
      this.ask(Object.fromEntries(hidden), this.frame.stage - 1);
    });
    const zoom = button("Larger picture", () => (zoom.ariaPressed = figure.classList.toggle("large")), "zoom");
    Object.assign(zoom, { hidden: false, ariaPressed: false });

    this.rows = Object.entries(this.controls).map(([name, control]) => {
      const row = made(controls, "label", { hidden: true });
      made(row, "span", { innerHTML: control.label });
      const readout = made(row, "b", { ariaHidden: true, hidden: Boolean(control.options) });
      const input = control.options ? this.menu(row, name, control) : this.slider(row, name, control);
      input.name = name;
      return { name, row, readout, input, options: control.options };
    });
  }

  menu(row, name, { options }) {
    const menu = made(row, "select", { onchange: () => this.choose(name, options[menu.selectedIndex][1]) });
    for (const [textContent] of options) made(menu, "option", { textContent });
    return menu;
  }

  slider(row, name, { min, max }) {
    const slider = made(row, "input", { type: "range", min, max, step: "any" });
    slider.oninput = () => {
      if (!this.player.held) this.grab(name);
      this.move(name, slider.valueAsNumber);
    };
    slider.onchange = slider.onpointercancel = () => this.release();
    slider.onpointerup = () => setTimeout(() => this.release()); // there is no change if it ends where it began
    slider.onkeydown = (event) => {
      const way = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
      if (!way) return;
      event.preventDefault();
      this.grab(name);
      const now = this.frame.state[name];
      const further = this.player.stops.filter((value) => (value - now) * way > 0);
      if (further.length) this.move(name, nearest(further, now));
      this.release();
    };
    return slider;
  }

  // How far a frame is from a state. Being off in what was just asked for counts most.
  distance({ state }, goal, asked = {}) {
    return Object.keys(goal).reduce((sum, name) => {
      if (state[name] === goal[name]) return sum;
      const { min, max } = this.controls[name] ?? {};
      const apart = max === undefined ? 0.5 : Math.abs(state[name] - goal[name]) / (max - min);
      return sum + (name in asked ? 1000 : 1) * (1 + apart);
    }, 0);
  }

  closest(frames, goal, asked) {
    const far = (frame) => this.distance(frame, goal, asked);
    return frames.reduce((best, frame) => (far(frame) < far(best) ? frame : best));
  }

  at(stage = this.frame.stage) {
    return this.frames.filter((frame) => frame.stage === stage);
  }

  ask(changes, stage, frames = this.at(stage)) {
    const goal = { ...this.frame.state, ...changes };
    this.go(this.closest(frames, goal, changes), goal);
  }

  choose(control, value) {
    this.ask({ [control]: value });
  }

  add(amounts) {
    const [[name, amount]] = Object.entries(amounts);
    const now = this.frame.state[name];
    const further = this.at().filter(({ state }) => state[name] > now);
    const goal = Math.min(now + amount, this.controls[name].max);
    this.ask({ [name]: goal }, undefined, further.length ? further : this.at());
  }

  drawAnew() {
    const { draw, ...values } = this.frame.state;
    const alike = this.at().filter((frame) => frame !== this.frame && !this.distance(frame, values));
    if (!alike.length) return this.ask({ draw: draw + 1 });
    this.go(alike.find(({ state }) => state.draw > draw) ?? alike[0], { draw: draw + 1 });
  }

  // Of the sweeps that this control has at this stage, take the one nearest to the other controls.
  grab(control) {
    const { [control]: _, ...others } = this.frame.state;
    const sweeps = new Map();
    for (const frame of this.at()) {
      const key = JSON.stringify({ ...frame.state, [control]: null });
      sweeps.set(key, (sweeps.get(key) ?? new Map()).set(frame.state[control], frame));
    }
    const longest = Math.max(...[...sweeps.values()].map(({ size }) => size));
    const whole = [...sweeps.values()].filter(({ size }) => size >= Math.max(longest / 3, Math.min(longest, 3)));
    const first = (sweep) => sweep.values().next().value;
    const chosen = this.closest(whole.map(first), others);
    this.line = whole.find((sweep) => first(sweep) === chosen);
    this.goal = others;
    this.player.forget();
    this.player.grab(control, [...this.line.keys()]);
  }

  move(control, value) {
    this.frame = this.line.get(nearest(this.player.stops, value));
    this.player.move(this.frame.state[control]);
  }

  release() {
    if (!this.player.held) return;
    this.player.release();
    if (this.player.value !== null) this.go(this.frame, this.goal);
  }

  async loaded(frame) {
    const [image, data] = await Promise.all([frame.picture, frame.data].map((name) => load(this.folder, name)));
    return { ...frame, ...data, image, outlines: await load(this.folder, data.outlines), ms: 1 };
  }

  async go(frame, goal = {}) {
    Object.assign(this, { frame, goal });
    this.player.value = null;
    this.figure.ariaBusy = true;
    const loaded = await this.loaded(frame).catch(() => null);
    if (this.frame !== frame) return; // a picture that comes late is dropped
    this.figure.ariaBusy = false;
    if (loaded) return this.show(loaded);
    this.figure.classList.add("missing");
    this.sentence.textContent = "This picture could not be loaded.";
  }

  // The picture, the words and the controls all come from one frame, so they cannot disagree.
  show({ stage, state, image, alt, sentence, readouts, enabled, scene, outlines }) {
    this.figure.classList.remove("missing");
    Object.assign(this.picture, { src: image.src, alt });
    if (this.sentence.innerHTML !== sentence) this.sentence.innerHTML = sentence;
    this.layer.draw(scene, outlines);
    for (const button of this.buttons) {
      Object.assign(button, { hidden: !(button.textContent in enabled), disabled: !enabled[button.textContent] });
    }
    const next = this.stages[stage + 1];
    if (!next && document.activeElement === this.more) this.buttons.at(-1).focus();
    Object.assign(this.more, { hidden: !next, textContent: `${next?.invitation ?? ""} ▸` });
    this.back.hidden = stage === this.opening.stage;
    for (const { name, row, readout, input, options } of this.rows) {
      row.hidden = !(name in readouts);
      if (options) input.selectedIndex = options.findIndex(([, value]) => value === state[name]);
      else readout.textContent = input.ariaValueText = readouts[name] ?? "";
      if (!options && !(this.player.held && document.activeElement === input)) input.value = state[name];
    }
    const instead = Object.keys(this.goal).filter((name) => this.goal[name] !== state[name]).map((name) => {
      if (name === "draw") return state.draw ? `this is draw ${state.draw + 1}` : "this is the first draw";
      return `“${this.controls[name].label}” is ${readouts[name] ?? state[name]}`;
    });
    this.note.innerHTML = instead.length ? `That was not recorded, so ${instead.join(", and ")}.` : "";
  }
}

for (const script of document.querySelectorAll(".still > script.frames")) {
  new Recording(script.parentElement, JSON.parse(script.textContent));
}
