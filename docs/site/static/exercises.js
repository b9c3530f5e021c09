// Marks a typed number by the verdicts that its exercise's key gave when the site was built.
for (const form of document.querySelectorAll("form.exercise")) {
  const [box, said] = [form.querySelector("input"), form.querySelector("div")];
  form.hidden = false;
  box.addEventListener("input", () => said.replaceChildren());
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const typed = box.value.trim().replace("−", "-").replace(/\s*%$/, "");
    const value = typed ? Number(typed) : NaN;
    const fits = ([exact, tolerance, rounded]) => Math.abs(value - exact) <= tolerance || value === rounded;
    const known = JSON.parse(form.dataset.verdicts).find(fits)?.at(-1);
    const unread = "Type one number with no commas, such as 1250 or 0.25.";
    said.innerHTML = known ?? (Number.isNaN(value) ? unread : `<b>✗ Not yet.</b> The answer is not ${value}.`);
  });
}
