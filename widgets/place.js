// Run All leaves JupyterLab at the foot of a notebook. This takes the reader back to their place.
const HAND = ["wheel", "touchmove", "keydown", "pointerdown"];

const cellsOf = (notebook) => [...notebook.querySelectorAll(".jp-Cell")];
const keyOf = (notebook) => `saekit place: ${notebook.querySelector("h1")?.textContent}`;
const depth = (cell, view) => cell.getBoundingClientRect().top - view.getBoundingClientRect().top;

// The place is stored in the browser, so that it outlasts the kernel and the page.
function watch(notebook, view) {
  notebook.saekit = { byHand: false, returning: false };
  for (const name of HAND) {
    const note = (event) => (notebook.saekit.byHand = notebook.contains(event.target));
    window.addEventListener(name, note, { capture: true, passive: true });
  }
  view.addEventListener("scroll", () => {
    if (!notebook.saekit.byHand) return;
    const cells = cellsOf(notebook);
    const cell = Math.max(cells.findLastIndex((each) => depth(each, view) <= 0), 0);
    localStorage.setItem(keyOf(notebook), JSON.stringify([cell, depth(cells[cell], view)]));
  });
}

// Outputs change height as they come, so the place is held until they have settled.
function goBack(notebook, view) {
  const [cell, offset] = JSON.parse(localStorage.getItem(keyOf(notebook))) ?? [0, 0];
  let [quiet, height] = [0, 0];
  notebook.saekit.returning = true;
  const holding = setInterval(() => {
    const prompts = [...notebook.querySelectorAll(".jp-InputPrompt")];
    const running = prompts.some((prompt) => prompt.textContent.includes("*"));
    const loading = [...notebook.querySelectorAll(".saekit img")].some((picture) => !picture.complete);
    quiet = running || loading || height !== view.scrollHeight ? 0 : quiet + 1;
    height = view.scrollHeight;
    if (notebook.saekit.byHand || quiet > 15) {
      notebook.saekit.returning = false;
      return clearInterval(holding);
    }
    const error = notebook.querySelector('[data-mime-type="application/vnd.jupyter.error"], [data-mime-type="application/vnd.jupyter.stderr"]:has(.ansi-red-fg)');
    const wanted = error?.closest(".jp-Cell") ?? cellsOf(notebook)[cell];
    if (wanted) view.scrollTop += depth(wanted, view) - (error ? 0 : offset);
  }, 100);
}

function keepPlace(root) {
  const [notebook, view] = [".jp-Notebook", ".jp-WindowedPanel-outer"].map((s) => root.closest(s));
  if (!notebook || !view || !root.isConnected) return;
  if (!notebook.saekit) watch(notebook, view);
  const cells = cellsOf(notebook);
  // JupyterLab adds a notebook's cells when it is idle, so the active one may be still to come.
  if (!cells.some((cell) => cell.matches(".jp-mod-active"))) return setTimeout(keepPlace, 100, root);
  const ranAll = cells.at(-1).matches(".jp-mod-active") && !cells.slice(-2).some((c) => c.contains(root));
  if (ranAll && !notebook.saekit.returning) goBack(notebook, view);
}

