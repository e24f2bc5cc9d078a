// Sortable tables, and figures that a tap enlarges on a phone. Pages read well without either.
document.addEventListener("DOMContentLoaded", () => {
  for (const heading of document.querySelectorAll("table[data-sortable] thead th")) {
    const button = document.createElement("button");
    button.type = "button";
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => {
      const table = heading.closest("table");
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      table.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      // Cells with no value go last, whichever the direction.
      const place = (row) => sign * row.cells[heading.cellIndex].dataset.rank || Number.MAX_VALUE;
      const body = table.tBodies[0];
      body.append(...[...body.rows].sort((a, b) => place(a) - place(b)));
    });
  }
  for (const figure of document.querySelectorAll("img.pov-figure")) {
    figure.addEventListener("click", () => figure.classList.toggle("pov-enlarged"));
  }
});
