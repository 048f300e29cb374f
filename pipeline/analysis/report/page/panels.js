// Paints a scene whose y axis is divided into panels, as drawing/panels.py and bar_labels.py do.

const PIXELS_A_POINT = 1.35;
const [LARGEST_TEXT, SMALLEST_TEXT, NOTE_TEXT, LINE_SPACING] = [11.5, 7.5, 9, 1.15];
const AIR = 5; // Padding that text keeps for as long as it can shrink.
const CENTRED = { "text-anchor": "middle", "dominant-baseline": "central" };

function paintPanels(svg, scene, { left, right, bottom, x, y }) {
  const lines = Math.max(...scene.x[3].map(([, text]) => text.split("\n").length), 1);
  for (const [, , top, foot, showsTimes] of scene.panels) {
    for (const [time, text] of scene.x[3]) {
      add(svg, "path", { class: "grid", d: `M${x(time)},${y(top)}V${y(foot)}` });
      (showsTimes ? text.split("\n") : []).forEach((line, number) => {
        add(svg, "text", { x: x(time), y: y(foot) + 12 + 14 * number, ...CENTRED }, line);
      });
    }
    add(svg, "path", { class: "frame", d: `M${left},${y(top)}V${y(foot)}H${right}` });
  }
  const middle = Math.min(left + right, svg.parentElement.clientWidth) / 2;
  add(svg, "text", { x: middle, y: bottom + 18 + 14 * lines, ...CENTRED }, scene.x[0]);
  return bottom + 30 + 14 * lines;
}

// Both margins stay in view while a wide chart scrolls sideways, unless they would fill a phone.
function paintMargins(svg, scene, { width, left, right, y }) {
  const canvas = svg.parentElement;
  const [names, margin] = [add(svg, "g", { class: "margin" }), add(svg, "g", { class: "margin" })];
  for (const [title, label, top, foot] of scene.panels) {
    add(names, "rect", { fill: "white", y: y(top) - 4, width: left - 1, height: y(foot) - y(top) + 8 });
    add(names, "text", { class: "name title", x: left, y: y(top) - 7 }, cutToFit(title, 500));
    paintUpright(names, label, y((top + foot) / 2));
  }
  for (const [, , top, foot] of scene.margin_labels.length ? scene.panels : []) {
    const box = { x: right + 1, y: y(top) - 1, width: width - right, height: y(foot) - y(top) + 2 };
    add(margin, "rect", { fill: "white", ...box });
  }
  for (const [row, text] of scene.margin_labels) {
    add(margin, "text", { class: "name", x: right + 5, y: y(row) + 4 }, cutToFit(text, 150));
  }
  for (const [row, text] of scene.y[3]) {
    add(names, "text", { x: left - 7, y: y(row) + 4, "text-anchor": "end" }, cutToFit(text, 150));
  }
  if (left + width - right > canvas.clientWidth / 3) return;
  const follow = () => {
    const hidden = width - canvas.clientWidth - canvas.scrollLeft;
    names.style.setProperty("--shift", `${canvas.scrollLeft}px`);
    margin.style.setProperty("--shift", `${-hidden}px`);
  };
  canvas.addEventListener("scroll", follow);
  follow();
}

function addHatching(svg) {
  const size = { width: 5, height: 5 };
  const turned = { patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
  const pattern = add(svg, "pattern", { id: "hatching", ...size, ...turned });
  add(pattern, "rect", { ...size, fill: "#f3f4f6" });
  add(pattern, "rect", { ...size, width: 1.2, fill: "#b9bfc8" });
}

function paintAreas(svg, scene, wanted, { x, y }) {
  for (const [style, colour, start, finish, top, bottom, label] of scene.areas) {
    if (style !== wanted) continue;
    const box = { x: x(start), y: y(top), width: x(finish) - x(start), height: y(bottom) - y(top) };
    add(svg, "rect", { ...look(style, colour), ...box });
    if (!label || widthOf(label) > box.width || box.height < 1.3 * NOTE_TEXT) continue;
    const middle = { x: box.x + box.width / 2, y: box.y + box.height / 2, ...CENTRED };
    add(svg, "text", { class: "backed", "font-size": NOTE_TEXT, ...middle }, label);
  }
}

function paintLeads(svg, scene, { x, y }) {
  for (const [style, colour, lines] of scene.strokes) {
    for (const [x0, y0, x1, y1] of style === "lead" ? lines : []) {
      add(svg, "path", { ...look(style, colour), d: lead(x(x0), y(y0), x(x1), y(y1)) });
    }
  }
}

function lead(x0, y0, x1, y1) {
  const dot = `M${x0 - 1.3},${y0}a1.3,1.3 0 1 0 2.6,0a1.3,1.3 0 1 0 -2.6,0`;
  return `${dot}M${x0},${y0}L${x1 - 1},${y1}m0,0l-3,1.4v-2.8z`;
}

function sizeFor(lines, width, height) {
  const along = (LARGEST_TEXT * width) / Math.max(...lines.map(([text]) => widthOf(text)));
  return Math.min(LARGEST_TEXT, along, height / (LINE_SPACING * lines.length));
}

function onTwoLines(name) {
  const spaces = [...name.matchAll(/ /g)].map((space) => space.index);
  const [place] = spaces.sort((a, b) => Math.abs(2 * a - name.length) - Math.abs(2 * b - name.length));
  return place === undefined ? [name] : [name.slice(0, place), name.slice(place + 1)];
}

// The whole name with as many notes as fit, or else as much of the name as fits.
function fittedLines(name, notes, width, height) {
  for (let count = notes.length; count >= 0; count--) {
    const kept = notes.slice(0, count);
    const [one, two] = [[name], onTwoLines(name)].map((parts) => [...parts.map((part) => [part]), ...kept]);
    const lines = sizeFor(two, width, height) > sizeFor(one, width, height) ? two : one;
    if (sizeFor(lines, width, height) < SMALLEST_TEXT) continue;
    const airy = sizeFor(lines, width - AIR, height - AIR * (lines.length > 1));
    return { size: Math.max(airy, SMALLEST_TEXT), lines };
  }
  const size = sizeFor([[name]], height, width);
  if (size >= SMALLEST_TEXT) return { size, lines: [[name]], upright: true };
  const cut = cutToFit(name, (width * LARGEST_TEXT) / SMALLEST_TEXT);
  const legible = height >= SMALLEST_TEXT && cut.length > 3;
  return { size: SMALLEST_TEXT, lines: legible ? [[cut]] : [] };
}

function paintBarText(svg, bar, { x, y, perRow }) {
  const [from, until, level, colour, name, , span, notes, uncovered] = bar;
  const [start, top, finish, bottom] = uncovered ?? [from, level - span / 2, until, level + span / 2];
  const [row, rows] = [(top + bottom) / 2, bottom - top];
  const { size, lines, upright } = fittedLines(name, notes, x(finish) - x(start) - 2, rows * perRow - 2);
  const transform = `translate(${x((start + finish) / 2)} ${y(row)})${upright ? " rotate(-90)" : ""}`;
  lines.forEach(([text, ink], number) => {
    const height = ink ? Math.min(size, NOTE_TEXT) : size;
    const width = (widthOf(text) * height) / LARGEST_TEXT;
    const middle = (number - (lines.length - 1) / 2) * LINE_SPACING * size;
    // The bar's own colour lies behind the text, so that no line runs through it.
    const backing = { x: -width / 2, y: middle - height / 2, width, height, transform };
    add(svg, "rect", { ...look("backing", colour), ...backing });
    const place = { y: middle, transform, "font-size": height, ...CENTRED };
    add(svg, "text", { style: `fill: ${ink ?? "var(--ink)"}`, ...place }, text);
  });
}

// Pointing at a bar outlines all that bear its name.
function linkNamesakes(svg) {
  const bars = svg.querySelectorAll(".bar");
  const mark = (name) => bars.forEach((bar) => bar.classList.toggle("chosen", bar.dataset.name === name));
  for (const bar of bars) {
    for (const event of ["pointerenter", "focus"]) bar.addEventListener(event, () => mark(bar.dataset.name));
    for (const event of ["pointerleave", "blur"]) bar.addEventListener(event, () => mark(null));
  }
}

// Gives the height of it all.
function paintPanelled(svg, scene, plot) {
  addHatching(svg);
  paintAreas(svg, scene, "shade", plot);
  const height = paintPanels(svg, scene, plot);
  paintAreas(svg, scene, "closed", plot);
  paintStrokes(svg, scene, plot);
  for (const bar of scene.bars) paintBox(svg, scene, bar, plot);
  paintAreas(svg, scene, "stripe", plot);
  paintLeads(svg, scene, plot);
  paintStrokes(svg, scene, plot, true);
  for (const bar of scene.bars) paintBarText(svg, bar, plot);
  paintMargins(svg, scene, plot);
  linkNamesakes(svg);
  return height;
}
