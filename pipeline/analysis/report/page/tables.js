// Sorts a table by a click on a heading, and filters it by words.

const byName = new Intl.Collator(undefined, { numeric: true }).compare;

function sortRows(body, heading) {
  const ascending = heading.getAttribute("aria-sort") !== "ascending";
  for (const other of heading.parentElement.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");

  const numeric = heading.classList.contains("n");
  const keyed = Array.from(body.rows, (row) => {
    const text = row.cells[heading.cellIndex].textContent;
    const key = numeric ? parseFloat(text.replaceAll(",", "")) : text;
    return { row, key, missing: numeric && Number.isNaN(key) };
  });
  const compare = numeric ? (a, b) => a - b || 0 : byName;
  keyed.sort((a, b) => a.missing - b.missing || (ascending ? 1 : -1) * compare(a.key, b.key));
  body.replaceChildren();
  for (const { row } of keyed) body.append(row);
}

// A word that is the whole of some cell matches only such cells: "S-I" does not find "S-II".
function filterRows(body, query, count) {
  const rows = Array.from(body.rows);
  const texts = rows.map((row) => Array.from(row.cells, (cell) => cell.textContent.toLowerCase()));
  const tests = query.toLowerCase().split(/\s+/).filter(Boolean).map((word) =>
    texts.some((cells) => cells.includes(word))
      ? (cells) => cells.includes(word)
      : (cells) => cells.some((cell) => cell.includes(word)),
  );
  rows.forEach((row, number) => (row.hidden = !tests.every((test) => test(texts[number]))));
  const shown = rows.filter((row) => !row.hidden).length;
  count.textContent = tests.length ? `${shown} of ${rows.length} rows` : "";
}

for (const block of document.querySelectorAll(".table")) {
  const body = block.querySelector("tbody");
  for (const heading of block.querySelectorAll("th")) {
    heading.addEventListener("click", () => sortRows(body, heading));
  }
  block.querySelector("input")?.addEventListener("input", (event) => {
    filterRows(body, event.target.value, block.querySelector(".count"));
  });
}
