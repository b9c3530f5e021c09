// The clear layer over an explorer's picture; touch.py describes what is in it.
// Handles and tips are drawn here, so they keep up with the pointer whatever the kernel is doing.
const NEAR = 14; // screen pixels, within which the pointer is on a mark
const SVG = "http://www.w3.org/2000/svg";

const clamp = (value, a, b) => Math.min(Math.max(value, Math.min(a, b)), Math.max(a, b));
const between = (value, [a, b], [c, d]) => c + ((value - a) / (b - a)) * (d - c);

function valueAt(drag, pixel) {
  const ends = drag.log ? drag.values.map(Math.log) : drag.values;
  const place = between(pixel, drag.pixels, ends);
  const reach = (drag.log ? Math.exp(place) : place) - drag.origin;
  return Math.sign(reach) * Math.abs(reach) ** drag.power;
}

function pixelOf(drag, value) {
  const scale = drag.log ? (v) => Math.log(Math.max(v, 1e-300)) : (v) => v;
  return between(scale(value ** (1 / drag.power) + drag.origin), drag.values.map(scale), drag.pixels);
}

function snapped({ slider: [low, high, step] }, value) {
  return clamp(Number((low + Math.round((value - low) / step) * step).toFixed(10)), low, high);
}

// `hand` hears of a drag by `grab`, `move` and `release`, and of a click on an area by `choose`.
function pointerLayer(el, hand) {
  const add = (parent, name) =>
    parent.appendChild(Object.assign(document.createElement("div"), { className: name }));
  const layer = add(el, "saekit-pointer");
  const outlines = layer.appendChild(document.createElementNS(SVG, "svg"));
  const [handles, halo, tip] = ["handles", "halo", "tip"].map((n) => add(layer, `saekit-${n}`));
  const [tipName, tipNumbers] = [add(tip, "saekit-name"), add(tip, "saekit-numbers")];
  outlines.setAttribute("aria-hidden", "true");
  tip.setAttribute("aria-live", "polite");

  let scene; // the description of the picture that is on show
  let outlined; // the maps' outlines that are drawn
  let held = null; // the handle in hand: its control, its place, its value, and its scale as it was grabbed
  let current = null; // the area under the pointer or the keyboard: its group's number and its own
  const groups = () => [...scene.maps, ...scene.marks];

  function put(element, x, y, width, height) {
    const share = (value, side) => (value === undefined ? "" : `${(100 * value) / scene.size[side]}%`);
    const box = { left: share(x, 0), top: share(y, 1), width: share(width, 0), height: share(height, 1) };
    Object.assign(element.style, box);
  }

  function pointOf(event) {
    const box = layer.getBoundingClientRect();
    const zoom = scene.size[0] / box.width;
    return { x: (event.clientX - box.left) * zoom, y: (event.clientY - box.top) * zoom, zoom };
  }

  // Elements are reused, since a finger loses its hold on one that is removed.
  function drawHandles() {
    while (handles.children.length < 2 * scene.drags.length) add(handles, "");
    while (handles.children.length > 2 * scene.drags.length) handles.lastChild.remove();
    scene.drags.forEach((drag, number) => {
      const [field, handle] = [0, 1].map((part) => handles.children[2 * number + part]);
      const [left, top, right, bottom] = drag.box;
      const inHand = held?.control === drag.control;
      const { x, y } = inHand ? { ...drag, [drag.along]: held.pixel } : drag;
      field.className = `saekit-field saekit-along-${drag.along}`;
      field.hidden = !drag.anywhere;
      put(field, left, top, right - left, bottom - top);
      const shape = x === null || y === null ? "rule" : "knob";
      handle.className = `saekit-handle saekit-${shape} saekit-along-${drag.along}`;
      handle.classList.toggle("saekit-held", inHand);
      const size = [x === null ? right - left : undefined, y === null ? bottom - top : undefined];
      put(handle, x ?? left, y ?? top, ...size);
      field.dataset.control = handle.dataset.control = drag.control;
    });
  }

  function drawOutlines(maps) {
    outlines.replaceChildren();
    maps.forEach((paths, group) => {
      paths.forEach((d, area) => {
        const path = outlines.appendChild(document.createElementNS(SVG, "path"));
        path.setAttribute("d", d);
        Object.assign(path.dataset, { group, area });
      });
    });
  }

  function areaUnder(event) {
    const { x, y, zoom } = pointOf(event);
    let [found, least] = [null, NEAR * zoom];
    groups().forEach(({ points = [] }, group) => {
      points.forEach(([px, py, area], point) => {
        const distance = Math.hypot(px - x, py - y);
        if (distance < least) [found, least] = [{ group, area, point }, distance];
      });
    });
    const { group, area } = event.target.dataset ?? {};
    return found ?? (area === undefined ? null : { group: Number(group), area: Number(area) });
  }

  function drawTip() {
    const group = current && groups()[current.group];
    const text = group?.texts[current.area];
    let place = group?.points?.[current.point];
    if (group?.points && place?.[2] !== current.area) {
      place = group.points.find((point) => point[2] === current.area);
    }
    outlines.querySelector(".saekit-current")?.classList.remove("saekit-current");
    halo.hidden = !text || !place;
    if (text && !group.points) {
      const path = outlines.querySelector(`[data-group="${current.group}"][data-area="${current.area}"]`);
      const box = path?.getBBox();
      path?.classList.add("saekit-current");
      place = box && [box.x + box.width / 2, box.y];
    }
    tip.hidden = !text || !place;
    layer.classList.toggle("saekit-clickable", Boolean(text && group.control));
    if (tip.hidden) return;
    const [name, ...numbers] = text.split("\n");
    tipName.textContent = name; // never as markup: a name may come from anyone's file
    tipNumbers.textContent = numbers.join("\n");
    put(halo, place[0], place[1]);
    put(tip, place[0], place[1]);
    const high = place[1] < 0.3 * scene.size[1];
    tip.style.translate = `${(-100 * place[0]) / scene.size[0]}% ${high ? "18px" : "calc(-100% - 14px)"}`;
  }

  function choose() {
    const group = current && groups()[current.group];
    if (group?.control) hand.choose(group.control, group.values[current.area]);
  }

  function follow(event) {
    const { drag } = held;
    const ends = drag.slider.slice(0, 2).map((value) => clamp(pixelOf(drag, value), ...drag.pixels));
    held.pixel = clamp(pointOf(event)[drag.along], ...ends);
    const value = snapped(drag, valueAt(drag, held.pixel));
    if (value !== held.value) hand.move(held.control, (held.value = value));
  }

  function release() {
    if (!held) return;
    const { control, value, drag } = held;
    const now = scene.drags.find((each) => each.control === control);
    held = null;
    if (now && value !== undefined) now[now.along] = pixelOf(drag, value); // as the next picture will
    drawHandles();
    hand.release(control, value);
  }

  layer.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    const { control } = event.target.dataset;
    current = areaUnder(event);
    if (control && (event.target.matches(".saekit-handle") || !groups()[current?.group]?.control)) {
      const drag = scene.drags[Math.floor([...handles.children].indexOf(event.target) / 2)];
      held = { control, drag, pixel: drag[drag.along] };
      hand.grab(control);
      current = null;
      layer.setPointerCapture(event.pointerId);
      event.preventDefault(); // or JupyterLab would start to select text
      if (event.pointerType === "touch") held.landed = pointOf(event)[drag.along];
      else follow(event);
      drawHandles();
    }
    drawTip();
  });
  layer.addEventListener("pointermove", (event) => {
    // A finger may only mean to scroll, until it has moved along the handle's own axis.
    const point = pointOf(event);
    if (held && held.value === undefined && Math.abs(point[held.drag.along] - held.landed) < NEAR * point.zoom) return;
    if (held) follow(event);
    else current = areaUnder(event);
    held ? drawHandles() : drawTip();
  });
  layer.addEventListener("pointerup", (event) => {
    if (held) follow(event);
    else if (event.button === 0) choose();
    release();
  });
  layer.addEventListener("pointercancel", release);
  const forget = (event) => {
    if (event.pointerType === "touch") return; // a finger lifts at once, and the tip should stay
    current = null;
    drawTip();
  };
  layer.addEventListener("pointerleave", forget);
  layer.addEventListener("blur", forget);

  // The arrow keys step through the areas, and Enter does what a click would.
  layer.addEventListener("keydown", (event) => {
    const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
    if (step) {
      const all = groups().flatMap(({ texts, points }, group) => {
        const side = /Up|Down/.test(event.key) ? 1 : 0; // so that Down goes down the picture
        const areas = points ? points.toSorted((a, b) => a[side] - b[side]).map((p) => p[2]) : texts.keys();
        return [...new Set(areas)].map((area) => ({ group, area }));
      });
      const now = all.findIndex((a) => a.group === current?.group && a.area === current?.area);
      current = all.at(now < 0 ? Math.min(step, 0) : (now + step) % all.length);
    } else if (event.key === "Enter" && !event.shiftKey) choose();
    else return;
    event.preventDefault();
    event.stopPropagation();
    drawTip();
  });

  function draw(next, maps = outlined) {
    scene = { ...next, drags: next.drags?.map((drag) => ({ ...drag })) };
    if (maps !== outlined) drawOutlines((outlined = maps));
    layer.hidden = !scene.size?.length;
    if (layer.hidden) return;
    layer.style.aspectRatio = scene.size.join(" / ");
    outlines.setAttribute("viewBox", `0 0 ${scene.size.join(" ")}`);
    const about = {
      tabindex: "0",
      role: "application",
      "aria-label": "The areas in the picture. The arrow keys read them out, and Enter chooses one.",
      "data-lm-suppress-shortcuts": "true", // JupyterLab would take the arrows for itself
    };
    for (const [name, value] of Object.entries(about)) {
      groups().length ? layer.setAttribute(name, value) : layer.removeAttribute(name);
    }
    drawHandles();
    drawTip();
  }

  return { draw };
}

