// Replaces the static figures by ones that follow the controls.

const controls = document.getElementById("controls");
const readout = document.getElementById("readout");
const figures = [...document.querySelectorAll("figure")].map((node) => ({
  node,
  panels: JSON.parse(node.querySelector("script").textContent),
}));

function keyed(line, text, tag) {
  const node = document.createElement(tag);
  const key = shape(node, "svg", { class: "key", viewBox: "-6 -6 12 12" });
  if (line.dashed) shape(key, "path", { d: "M-6 0H6", stroke: line.style[0], "stroke-width": 2, "stroke-dasharray": "5 2" });
  else marker(key, line.style, 0, 0);
  node.append(text);
  return node;
}

function readOff(event, { svg, x }, panel, lines, cursor) {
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

function redraw() {
  const unticked = controls.querySelectorAll("#algorithms input:not(:checked)");
  const hidden = new Set([...unticked].map((input) => Number(input.value)));
  const [logX, logY] = ["log-x", "log-y"].map((id) => document.getElementById(id).checked);
  for (const node of document.querySelectorAll("[data-algorithm]")) {
    node.hidden = node.dataset.algorithm.split(" ").some((index) => hidden.has(Number(index)));
  }
  for (const { node, panels } of figures) {
    const [legend, grid] = ["legend", "panels"].map((className) => Object.assign(document.createElement("div"), { className }));
    const [listed, notes] = [new Set(), new Set()];
    for (const panel of panels) {
      const lines = panel.lines.filter((line) => !hidden.has(line.algorithm));
      if (!lines.length) continue;
      const drawn = drawPanel(panel, lines, logX, logY);
      const cursor = shape(drawn.svg, "path", { stroke: "#222", "stroke-width": 0.6 });
      drawn.svg.addEventListener("pointermove", (event) => readOff(event, drawn, panel, lines, cursor));
      drawn.svg.addEventListener("pointerleave", () => {
        readout.hidden = true;
        cursor.removeAttribute("d");
      });
      grid.append(drawn.svg);
      drawn.notes.forEach((note) => notes.add(note));
      for (const line of lines.filter((line) => !listed.has(line.label))) {
        listed.add(line.label);
        legend.append(keyed(line, line.label, "span"));
      }
    }
    node.replaceChildren(legend, grid, Object.assign(document.createElement("figcaption"), { textContent: [...notes].join(" ") }));
  }
}

controls.hidden = false;
controls.addEventListener("change", redraw);
redraw();
