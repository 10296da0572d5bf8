// The picture of a proof's cells. The slice passes through one point, and the chosen cell holds
// that point, so it is always in the picture. The cells of a lemma's proof overlap the others, so
// the picture has those of one goal at a time: the bound, or a lemma.

const EMPTY = 1, FACE = 2; // a cell's flags, as in tiling.py
const BOUND = -1; // the goal that is no lemma; a lemma goes by its place among the rows
const PALE = 0.65; // the part of the ramp on which a cell's outline shows
const STEPS = 40; // of an arrow key, across the picture

class CellFigure {
  constructor(view) {
    this.view = view;
    this.tiling = new Tiling(data.parameters, data.proof);
    this.plot = view.plot("cell-plot", {
      hover: (shares) => this.read(shares),
      click: (shares) => this.pick(shares),
      step: (by) => this.pick(view.place(this.point).map((u, i) => {
        const [from, to] = view.window[i];
        return u + (by[i] * (to - from)) / STEPS;
      })),
    });
    this.startGoals();
    const used = [...new Set(data.proof.sets.flat())].sort((j, k) => j - k);
    byId("colour").append(
      new Option("number of rows used", -1),
      ...used.map((row) => new Option(`use of ${data.rows[row]}`, row)),
    );
    byId("colour").onchange = byId("project").onchange = () => this.draw();
    byId("project-label").hidden = data.parameters.length <= 2;
    this.sliders = data.parameters.map((axis, k) => this.slider(axis, k));
    byId("sliders").append(...this.sliders);
    byId("cell-number").max = data.proof.cells.length;
    byId("cell-count").textContent = `of ${this.count}`;
    byId("cell-number").oninput = ({ target }) =>
      this.visit(target.value && target.checkValidity() ? Number(target.value) - 1 : null);
    byId("zoom-cell").onclick = () => this.frame();
    byId("to-worst").hidden = !data.worst;
    byId("to-worst").onclick = () => {
      this.moveTo(data.worst);
      this.reveal();
    };
    this.moveTo(view.focus);
  }

  get count() {
    return data.proof.cells.length.toLocaleString("en");
  }

  startGoals() {
    const { cells, lemmas } = data.proof;
    this.goals = cells.map(() => BOUND); // by cell
    for (const [lemma, own] of lemmas) for (const cell of own) this.goals[cell] = lemma;
    byId("goal").append(...[BOUND, ...lemmas.map(([lemma]) => lemma)].map((goal) => new Option(goalName(goal), goal)));
    byId("goal-label").hidden = byId("cell-goal-row").hidden = !lemmas.length;
    byId("goal").onchange = ({ target }) => this.showGoal(Number(target.value));
    for (const button of document.querySelectorAll(".show-cells")) {
      button.onclick = () => {
        this.showGoal(Number(button.value));
        byId("cell-plot").focus({ preventScroll: true });
        byId("cell-figure").scrollIntoView();
      };
    }
    this.setGoal(BOUND);
    if (lemmas.length) this.chooseAxes();
  }

  chooseAxes() {
    if (data.parameters.length <= 2) return;
    const simplices = new Set(this.cells.flatMap((cell) => data.proof.cells[cell].slice(2)));
    this.view.axes = busiestAxes([...simplices].map((s) => data.proof.simplices[s]));
  }

  setGoal(goal) {
    if (goal === this.goal) return;
    this.goal = byId("goal").value = goal;
    this.cells = [...this.goals.keys()].filter((cell) => this.goals[cell] === goal);
    if (data.proof.lemmas.length) byId("cell-heading").textContent = `The cells that prove ${goalName(goal)}`;
  }

  // Turn to a goal's cells, along the parameters that they cut. They need not cover the whole box.
  showGoal(goal) {
    this.setGoal(goal);
    this.chooseAxes();
    this.moveTo(this.point);
    if (this.chosen === null) {
      this.chosen = this.cells[0];
      this.point = this.view.focus = this.tiling.centre(this.chosen);
      byId("cell-number").value = this.chosen + 1;
    }
    this.view.zoom();
  }

  slider(axis, k) {
    const range = element("input", { type: "range", min: 0, max: 1, step: 0.001, ariaLabel: `Slice at ${axis.name}` });
    const number = element("input", { type: "number", step: "any", ariaLabel: `Value of ${axis.name} in the slice` });
    const slide = (t) => {
      this.moveTo(this.point.with(k, t));
      this.draw();
    };
    range.oninput = () => slide(along(axis, finite(axis, Number(range.value))));
    number.onchange = () => slide(number.value ? clamp(Number(number.value), along(axis, 0), along(axis, 1)) : this.point[k]);
    return element("div", { className: "slider" }, element("span", {}, axis.name), range, number);
  }

  // The slice's point, moved off any wall between two cells so that only one of them shows.
  inside() {
    return data.parameters.map((axis, k) => {
      const step = Math.max(Math.abs(this.point[k]), axis.reach) * 1e-14 * (1 + Math.sqrt(k + 2));
      return this.point[k] + (share(axis, this.point[k]) > 0.5 ? -step : step);
    });
  }

  cellAt(shares) {
    return this.shapes.findLast((shape) => contains(shape, shares))?.cell ?? null;
  }

  moveTo(point) {
    this.point = this.view.focus = point;
    this.chosen = this.tiling.shapes([], this.inside(), this.cells)[0]?.cell ?? null;
    this.outside = this.chosen === null && this.goal !== BOUND;
    byId("cell-number").value = this.chosen === null ? "" : this.chosen + 1;
  }

  // In a projection the cell in front need not meet the slice, which then moves to it.
  pick(shares) {
    const place = this.view.within(shares), front = byId("project").checked ? this.cellAt(place) : null;
    this.moveTo(this.view.moved(front === null ? this.point : this.tiling.centre(front), place));
    this.draw();
  }

  // Go to the cell with a number, or to none if the proof has no such cell.
  visit(cell) {
    this.chosen = cell;
    this.outside = false;
    if (cell === null) return this.draw();
    this.setGoal(this.goals[cell]);
    this.point = this.view.focus = this.tiling.centre(cell);
    this.reveal();
  }

  inWindow() {
    const place = this.view.place(this.point);
    return this.view.within(place).every((u, i) => Math.abs(u - place[i]) < 1e-14);
  }

  reveal() {
    if (this.inWindow()) this.draw();
    else this.view.zoom();
  }

  // The chosen cell in the slice. A face has no area, so rounding can make the slice miss it.
  chosenShape(point) {
    const { axes } = this.view, cells = [this.chosen];
    return this.tiling.shapes(axes, point, cells)[0] ?? this.tiling.shapes(axes, null, cells)[0];
  }

  frame() {
    const { left, right, low, high } = this.chosenShape(null);
    const around = ([from, to]) => [Math.max(0, 3 * from - 2 * to), Math.min(1, 3 * to - 2 * from)];
    this.point = this.view.focus = this.tiling.centre(this.chosen);
    this.view.zoom([[left, right], [low, high]].map((range) => (range[0] < range[1] ? around(range) : [0, 1])));
  }

  // A colour for each set of rows, on a scale for the cells that can be seen, and its legend.
  palette(shapes) {
    const { sets, cells } = data.proof, row = Number(byId("colour").value), ramp = themedRamp();
    if (row >= 0) {
      const [used, unused] = [ink("used"), ink("unused")];
      const keys = [swatch(used, `uses ${data.rows[row]}`), swatch(unused, "does not")];
      return [sets.map((set) => (set.includes(row) ? used : unused)), keys];
    }
    const sizes = [...new Set(shapes.map(({ cell }) => sets[cells[cell][1]].length))];
    const least = Math.min(...sizes), span = Math.max(...sizes) - least, colour = (x) => ramp(PALE * x);
    const colours = sets.map((set) => colour((set.length - least) / span));
    const rows = (count) => (count === 1 ? "1 row" : `${count} rows`);
    if (!(span > 0)) return [colours, sizes.filter(() => data.rows.length).map((size) => swatch(colour(0), rows(size)))];
    const steps = new Set([0, 1, 2, 3, 4].map((i) => Math.round((i * span) / 4)));
    const labels = [...steps].map((n) => [n / span, n === span ? rows(least + n) : `${least + n}`]);
    return [colours, [colourScale(colour, labels, "the number of rows used")]];
  }

  draw() {
    const { view, plot } = this;
    if (this.chosen !== null && !this.inWindow()) {
      this.moveTo(view.moved(this.point, view.window.map(([from, to]) => (from + to) / 2)));
    }
    const projected = byId("project").checked, point = projected ? null : this.inside();
    const slice = JSON.stringify([this.goal, view.axes, point && view.others.map((k) => point[k])]);
    if (slice !== this.slice) this.shapes = this.tiling.shapes(view.axes, point, this.cells);
    this.slice = slice;
    let keys;
    plot.draw(view.charts, view.window, (pen) => {
      // In a projection many boxes coincide, and only the last of them can be seen.
      const top = new Map();
      for (const s of this.shapes) {
        if (plot.shows(s)) top.set(s.polygon ?? `${s.left} ${s.right} ${s.low} ${s.high}`, s);
      }
      const [colours, scale] = this.palette([...top.values()]);
      keys = scale;
      pen.strokeStyle = ink("text");
      pen.lineWidth = top.size > 1000 ? 0.25 : 0.6;
      for (const shape of top.values()) plot.shape(shape, colours[data.proof.cells[shape.cell][1]]);
    });
    if (this.chosen !== null) {
      plot.highlight(this.chosenShape(point), ink("chosen"), true);
      keys.push(swatch(ink("chosen"), `cell ${this.chosen + 1}`));
    }
    if (data.worst) keys.push(view.ring(plot, point, data.worst, ink("worst"), 6, "worst case found"));
    byId("cell-legend").replaceChildren(...keys);
    const count = this.cells.length.toLocaleString("en");
    byId("cell-caption").textContent = !view.others.length ? `Cells: ${count}.`
      : projected ? `All ${count} cells, with the smaller in front of the larger.`
      : `The slice at ${view.fixed(this.point)} meets ${this.shapes.length.toLocaleString("en")} of ${count} cells.`;
    if (data.proof.lemmas.length) byId("cell-caption").append(` Only those that prove ${goalName(this.goal)} are drawn.`);
    this.sliders.forEach((slider, k) => {
      const [, range, number] = slider.children;
      slider.hidden = projected || view.axes.includes(k);
      range.value = share(data.parameters[k], this.point[k]);
      range.ariaValueText = number.value = short(this.point[k]);
    });
    this.read();
    this.describe();
  }

  read(shares) {
    const cell = shares ? this.cellAt(shares) : this.chosen, place = shares ?? this.view.place(this.point);
    byId("cell-readout").textContent = cell === null ? "" : `${this.view.position(place)}: cell ${cell + 1}`;
  }

  describe() {
    const missing = this.chosen === null, typed = byId("cell-number").value;
    byId("cell-facts").hidden = byId("zoom-cell").disabled = missing;
    byId("cell-number").ariaInvalid = missing && !this.outside;
    byId("cell-error").textContent = !missing ? ""
      : this.outside ? `This point is outside the region of ${goalName(this.goal)}.`
      : `${typed ? `There is no cell ${typed}. ` : ""}The cells are numbered from 1 to ${this.count}.`;
    if (missing) return;
    const [flags, set] = data.proof.cells[this.chosen];
    const rows = data.proof.sets[set].map(rowLink);
    byId("cell-goal").replaceChildren(...goalInFull(this.goal));
    byId("cell-region").textContent = this.tiling.simplicesOf(this.chosen).map(region).join(";  ");
    byId("cell-claim").textContent =
      (flags & EMPTY ? "No solution is feasible" : this.goal === BOUND ? "The bound holds" : "The lemma holds") +
      (data.restricted ? " at the points that meet the conditions" : "") +
      (flags & FACE ? `, except on one face, whose own proof starts at cell ${this.chosen + 2}.` : ".");
    byId("cell-rows").replaceChildren(...(rows.length ? rows.flatMap((a) => [", ", a]).slice(1) : ["none"]));
    byId("cell-export").textContent = `factorproof export ${data.file} --format smtlib --cell ${this.chosen + 1} -o cell.smt2`;
  }
}

function rowLink(row) {
  return element("a", { href: `#row-${row}` }, data.rows[row]);
}

function goalName(goal) {
  return goal === BOUND ? "the bound" : data.rows[goal];
}

// A lemma comes with its formula, unless that is long.
function goalInFull(goal) {
  if (goal === BOUND) return [goalName(goal)];
  const formula = byId(`row-${goal}`).querySelector(":not(.long) > .math")?.cloneNode(true);
  return formula ? [rowLink(goal), ": ", element("span", { className: "math" }, ...formula.childNodes)] : [rowLink(goal)];
}

// A simplex in words, with exact numbers.
function region({ own, vertices }) {
  const names = own.map((k) => data.parameters[k].name).join(", ");
  if (own.length > 1) {
    const corners = vertices.map(([weight, , exact]) => `${weight ? "" : "direction "}(${exact.join(", ")})`);
    return `(${names}) in the hull of ${corners.join(", ")}`;
  }
  if (vertices.length === 1) return `${names} = ${vertices[0][2]}`;
  const position = ([weight, [t]]) => (weight ? t : t * Infinity); // a side may run downwards
  const [low, high] = [...vertices].sort((p, q) => position(p) - position(q));
  return `${names} ∈ ${low[0] ? `[${low[2]}` : "(−∞"}, ${high[0] ? `${high[2]}]` : "∞)"}`;
}
