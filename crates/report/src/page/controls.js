// Replaces the static figures by ones that follow the controls.

const controls = document.getElementById("controls");
const readout = document.getElementById("readout");
// `log` has the axes for which the reader has chosen a scale.
const figures = [...document.querySelectorAll("figure")].map((node) => ({ node, data: node.querySelector("script").textContent, log: {} }));

function element(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

function keyed(line, text, tag) {
  const node = document.createElement(tag);
  const key = shape(node, "svg", { class: "key wide", viewBox: "-13 -6 26 12" });
  if (line.is_bound || line.hides_markers || line.style.pattern !== "solid") shape(key, "path", { d: "M-13 0H13", stroke: line.style.colour, "stroke-width": 2, "stroke-dasharray": DASHES[line.style.pattern] });
  if (!line.is_bound && !line.hides_markers) marker(key, line.style, 0, 0);
  node.append(text);
  return node;
}

function readOff(event, { svg, x, lines }, panel, cursor) {
  const frame = svg.getBoundingClientRect();
  const across = ((event.clientX - frame.left) / frame.width) * BOX.width;
  const distance = (value) => Math.abs(x.place(value) - across);
  const values = lines.flatMap((line) => line.points.map(([value]) => value));
  if (!values.length) return;
  const nearest = values.reduce((best, value) => (distance(value) < distance(best) ? value : best));
  const rows = lines
    .flatMap((line) => line.points.filter(([value]) => value === nearest).map((point) => ({ line, point })))
    .sort((a, b) => b.point[1] - a.point[1])
    .map(({ line, point: [, y, low, high] }) => {
      const interval = low < high ? ` [${readable(low)}, ${readable(high)}]` : "";
      return keyed(line, `${line.label}: ${readable(y)}${interval}`, "div");
    });
  readout.replaceChildren(`${panel.x_label}: ${readable(nearest)}`, ...rows);
  readout.hidden = false;
  const fitsRight = event.clientX + 16 + readout.offsetWidth < innerWidth;
  readout.style.left = `${Math.max(0, fitsRight ? event.clientX + 16 : event.clientX - 16 - readout.offsetWidth)}px`;
  readout.style.top = `${Math.max(0, Math.min(event.clientY, innerHeight - readout.offsetHeight - 8))}px`;
  cursor.setAttribute("d", `M${x.place(nearest)} ${BOX.top}V${BOX.bottom}`);
}

// The switch shows the scale that the panels have. It is neither on nor off if they differ.
function scaleSwitch(figure, name, axes) {
  const logs = axes.filter((axis) => axis.log).length;
  const input = element("input", { type: "checkbox", className: `log-${name}`, checked: logs === axes.length, indeterminate: 0 < logs && logs < axes.length });
  input.addEventListener("change", () => {
    figure.log[name] = input.checked;
    draw(figure);
    figure.node.querySelector(`.log-${name}`).focus();
  });
  const label = element("label");
  label.append(input, `log ${name}`);
  return label;
}

function draw(figure) {
  const hidden = new Set([...controls.querySelectorAll("input:not(:checked)")].map((input) => Number(input.value)));
  const [axes, legend, grid] = ["axes", "legend", "panels"].map((className) => element("div", { className }));
  const [listed, notes, all] = [new Set(), new Set(), []];
  figure.panels ??= JSON.parse(figure.data);
  for (const panel of figure.panels) {
    const lines = panel.lines.filter((line) => !hidden.has(line.algorithm) && line.points.length);
    if (!lines.length) continue;
    const drawn = drawPanel(panel, lines, figure.log.x ?? panel.x_log, figure.log.y ?? panel.y_log);
    const cursor = shape(drawn.svg, "path", { stroke: "#222", "stroke-width": 0.6 });
    drawn.svg.addEventListener("pointermove", (event) => readOff(event, drawn, panel, cursor));
    drawn.svg.addEventListener("pointerleave", () => {
      readout.hidden = true;
      cursor.removeAttribute("d");
    });
    grid.append(drawn.svg);
    all.push(drawn);
    drawn.notes.forEach((note) => notes.add(note));
    for (const line of lines.filter((line) => !listed.has(line.label))) {
      listed.add(line.label);
      legend.append(keyed(line, line.label, "span"));
    }
  }
  if (all.length) axes.append(...["x", "y"].map((name) => scaleSwitch(figure, name, all.map((drawn) => drawn[name]))));
  figure.node.replaceChildren(axes, legend, grid, element("figcaption", { textContent: [...notes].join(" ") }));
  figure.isCurrent = true;
}

// A figure that is folded away is drawn when it is opened.
function drawVisible() {
  figures.filter((figure) => !figure.isCurrent && !figure.node.closest("details:not([open])")).forEach(draw);
}

function redraw() {
  const [shown, all] = ["input:checked", "input"].map((inputs) => controls.querySelectorAll(inputs).length);
  controls.querySelector("summary").textContent = `The figures with lines show ${shown} of ${all} algorithms`;
  figures.forEach((figure) => (figure.isCurrent = false));
  drawVisible();
}

controls.hidden = false;
controls.addEventListener("change", redraw);
document.addEventListener("toggle", drawVisible, true);
redraw();
