// Paints the scene of a plan (see drawing/scene.py) as SVG. Names only ever become text nodes.

const SVG = document.createRange().createContextualFragment("<svg></svg>").firstChild.namespaceURI;
const LOAD_HEIGHT = 84;
const tooltip = document.getElementById("tooltip");
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `11.5px ${getComputedStyle(document.body).fontFamily}`;

function add(parent, tag, attributes = {}, text = "") {
  const inSvg = tag === "svg" || parent instanceof SVGElement;
  const element = inSvg ? document.createElementNS(SVG, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function look(style, colour) {
  return { class: style, style: `--colour: ${colour}` };
}

function widthOf(text) {
  return ruler.measureText(text).width;
}

function cutToFit(text, room) {
  if (widthOf(text) <= room) return text;
  const letters = Array.from(text).slice(0, 60);
  while (letters.length > 1 && widthOf(letters.join("") + "…") > room) letters.pop();
  return letters.length > 1 ? letters.join("") + "…" : "";
}

// Where the plot lies, and the functions from data to pixels.
function layOut(scene, room) {
  const [, firstX, lastX] = scene.x;
  const [, firstY, lastY, rowTicks] = scene.y;
  const widest = (ticks) => Math.min(150, Math.max(0, ...ticks.map(([, text]) => widthOf(text))));
  const left = Math.max(widest(rowTicks), 14) + 32;
  const margin = Math.max(widest(scene.margin_labels) + 10, 30);
  const asked = left + PIXELS_A_POINT * scene.width_points + margin;
  // A chart that nearly fits is narrowed, since scrolling for a last few pixels is a nuisance.
  const wanted = asked < 1.15 * room ? 0 : asked;
  const width = Math.max(room, 820, scene.width_points ? wanted : 100 * Math.sqrt(scene.bars.length));
  const right = width - margin;
  const top = 6;
  const rows = Math.abs(lastY - firstY);
  const fitted = Math.min(Math.max(1.2 * rows * scene.row_points, 140), 1600);
  const bottom = top + (scene.panels.length ? PIXELS_A_POINT * rows * scene.row_points : fitted);
  const foot = scene.load ? bottom + 16 + LOAD_HEIGHT : bottom;
  const x = (time) => left + ((time - firstX) / (lastX - firstX)) * (right - left);
  const y = (row) => bottom + ((row - firstY) / (lastY - firstY)) * (top - bottom);
  return { width, left, right, top, bottom, foot, x, y, perRow: (bottom - top) / rows };
}

function paintAxes(svg, scene, { left, right, top, bottom, foot, x, y }) {
  const middle = { "text-anchor": "middle" };
  let lines = 1;
  for (const [time, text] of scene.x[3]) {
    add(svg, "path", { class: "grid", d: `M${x(time)},${top}V${foot}` });
    text.split("\n").forEach((line, number) => {
      add(svg, "text", { x: x(time), y: foot + 16 + 14 * number, ...middle }, line);
      lines = Math.max(lines, number + 1);
    });
  }
  for (const [row, text] of scene.y[3]) {
    add(svg, "text", { x: left - 7, y: y(row) + 4, "text-anchor": "end" }, cutToFit(text, 150));
    if (scene.load) add(svg, "path", { class: "grid", d: `M${left},${y(row + 0.5)}H${right}` });
  }
  for (const [row, text] of scene.margin_labels) {
    add(svg, "text", { class: "name", x: right + 5, y: y(row) + 4 }, cutToFit(text, 150));
  }
  add(svg, "path", { class: "frame", d: `M${left},${top}V${bottom}H${right}` });
  add(svg, "text", { x: (left + right) / 2, y: foot + 20 + 14 * lines, ...middle }, scene.x[0]);
  paintUpright(svg, scene.y[0], (top + bottom) / 2);
  return foot + 30 + 14 * lines;
}

function paintUpright(svg, text, y) {
  add(svg, "text", { transform: `translate(11 ${y}) rotate(-90)`, "text-anchor": "middle" }, text);
}

function paintLoad(svg, [used, capacity, colour, label], { left, right, foot, x }) {
  const most = Math.max(1, ...capacity, ...used);
  const y = (count) => foot - (count / most) * (LOAD_HEIGHT - 4);
  const stairs = (counts) => counts.map((count, step) => `V${y(count)}H${x(step + 1)}`).join("");
  add(svg, "path", { ...look("load", colour), d: `M${left},${foot}${stairs(used)}V${foot}` });
  const limit = `M${left},${y(capacity[0])}${stairs(capacity)}`;
  add(svg, "path", { ...look("limit", "var(--ink)"), d: limit });
  add(svg, "path", { class: "frame", d: `M${left},${foot - LOAD_HEIGHT}V${foot}H${right}` });
  for (const count of new Set([0, Math.round(most / 2), most])) {
    add(svg, "text", { x: left - 7, y: y(count) + 4, "text-anchor": "end" }, count);
  }
  paintUpright(svg, label, foot - LOAD_HEIGHT / 2);
}

function paintBox(svg, scene, [start, finish, row, colour, name, details, rows], { x, y, perRow }) {
  const width = Math.max(x(finish) - x(start), 1.5);
  const height = (rows || scene.bar_height) * perRow;
  const facts = scene.fields.map((field, number) => [field, details[number]]).filter((fact) => fact[1]);
  const bar = add(svg, "rect", {
    ...look("bar", colour),
    x: x(start), y: y(row) - height / 2, width, height,
    tabindex: 0, role: "img", "data-name": name,
    "aria-label": `${name}: ${facts.map((fact) => fact.join(" ")).join(", ")}`,
  });
  for (const event of ["pointerenter", "focus"]) {
    bar.addEventListener(event, () => showDetails(bar, name, facts));
  }
  for (const event of ["pointerleave", "blur"]) bar.addEventListener(event, hideDetails);
  return { width, height };
}

function paintBar(svg, scene, bar, plot) {
  const [[start, , row, , name], { x, y }] = [bar, plot];
  const { width, height } = paintBox(svg, scene, bar, plot);
  const size = Math.max(8.5, Math.min(11.5, height - 2, (11.5 * (width - 3)) / widthOf(name)));
  const text = height < 9 ? "" : cutToFit(name, ((width - 2) * 11.5) / size);
  const place = { x: x(start) + width / 2, y: y(row) + 0.35 * size, "text-anchor": "middle" };
  if (text) add(svg, "text", { class: "name", "font-size": size, ...place }, text);
}

let described = null; // The bar whose details are showing.

function showDetails(bar, name, facts) {
  tooltip.replaceChildren();
  add(tooltip, "b", {}, name);
  const list = add(tooltip, "dl");
  for (const [field, value] of facts) {
    add(list, "dt", {}, field);
    add(list, "dd", {}, value);
  }
  described = bar;
  placeDetails();
}

function placeDetails() {
  const box = described?.getBoundingClientRect();
  tooltip.hidden = !box || box.bottom <= 0 || box.top > innerHeight;
  if (tooltip.hidden) return;
  const fitsBelow = box.bottom + tooltip.offsetHeight + 16 < innerHeight;
  tooltip.style.left = "0";
  if (described.closest(".panelled") && placeBeside(box)) return;
  tooltip.style.left = `${Math.max(4, Math.min(box.left, innerWidth - tooltip.offsetWidth - 20))}px`;
  tooltip.style.top = `${fitsBelow ? box.bottom + 14 : box.top - tooltip.offsetHeight - 8}px`;
}

// Beside a bar, the details hide none of the bars above and below that are outlined with it.
function placeBeside(box) {
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const left = [box.right + 10, box.left - width - 10].find((x) => x > 0 && x + width < innerWidth - 16);
  if (left === undefined) return false;
  tooltip.style.left = `${left}px`;
  tooltip.style.top = `${Math.max(4, Math.min(box.top, innerHeight - height - 4))}px`;
  return true;
}

function hideDetails() {
  described = null;
  placeDetails();
}

addEventListener("scroll", placeDetails, true);
addEventListener("keydown", (event) => event.key === "Escape" && hideDetails());

const SAMPLES = { stripe: "M1,4H23V8H1Z", lead: lead(3, 6, 23, 6) };

function paintLegend(holder, keys) {
  const legend = add(holder, "div", { class: "legend" });
  for (const [style, colour, text] of keys) {
    const entry = add(legend, "span");
    const sample = add(entry, "svg", { width: 24, height: 12, "aria-hidden": true });
    const filled = ["bar", "closed", "shade"].includes(style);
    const d = SAMPLES[style] ?? (filled ? "M1,1H23V11H1Z" : "M0,6H24");
    add(sample, "path", { ...look(style, colour), d });
    entry.append(text);
  }
}

function paintStrokes(svg, scene, { x, y }, overBars = false) {
  for (const [style, colour, lines] of scene.strokes) {
    if (style === "lead" || overBars !== ["now", "conflict"].includes(style)) continue;
    const d = lines.map(([x0, y0, x1, y1]) => `M${x(x0)},${y(y0)}L${x(x1)},${y(y1)}`).join("");
    add(svg, "path", { ...look(style, colour), d });
  }
}

// Gives the height of it all.
function paintRows(svg, scene, plot) {
  const { x, y } = plot;
  for (const [start, finish, row] of scene.closed) {
    const d = `M${x(start)},${y(row - 0.5)}H${x(finish)}V${y(row + 0.5)}H${x(start)}Z`;
    add(svg, "path", { class: "closed", d });
  }
  const height = paintAxes(svg, scene, plot);
  paintStrokes(svg, scene, plot);
  if (scene.load) paintLoad(svg, scene.load, plot);
  for (const bar of scene.bars) paintBar(svg, scene, bar, plot);
  paintStrokes(svg, scene, plot, true);
  return height;
}

function paintScene(holder, scene) {
  hideDetails();
  holder.replaceChildren();
  holder.classList.toggle("panelled", scene.panels.length > 0);
  if (scene.title) add(holder, "h3", {}, scene.title);
  add(holder, "p", { class: "note" }, scene.caption);
  const canvas = add(holder, "div", { class: "canvas" });
  const plot = layOut(scene, canvas.clientWidth);
  const { width } = plot;
  const svg = add(canvas, "svg", { width, role: "group", "aria-label": scene.title || "Chart" });
  const height = (scene.panels.length ? paintPanelled : paintRows)(svg, scene, plot);
  svg.setAttribute("height", height);
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  if (width > canvas.clientWidth) add(holder, "p", { class: "note" }, "Scroll sideways for more →");
  paintLegend(holder, scene.legend);
}
