// Plays the explorers' recordings. The controls are made here, so without scripts the still remains.

class Recording {
  constructor(figure, { folder, lesson, takes }, id) {
    Object.assign(this, { figure, folder, takes });
    this.stages = takes.filter((take) => take === this.find(take.stage, null));
    this.picture = figure.querySelector("img");
    this.sentence = figure.querySelector("figcaption div");
    this.still = this.picture.getAttribute("src");
    this.loads = new Map();
    this.layOut(lesson, id);
    this.listen();
    this.open(takes[0]);
    this.sentence.setAttribute("role", "status");
  }

  layOut(lesson, id) {
    this.figure.classList.add("recording");
    // A link around the picture would take the press that starts a drag.
    this.picture.parentElement.replaceWith(this.picture);
    this.picture.draggable = false;
    this.picture.insertAdjacentHTML("beforebegin", `
      <p class="aside"><strong>This is a recording.</strong> For the live explorer,
        <a href="../docs/explorers.html#installing">install saekit</a>, run <code>saekit lab</code>
        and open <code class="lesson"></code>.</p>
      <div class="buttons" role="group" aria-label="Stages and presets">
        <button type="button" class="more"></button>
        <button type="button" class="reset">Reset</button>
        <button type="button" class="again">Start again</button>
      </div>`);
    this.picture.insertAdjacentHTML("afterend", `
      <div class="choices" role="radiogroup" aria-label="What the slider moves"></div>
      <div class="scrubber">
        <label for="${id}"></label>
        <span class="readout"></span>
        <input type="range" id="${id}" min="0" step="1" autocomplete="off">
      </div>
      <p class="aside small-print"><span class="hint"></span> <span class="held"></span>
        <a class="enlarge">Enlarge the picture.</a></p>`);
    const part = (selector) => this.figure.querySelector(selector);
    for (const name of ["more", "reset", "again", "choices", "readout", "hint", "held", "enlarge"]) {
      this[name] = part(`.${name}`);
    }
    this.label = part("label");
    this.slider = part("input[type=range]");
    part(".lesson").textContent = lesson;

    const button = (textContent) => {
      const made = Object.assign(document.createElement("button"), { type: "button", textContent });
      return this.reset.insertAdjacentElement("beforebegin", made);
    };
    const radio = (take) => {
      const label = this.choices.appendChild(document.createElement("label"));
      label.innerHTML = `<input type="radio" name="${id}"><span>${take.label}</span>`;
      return label.firstChild;
    };
    const names = [...new Set(this.takes.map((take) => take.preset).filter(Boolean))];
    const plain = this.takes.filter((take) => !take.preset && !take.button);
    const pressed = this.takes.filter((take) => take.button);
    this.presets = new Map(names.map((name) => [name, button(name)]));
    this.pressers = new Map(pressed.map((take) => [take, button(take.button)]));
    this.radios = new Map(plain.map((take) => [take, radio(take)]));
  }

  listen() {
    for (const [name, button] of this.presets) {
      button.addEventListener("click", () => {
        this.open(this.find(this.take.stage, this.take.preset === name ? null : name));
      });
    }
    for (const [take, button] of this.pressers) {
      // After its last recorded press, a button comes round to the stage's opening picture.
      button.addEventListener("click", () => {
        this.open(this.find(take.stage, null), take.stops[take.stops.indexOf(this.frame) + 1]);
      });
    }
    for (const [take, radio] of this.radios) radio.addEventListener("change", () => this.open(take));
    this.more.addEventListener("click", () => this.advance());
    this.reset.addEventListener("click", () => this.open(this.find(this.take.stage, null)));
    this.again.addEventListener("click", () => {
      this.open(this.takes[0]);
      this.more.focus();
    });
    this.slider.addEventListener("input", () => this.move(this.slider.valueAsNumber));
    for (const event of ["focus", "pointerdown", "pointerenter"]) {
      this.slider.addEventListener(event, () => this.loadStops());
    }

    // A drag counts from where it began, so a tap or a scroll over the picture moves nothing.
    let grip = null;
    this.picture.addEventListener("pointerdown", (event) => {
      if (event.button !== 0 || !event.isPrimary || this.slider.disabled) return;
      grip = { x: event.clientX, stop: this.slider.valueAsNumber, pointer: event.pointerId };
      this.picture.setPointerCapture(event.pointerId);
      this.loadStops();
    });
    this.picture.addEventListener("pointermove", (event) => {
      if (grip?.pointer !== event.pointerId) return;
      const last = this.take.stops.length - 1;
      const moved = Math.round(((event.clientX - grip.x) / (0.8 * this.picture.width)) * last);
      const stop = Math.max(0, Math.min(last, grip.stop + moved));
      if (stop !== this.slider.valueAsNumber) this.move(stop);
    });
    this.picture.addEventListener("lostpointercapture", () => (grip = null));
  }

  find(stage, preset) {
    return this.takes.find((take) => take.stage === stage && take.preset === preset);
  }

  get nextStage() {
    return this.stages[this.stages.findIndex((take) => take.stage === this.take.stage) + 1];
  }

  // As in the live explorer, the next stage keeps the settings, so far as they were recorded.
  advance() {
    const take = this.find(this.nextStage.stage, this.take.preset) ?? this.nextStage;
    const kept = take.control === this.take.control && this.frame !== this.take.opening;
    this.open(take, take.stops.find((stop) => kept && stop.value === this.frame.value));
    if (this.more.hidden) (this.slider.disabled ? this.reset : this.slider).focus();
  }

  open(take, frame = take.opening) {
    this.take = take;
    this.more.hidden = !this.nextStage;
    this.again.hidden = take.stage === this.takes[0].stage;
    this.more.textContent = `${this.nextStage?.invitation ?? ""} ▸`;
    for (const [name, button] of this.presets) {
      button.hidden = !this.find(take.stage, name);
      button.setAttribute("aria-pressed", name === take.preset);
    }
    for (const [each, button] of this.pressers) button.hidden = each.stage !== take.stage;
    for (const [each, radio] of this.radios) {
      radio.parentElement.hidden = each.stage !== take.stage;
      radio.checked = each === take;
    }
    this.choices.hidden = this.choices.querySelectorAll("label:not([hidden])").length < 2;
    const swept = take.stops.length > 1;
    this.figure.classList.toggle("swept", swept);
    this.label.innerHTML = take.label;
    this.slider.disabled = !swept;
    this.slider.max = Math.max(take.stops.length - 1, 0);
    this.slider.value = Math.max(take.stops.findIndex((stop) => stop.value === frame.value), 0);
    const held = take.held.map(([label, value]) => `${label}: <b>${value}</b>`);
    this.held.innerHTML = held.length ? `Held fixed: ${held.join("; ")}.` : "";
    this.show(frame);
  }

  move(stop) {
    this.slider.value = stop;
    this.show(this.take.stops[stop]);
    this.loadStops();
  }

  async show(frame) {
    this.frame = frame;
    this.readout.textContent = frame.readout;
    this.slider.setAttribute("aria-valuetext", frame.readout);
    const address = this.address(frame);
    // The words wait for their picture, and a picture that comes late is dropped.
    const loaded = address === this.still || (await this.load(address));
    if (this.frame !== frame) return;
    this.figure.classList.toggle("missing", !loaded);
    this.hint.textContent = this.advice(frame);
    if (loaded) this.picture.src = this.enlarge.href = address;
    this.picture.alt = loaded ? frame.alt : "";
    const words = loaded ? frame.sentence : `This picture could not be loaded. ${frame.sentence}`;
    if (this.sentence.innerHTML !== words) this.sentence.innerHTML = words;
  }

  advice(frame) {
    if (this.slider.disabled) return "This is a single picture. Press Reset to leave it.";
    const pressed = [...this.pressers.keys()].find((take) => take.stops.includes(frame));
    if (!pressed) return "Move the slider, or drag across the picture.";
    return `This is press ${pressed.stops.indexOf(frame) + 1} of the ${pressed.stops.length} recorded.`;
  }

  address(frame) {
    return frame === this.takes[0].opening ? this.still : this.folder + frame.picture;
  }

  loadStops() {
    for (const stop of this.take.stops) this.load(this.address(stop));
  }

  // Resolves to the image, which is kept so that the browser keeps it, or to null if it failed.
  load(address) {
    if (!this.loads.has(address)) {
      this.loads.set(address, new Promise((resolve) => {
        const image = new Image();
        image.onload = () => resolve(image);
        image.onerror = () => {
          this.loads.delete(address);
          resolve(null);
        };
        image.src = address;
      }));
    }
    return this.loads.get(address);
  }
}

document.querySelectorAll(".still > script.takes").forEach((script, number) => {
  new Recording(script.parentElement, JSON.parse(script.textContent), `recording-${number}`);
});
