// Draws one panel as SVG. Users' text only ever goes in through textContent.

const BOX = { width: 400, height: 330, left: 66, right: 358, top: 42, bottom: 284 };
const DASHES = { solid: "none", dashed: "6 4", dotted: "2 3", "dash-dot": "7 3 2 3" };

function shape(parent, name, attributes = {}, text = undefined) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  if (text !== undefined) node.textContent = text;
  parent?.append(node);
  return node;
}

function marker(parent, { colour, shape: outline, hollow }, x, y) {
  const fill = hollow ? "#fff" : colour;
  shape(parent, "polygon", { points: OUTLINES[outline], fill, stroke: colour, transform: `translate(${x} ${y})` });
}

function readable(value) {
  return value.toLocaleString("en", { maximumSignificantDigits: 5 }).replace("-", "−");
}

function tickLabel(value) {
  if (value === 0 || (Math.abs(value) < 1e4 && Math.abs(value) >= 1e-3)) return readable(value);
  const [lead, exponent] = value.toExponential(2).split("e").map(Number);
  const raised = [...String(exponent)].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit] ?? "⁻").join("");
  return `${lead === 1 ? "" : `${readable(lead)}·`}10${raised}`;
}

function roundTicks(low, high) {
  const rough = (high - low) / 5;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((lead) => lead * unit >= rough);
  const ticks = [];
  for (let i = Math.ceil(low / step); i * step <= high; i++) ticks.push(i * step + 0);
  return ticks;
}

// A log axis falls back to a linear one when there is nothing positive to show.
function axis(values, wantsLog, from, to) {
  const log = wantsLog && values.some((value) => value > 1e-9);
  const shows = (value) => !log || value > 1e-9;
  const scaled = (value) => (log ? Math.log10(Math.max(value, 1e-300)) : value);
  const placed = values.filter(shows).map(scaled);
  let [low, high] = placed.length ? [Math.min(...placed), Math.max(...placed)] : [0, 1];
  const narrowest = log ? 0.3 : Math.max(0.1 * Math.abs(high), 1e-3);
  const margin = 0.05 * (high - low) + Math.max(0, narrowest - (high - low)) / 2;
  [low, high] = [low - margin, high + margin];
  const value = (share) => (log ? 10 ** (low + share * (high - low)) : low + share * (high - low));
  const share = (value) => (scaled(value) - low) / (high - low);
  let ticks = roundTicks(value(0), value(1));
  if (log && high - low >= 0.8) {
    const leads = high - low < 1.5 ? [1, 2, 5] : high - low < 2.1 ? [1, 3] : [1];
    ticks = [];
    for (let power = Math.floor(low); power <= high; power += Math.ceil((high - low) / 8)) {
      ticks.push(...leads.map((lead) => lead * 10 ** power).filter((tick) => share(tick) >= 0 && share(tick) <= 1));
    }
  }
  const place = (value) => from + (to - from) * Math.min(1e3, Math.max(-1e3, share(value)));
  return { log, shows, value, share, place, ticks };
}

function drawFrame(svg, panel, x, y) {
  const middle = (BOX.left + BOX.right) / 2;
  const centred = { "text-anchor": "middle" };
  for (const tick of x.ticks) {
    shape(svg, "path", { d: `M${x.place(tick)} ${BOX.top}V${BOX.bottom}`, stroke: "#e8e8e8" });
    shape(svg, "text", { x: x.place(tick), y: BOX.bottom + 16, class: "x-tick", ...centred }, tickLabel(tick));
  }
  for (const tick of y.ticks) {
    shape(svg, "path", { d: `M${BOX.left} ${y.place(tick)}H${BOX.right}`, stroke: "#e8e8e8" });
    shape(svg, "text", { x: BOX.left - 5, y: y.place(tick) + 4, class: "y-tick", "text-anchor": "end" }, tickLabel(tick));
  }
  shape(svg, "path", { d: `M${BOX.left} ${BOX.top}V${BOX.bottom}H${BOX.right}`, stroke: "#222", fill: "none" });
  const letters = [...panel.title];
  const title = letters.length > 44 ? `${letters.slice(0, 21).join("")}…${letters.slice(-22).join("")}` : panel.title;
  shape(shape(svg, "text", { x: middle, y: 18, "font-size": 14, ...centred }, title), "title", {}, panel.title);
  shape(svg, "text", { x: middle, y: BOX.bottom + 36, ...centred }, panel.x_label);
  const upright = `translate(12 ${(BOX.top + BOX.bottom) / 2}) rotate(-90)`;
  shape(svg, "text", { transform: upright, ...centred }, panel.y_label);
}

// Guides fan out from the lower left. Each is labelled outside the plot, where it leaves it.
function drawGuides(svg, guides, x, y) {
  const labelled = [];
  for (const guide of guides) {
    const growth = (value) => value ** guide.power * Math.log(value) ** guide.log_power;
    const values = Array.from({ length: 201 }, (_, i) => x.value(0.045 + (0.955 * i) / 200)).filter((value) => value >= 2);
    const path = values
      .map((value) => [value, (y.value(0.02) * growth(value)) / growth(values[0])])
      .filter(([, height]) => y.share(height) <= 1)
      .map(([value, height]) => [x.place(value), y.place(height)]);
    if (path.length < 2) continue;
    const [endX, endY] = path.at(-1);
    const at = path.length < values.length ? { x: endX - 4, y: BOX.top - 5 } : { x: BOX.right + 6, y: endY + 4 };
    if (labelled.some((other) => Math.abs(other.x - at.x) < 34 && Math.abs(other.y - at.y) < 13)) continue;
    labelled.push(at);
    shape(svg, "polyline", { points: path.join(" "), fill: "none", stroke: "#999", "stroke-dasharray": "5 4" });
    shape(svg, "text", { ...at, class: "guide", fill: "#777" }, guide.label);
  }
}

// On a log axis such an interval would fall to the floor. It gets an arrow in place of a band.
function isOpen([, y, low]) {
  return low < y / 5;
}

function stretches(points, keeps) {
  const found = [[]];
  for (const point of points) {
    if (keeps(point)) found.at(-1).push(point);
    else found.push([]);
  }
  return found.filter((stretch) => stretch.length);
}

// A point that a log axis cannot show is marked on the floor, and breaks its line.
function drawLine(plot, line, x, y, shift) {
  const group = shape(plot, "g", { class: "line", "data-label": line.label });
  const { colour, pattern } = line.style;
  const edge = (stretch, column) => stretch.map((point) => [x.place(point[0]), y.place(point[column])]);
  const shown = (point) => y.shows(point[1]);
  const open = (point) => y.log && shown(point) && isOpen(point);
  for (const stretch of stretches(line.points, (point) => shown(point) && !open(point))) {
    const band = { points: [...edge(stretch, 3), ...edge(stretch, 2).reverse()].join(" "), fill: colour, "fill-opacity": 0.18 };
    shape(group, "polygon", stretch.length === 1 ? { ...band, stroke: colour } : band);
  }
  for (const stretch of stretches(line.points, shown)) {
    const means = edge(stretch, 1);
    const path = stretch.length === 1 && line.is_bound ? [-14, 14].map((shift) => [means[0][0] + shift, means[0][1]]) : means;
    const stroke = { stroke: colour, "stroke-width": line.leads ? 3.4 : 1.7, "stroke-dasharray": DASHES[pattern] };
    shape(group, "polyline", { points: path.join(" "), fill: "none", ...stroke });
  }
  // A curve has a few markers, and each line has them at its own places.
  const distance = (point, step) => Math.abs(x.share(point[0]) - (step + shift) / 5);
  const nearest = (step) => line.points.reduce((best, point) => (distance(point, step) < distance(best, step) ? point : best));
  const marked = line.is_bound ? [] : line.points.length > 12 ? [0, 1, 2, 3, 4].map(nearest) : line.points;
  for (const point of marked) {
    const [across, up] = [x.place(point[0]), shown(point) ? y.place(point[1]) : BOX.bottom];
    if (open(point)) shape(group, "path", { d: `M${across} ${y.place(point[3])}V${up + 15}m-3 -4l3 4l3 -4`, stroke: colour, fill: "none" });
    if (!line.hides_markers || line.points.length === 1 || !shown(point)) marker(group, line.style, across, up);
  }
}

// Returns the picture, its axes, and what must be said under it.
function drawPanel(panel, allLines, logX, wantsLog) {
  const lines = allLines.map((line) => ({ ...line, points: line.points.filter(([x]) => !logX || x > 0) }));
  const svg = shape(null, "svg", { class: "panel", viewBox: `0 0 ${BOX.width} ${BOX.height}`, role: "img", "aria-label": panel.title });
  const points = lines.flatMap((line) => line.points);
  const reach = (point) => (!wantsLog ? point.slice(2) : point[1] <= 0 ? [point[1]] : [isOpen(point) ? point[1] / 2 : point[2], point[3]]);
  const fitted = lines.some((line) => !line.overshoots) ? lines.filter((line) => !line.overshoots) : lines;
  const heights = fitted.flatMap((line) => line.points).flatMap(reach);
  const x = axis(points.map(([x]) => x), logX, BOX.left, BOX.right);
  if (points.length && points.every(([other]) => other === points[0][0])) x.ticks = [points[0][0]];
  const y = axis(heights, wantsLog, BOX.bottom, BOX.top);
  drawFrame(svg, panel, x, y);
  if (x.log && y.log && points.some(([other]) => other !== points[0][0])) drawGuides(svg, panel.guides, x, y);
  // An inner picture cuts off the lines that overshoot.
  const box = { x: 0, y: BOX.top, width: BOX.width, height: BOX.bottom - BOX.top + 8 };
  const plot = shape(svg, "svg", { ...box, viewBox: Object.values(box).join(" ") });
  for (const [place, line] of [...lines.entries()].reverse()) drawLine(plot, line, x, y, (place + 1) / (lines.length + 1));
  const notes = [
    panel.lacks_points && "The points at x ≤ 0 are left out.",
    points.some((point) => !y.shows(point[1])) && "Markers on the x axis are at or below 0.",
    y.log && points.some((point) => y.shows(point[1]) && isOpen(point)) && "An arrow marks a band that goes far below.",
  ];
  return { svg, x, y, lines, notes: notes.filter(Boolean) };
}
