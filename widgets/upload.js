// Sends a file to the kernel in pieces, since Jupyter closes the connection on a message of 10 MB.
const PIECE = 2_000_000;

export default {
  render({ model, el }) {
    const button = document.createElement("button");
    button.className = "jupyter-widgets jupyter-button widget-button";
    button.textContent = model.get("description");
    const refusal = document.createElement("span");
    refusal.setAttribute("role", "alert");
    const chooser = document.createElement("input");
    chooser.type = "file";
    button.addEventListener("click", () => chooser.click());
    chooser.addEventListener("change", async () => {
      const [file] = chooser.files;
      if (!file) return;
      const tooLarge = file.size > model.get("limit");
      refusal.textContent = tooLarge ? ` ${file.name} ${model.get("refusal")}` : "";
      for (let start = 0; !tooLarge && start <= file.size; start += PIECE) {
        const piece = await file.slice(start, start + PIECE).arrayBuffer();
        model.send({ name: file.name, start, last: start + PIECE > file.size }, undefined, [piece]);
      }
      chooser.value = ""; // so that choosing the same file again is a change
    });
    el.append(button, refusal);
  },
};
