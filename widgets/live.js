// Joins the pointer's layer and the player to an explorer's sliders and its kernel.
function stopsOf([low, high, step]) {
  const count = Math.floor((high - low) / step + 1e-9) + 1;
  return Array.from({ length: count }, (_, at) => snapped({ slider: [low, high, step] }, low + at * step));
}

function render({ model, el }) {
  const part = (selector) => el.closest(".saekit")?.querySelector(selector);
  const sliderOf = (control) => part(`.saekit-control-${control} .noUi-target`)?.noUiSlider;
  const answers = new Map(); // by the number of the request
  let epoch = model.get("scene").epoch; // the kernel raises it at any change but of the control in hand

  const fetch = (control, value) =>
    new Promise((resolve) => {
      const request = crypto.getRandomValues(new Uint32Array(1))[0]; // another view may be asking
      answers.set(request, resolve);
      model.send({ request, control, value });
    });

  // One picture loads at a time, since on a busy page each would be cut short by the next.
  let loading = false;
  function show(frame) {
    if (loading || !frame || player.value === null) return;
    const picture = part(".saekit-stage img");
    URL.revokeObjectURL(picture.src);
    picture.src = URL.createObjectURL(frame.picture);
    loading = true;
    picture.onload = picture.onerror = () => {
      loading = picture.onload = picture.onerror = null;
      if (player.shown !== frame) show(player.shown);
    };
    part(".saekit-status").innerHTML = frame.sentence;
    part(".saekit-stage").classList.toggle("saekit-ahead", frame.value === player.value);
    layer.draw(frame.scene);
  }

  const player = new Player(fetch, show);
  const grab = (control) => player.grab(control, stopsOf(model.get("scene").sliders[control]));

  // ipywidgets keeps one request in flight and then sends only the latest, so none queue up.
  function choose(control, value) {
    model.set("request", { control, value, count: (model.get("request").count ?? 0) + 1 });
    model.save_changes();
  }

  const layer = pointerLayer(el, {
    grab,
    choose(control, value) {
      player.forget();
      player.value = null;
      choose(control, value);
    },
    move(control, value) {
      sliderOf(control)?.set(value, false);
      player.move(value);
    },
    release(control, value) {
      player.release();
      if (value !== undefined) choose(control, value);
    },
  });

  model.on("msg:custom", (frame, [png] = []) => {
    const answer = answers.get(frame.request);
    answers.delete(frame.request);
    answer?.(png && frame.scene.epoch >= epoch ? { ...frame, picture: new Blob([png]) } : null);
  });

  function draw() {
    const scene = model.get("scene");
    if (scene.epoch !== epoch) player.forget();
    if (!player.held && (scene.epoch !== epoch || scene.values[player.control] === player.value)) {
      player.value = null; // the kernel has caught up
      part(".saekit-stage")?.classList.remove("saekit-ahead");
    }
    epoch = scene.epoch;
    layer.draw(scene, model.get("outlines"));
    player.shown = null; // the kernel's own picture has just covered it
    player.move(player.value);
  }

  function watchSlider(control, slider) {
    const value = () => snapped({ slider: model.get("scene").sliders[control] }, slider.get(true));
    slider.on("start.saekit", () => (grab(control), player.move(value())));
    slider.on("end.saekit", () => player.release());
    slider.on("slide.saekit", () => {
      if (player.control !== control) return player.forget(); // a key, or a click on the track
      player.move(value());
    });
  }

  // Sliders are drawn later than this layer, and so are looked for when a hand comes near.
  function prepare({ type, target }) {
    if (!el.closest(".saekit")?.contains(target)) return;
    for (const control of Object.keys(model.get("scene").sliders ?? {})) {
      const slider = sliderOf(control);
      if (slider && !slider.saekit) watchSlider(control, (slider.saekit = slider));
    }
    if (type !== "pointerover" && !target.closest(".noUi-target, .saekit-pointer")) {
      player.forget(); // a button or a box is about to change something
      player.value = null;
    }
  }

  const listening = new AbortController();
  for (const name of ["pointerover", "pointerdown", "keydown"]) {
    document.addEventListener(name, prepare, { capture: true, signal: listening.signal });
  }
  model.on("change:scene", draw);
  draw();
  model.send({ playing: true });
  return () => listening.abort();
}

export default { render };
