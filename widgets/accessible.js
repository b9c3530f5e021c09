// Tells a screen reader what ipywidgets' own markup leaves out.
const describe = (root) => {
  for (const control of root.querySelectorAll(".widget-slider, .widget-toggle-buttons")) {
    const name = control.querySelector(".widget-label")?.textContent ?? "";
    control.querySelector(".widget-label")?.removeAttribute("title"); // it would read "null"
    control.querySelector("[role=slider]")?.setAttribute("aria-label", name);
    for (const option of control.querySelectorAll(".widget-toggle-button")) {
      option.setAttribute("aria-pressed", option.classList.contains("mod-active"));
      option.parentElement.setAttribute("role", "group");
      option.parentElement.setAttribute("aria-label", name);
    }
  }
  for (const picture of root.querySelectorAll("img")) picture.alt = picture.title;
  // Each new sentence is a new element, so it is announced only if its parent is live.
  for (const sentence of root.querySelectorAll("[role=status]")) {
    sentence.parentElement.setAttribute("aria-live", "polite");
  }
};

function render({ el }) {
  let lastWasMore = false;
  const observer = new MutationObserver((changes) => {
    if (changes.some(({ target }) => !target.closest(".saekit-pointer"))) {
      describe(el.closest(".saekit") ?? el);
    }
  });
  // ipywidgets puts the element in its place only after this function has returned.
  const waiting = setInterval(() => {
    const root = el.closest(".saekit");
    if (!root) return;
    clearInterval(waiting);
    observer.observe(root, { subtree: true, childList: true, attributeFilter: ["class"] });
    describe(root);
    keepPlace(root);
    // The second click of a double one would skip a stage, or press what has come in its place.
    const once = (event) => event.detail > 1 && lastWasMore && event.stopPropagation();
    root.addEventListener("click", once, { capture: true });
    root.addEventListener("click", (event) => (lastWasMore = event.target.matches(".saekit-more")));
  }, 30);
  return () => {
    clearInterval(waiting);
    observer.disconnect();
  };
}

export default { render };
