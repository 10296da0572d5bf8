// What both pictures share: which parameters are the axes, and how far they are zoomed.

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);

class View {
  constructor() {
    const { parameters } = data;
    this.figures = [];
    this.axes = parameters.length > 1 ? busiestAxes() : [0];
    this.window = [[0, 1], [0, 1]];
    this.focus = data.through ?? parameters.map((axis) => along(axis, 0.5)); // where + zooms to
    ["across", "up"].forEach((id, i) => {
      byId(id).parentNode.hidden = parameters.length < 2;
      byId(id).append(...parameters.map(({ name }, k) => new Option(name, k)));
      byId(id).onchange = () => {
        const chosen = Number(byId(id).value);
        if (chosen === this.axes[1 - i]) this.axes[1 - i] = this.axes[i];
        this.axes[i] = chosen;
        this.zoom();
      };
    });
    byId("whole").onclick = () => this.zoom();
    byId("zoom-in").onclick = () => this.magnify(2);
    byId("zoom-out").onclick = () => this.magnify(1 / 2);
  }

  get charts() {
    return this.axes.map((k) => data.parameters[k]);
  }

  get others() {
    return [...data.parameters.keys()].filter((k) => !this.axes.includes(k));
  }

  draw() {
    this.axes.forEach((k, i) => (byId(["across", "up"][i]).value = k));
    for (const figure of this.figures) figure.draw();
  }

  zoom(window = [[0, 1], [0, 1]]) {
    const wide = ([from, to], i) => to - from > 1e-13 && i < this.axes.length;
    this.window = window.map((range, i) => (wide(range, i) ? range : this.window[i]));
    this.draw();
  }

  magnify(factor) {
    const middle = this.within(this.place(this.focus));
    this.zoom(this.window.map(([from, to], i) => {
      const width = Math.min(1, (to - from) / factor), start = clamp(middle[i] - width / 2, 0, 1 - width);
      return [start, start + width];
    }));
  }

  // The nearest place in the window.
  within(shares) {
    return shares.map((u, i) => clamp(u, ...this.window[i]));
  }

  place(point) {
    return [...this.axes.map((k) => share(data.parameters[k], point[k])), 0.5].slice(0, 2);
  }

  // The point, moved along the axes to a place in the picture. It stays short of infinity.
  moved(point, shares) {
    const result = [...point];
    this.axes.forEach((k, i) => (result[k] = along(data.parameters[k], finite(data.parameters[k], shares[i]))));
    return result;
  }

  // Whether the slice through one point holds the other.
  onSlice(through, point) {
    const apart = (k) => Math.abs(share(data.parameters[k], point[k]) - share(data.parameters[k], through[k]));
    return this.others.every((k) => apart(k) < 1e-9);
  }

  // Ring a point if the slice holds it, and return the key for the legend. A projection has no slice.
  ring(plot, through, point, colour, radius, name, place = this.place(point)) {
    if (through && !this.onSlice(through, point)) {
      return element("span", { className: "soft" }, `The ${name} is not in this slice.`);
    }
    plot.mark(place, colour, radius);
    return ring(colour, name);
  }

  position(shares) {
    return this.charts.map((axis, i) => {
      const digits = 4 + Math.ceil(-Math.log10(this.window[i][1] - this.window[i][0]));
      return `${axis.name} = ${short(along(axis, shares[i]), digits)}`;
    }).join(", ");
  }

  fixed(point) {
    return this.others.map((k) => `${data.parameters[k].name} = ${short(point[k])}`).join(", ");
  }

  // The pointer and the keys that both pictures have.
  plot(id, handlers) {
    return new Plot(byId(id), { ...handlers, zoom: (window) => this.zoom(window), magnify: (by) => this.magnify(by) });
  }
}

// The two parameters that these simplices of the proof cut at the most places.
function busiestAxes(simplices = data.proof?.simplices ?? []) {
  const cuts = data.parameters.map(() => new Set());
  for (const [own, corners] of simplices) {
    for (const [weight, at] of corners.map((v) => data.proof.vertices[v])) {
      own.forEach((k, i) => cuts[k].add(weight || !at[i] ? at[i] : at[i] * Infinity));
    }
  }
  return [...cuts.keys()].sort((j, k) => cuts[k].size - cuts[j].size).slice(0, 2).sort((j, k) => j - k);
}
