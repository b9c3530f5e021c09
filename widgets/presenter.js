// Shows a notebook one slide at a time. Its cells stay where they are, and only their classes
// change, so the explorers stay live and nothing in the file is touched.
const [WIDTH, HEIGHT] = [1024, 576]; // a slide is laid out at this size, then scaled to the screen
const PAGES = { PageDown: 1, PageUp: -1 }; // what a clicker sends
const ARROWS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };
const BOX = ".widget-readout, [type=text], [type=number]"; // where keys are typing
const OPEN = ".jp-MarkdownCell:not(:has(.jp-RenderedMarkdown))";
const UNSEEN =
  "JupyterLab is keeping some cells off the page. In Settings ▸ Settings Editor ▸ Notebook, " +
  "set Windowing mode to none. Then reload the page, and run the notebook again.";

function slidesOf(notebook) {
  const slides = [];
  for (const cell of notebook.querySelectorAll(".jp-Cell")) {
    if (!slides.length || cell.matches(".jp-MarkdownCell:has(h1, h2)")) slides.push([]);
    slides.at(-1).push(cell);
  }
  return slides;
}

// A Markdown cell that was left open for editing would lose its slide. Shift + Enter closes it.
async function close(cell) {
  cell.querySelector(".cm-content")?.focus();
  const keys = { key: "Enter", keyCode: 13, bubbles: true, cancelable: true, shiftKey: true };
  document.activeElement.dispatchEvent(new KeyboardEvent("keydown", keys));
  await new Promise((resolve) => setTimeout(resolve, 200));
}

function present(notebook, page, first) {
  let number = 0;
  let tallest = HEIGHT; // it only grows, or a slide would shake as its sentence changed

  function fit() {
    tallest = Math.max(tallest, page.offsetHeight);
    const scale = Math.min(notebook.clientWidth / WIDTH, notebook.clientHeight / tallest);
    notebook.style.setProperty("--saekit-scale", scale);
  }

  function show(wanted) {
    const slides = slidesOf(notebook); // afresh, as JupyterLab adds a long notebook's cells slowly
    number = Math.min(Math.max(wanted, 0), slides.length - 1);
    for (const cell of slides.flat()) {
      cell.classList.toggle("saekit-on-slide", slides[number].includes(cell));
    }
    notebook.classList.remove("saekit-with-notes"); // the next ones may hold a vote's answer
    Object.assign(notebook.dataset, { slide: number + 1, slides: slides.length });
    notebook.focus();
    tallest = HEIGHT;
    fit();
  }

  function toggleNotes() {
    const open = notebook.classList.toggle("saekit-with-notes");
    for (const notes of page.querySelectorAll(".saekit-on-slide.jp-MarkdownCell details")) {
      notes.open = open;
    }
    tallest = HEIGHT;
    fit();
  }

  function onKey(event) {
    const { key, target } = event;
    const inControl = target.matches(`input, select, [role=slider], [role=application], ${BOX}`);
    if (target.matches(BOX) && !(key in PAGES) && key !== "Escape" && !event.shiftKey) return;
    if (inControl && (key in ARROWS || key === "Enter") && !event.shiftKey) return;
    event.stopPropagation(); // JupyterLab's shortcuts would edit cells that nobody can see
    const step = PAGES[key] ?? (inControl ? 0 : ARROWS[key]);
    if (step) show(number + step);
    else if (key === "Escape") document.exitFullscreen();
    else if (key === "Home") show(0);
    else if (key.toLowerCase() === "n") toggleNotes();
    else return;
    event.preventDefault();
  }

  const [listening, watcher] = [new AbortController(), new ResizeObserver(fit)];
  const listen = (name, action) =>
    window.addEventListener(name, action, { capture: true, signal: listening.signal });
  listen("keydown", onKey);
  listen("dblclick", (event) => event.stopPropagation()); // it would open a cell's editor
  listen("fullscreenchange", () => {
    if (document.fullscreenElement === notebook) return;
    listening.abort();
    watcher.disconnect();
    notebook.classList.remove("saekit-presenting");
    for (const notes of page.querySelectorAll(".jp-MarkdownCell details")) notes.open = false;
  });
  notebook.classList.add("saekit-presenting");
  for (const element of [notebook, page]) watcher.observe(element);
  show(first);
}

function render({ el }) {
  const add = (tag, properties) =>
    el.appendChild(Object.assign(document.createElement(tag), properties));
  const button = add("button", { className: "saekit-present", textContent: "Present" });
  const resume = add("button", { className: "saekit-present", textContent: "Resume", hidden: true });
  const hint = add("span", { role: "status" });
  hint.textContent = "← and → turn the slides, N shows the notes, and Esc leaves.";

  async function start({ target }) {
    const notebook = el.closest(".jp-Notebook");
    const page = el.closest(".jp-WindowedPanel-viewport");
    try {
      if (!notebook || !page) throw new Error("The slides need JupyterLab.");
      if (page.style.position === "absolute") throw new Error(UNSEEN);
      await notebook.requestFullscreen();
      for (const cell of notebook.querySelectorAll(OPEN)) await close(cell);
      present(notebook, page, target === resume ? notebook.dataset.slide - 1 : 0);
      resume.hidden = false;
    } catch (error) {
      hint.textContent = `Cannot present. ${error.message}`;
    }
  }
  for (const each of [button, resume]) each.addEventListener("click", start);
}

export default { render };
