// The explorer: book/explorer.md holds its frame, and book/explorer_data.py writes its figures.
document.addEventListener("DOMContentLoaded", () => {
  const root = document.querySelector(".pov-explorer");
  if (!root) return;
  const data = JSON.parse(document.getElementById("explorer-data").textContent);
  const part = (name) => root.querySelector(`[data-part="${name}"]`);
  const form = root.querySelector("form");
  const controls = form.elements;
  const WORLD = "WLD";
  const SHADES = ["#ffe9a8", "#fdbf5f", "#f5853f", "#d1442e", "#7d1128"];
  const [FREE, UNKNOWN] = ["#e3edf2", "#9a9a9a"];
  const USUAL_CURVES = "gap,binary_gap,usi,oracle";

  // Numbers, written as povlib.formats writes them.

  const fixed = (value, decimals) =>
    value.toFixed(decimals).replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
  const significant = (value, digits) =>
    fixed(value, Math.max(digits - 1 - Math.floor(Math.log10(value.toPrecision(digits))), 0));
  const percent = (share) => `${share >= 1e-6 && share < 0.00995 ? significant(share * 100, 2) : fixed(share * 100, 1)}%`;
  const exactPercent = (share) => `${Number((share * 100).toPrecision(6))}%`;
  const perDay = (value) => `$${value >= 5e-5 && value < 0.0995 ? significant(value, 2) : fixed(value, 2)}`;
  const short = (text) => text.replace(/\.0+(?!\d)|(\.\d*[1-9])0+(?=\D)/, "$1");

  function dollars(value) {
    const scale = [[1e12, "T"], [1e9, "B"], [1e6, "M"]].find(([size]) => value.toPrecision(3) >= size);
    return `$${scale ? significant(value / scale[0], 3) + scale[1] : fixed(value, 0)}`;
  }

  // Each unit reads [cost, low, high] from a cell. `steps` part the map's shades.
  const UNITS = {
    usd_per_year: {
      read: (cell) => cell.slice(3),
      write: dollars,
      words: "a year",
      steps: [1e8, 1e9, 5e9, 2e10],
    },
    share_of_gdp: {
      read: (cell, gdp) => cell.slice(3).map((usd) => (usd === null || !gdp ? null : usd / gdp)),
      write: percent,
      words: "of GDP",
      steps: [0.01, 0.05, 0.2, 0.5],
    },
    cost: { read: (cell) => cell.slice(0, 3), write: perDay, words: "a person a day", steps: [0.1, 0.25, 0.5, 1] },
  };

  function written(unit, cell, gdp) {
    const { read, write } = UNITS[unit];
    const [value, low, high] = read(cell, gdp).map((each) => (each === null ? null : write(each)));
    if (value === null) return ["–", ""];
    if (low === null || low === high) return [value, ""];
    return [value, high === null ? `${low} or more` : `${low} to ${high}`];
  }

  // Elements. Text is only ever added as text.

  function fill(made, attributes, children) {
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...children);
    return made;
  }
  const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
  const svg = (tag, attributes = {}, ...children) =>
    fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
  const badge = (kind) => html("span", { class: `pov-evidence pov-${kind}` }, kind);
  const icon = (shape) => svg("svg", { class: "pov-swatch", width: 24, height: 14, "aria-hidden": true }, shape);
  const stroke = ({ colour, dash }) => ({ stroke: colour, "stroke-dasharray": dash, fill: "none" });
  const swatch = (policy) => icon(svg("path", { d: "M0 7h24", "stroke-width": 2.5, ...stroke(policy) }));
  const dot = (cx, cy, r) => svg("circle", { class: "pov-dot", cx, cy, r });

  function numberCells(cell, gdp) {
    return Object.keys(UNITS).map((unit, column) => {
      const [value, interval] = cell[0] === null && !column ? ["unreachable", ""] : written(unit, cell, gdp);
      return html("td", { class: "pov-number" }, html("span", {}, value), html("small", {}, interval));
    });
  }

  // What the controls choose.

  let drawn; // the policies whose curves are ticked

  function chosen() {
    const [code, policy, unit] = ["country", "policy", "unit"].map((name) => controls[name].value);
    const line = data.lines[controls.line.value];
    const step = Number(controls.target.value);
    const figuresOf = (place) =>
      (controls.source.value === "best" && code !== WORLD && line.measured[place]) || line.modelled[place];
    const figures = figuresOf(code);
    const target = data.targets[step];
    return { code, policy, unit, line, step, figuresOf, figures, target, met: target >= figures.rate };
  }

  // Every country as the map shows it. With no `cell` it costs nothing, unless it is not `known`.
  function countries({ code, line, step, policy, figuresOf, target }) {
    const places = Object.keys(line.modelled).filter((place) => place !== WORLD);
    return places.map((place) => {
      const figures = figuresOf(place);
      const cells = (code === WORLD ? figures.at_cap : figures.costs)[policy];
      return { place, figures, cell: cells?.[step], known: Boolean(cells) || target >= figures.rate };
    });
  }

  // The words.

  function answer({ code, figures, policy, line, step, target, met }) {
    const place = figures.study ? figures.title : `${figures.title}, ${figures.year}`;
    const poor = `${place}: ${percent(figures.rate)} of people live on less than $${controls.line.value} a day. `;
    if (met) return [poor, `That already meets the target of ${exactPercent(target)}, so it costs nothing.`];
    const cell = figures.costs[policy][step];
    const rule = `the policy “${data.policies[policy].title}”`;
    if (cell[0] === null) return [poor, `No budget brings that to ${exactPercent(target)} with ${rule}.`];
    const unit = cell[3] === null ? "cost" : "usd_per_year";
    const [value, interval] = written(unit, cell);
    return [
      poor,
      `Bringing that down to ${exactPercent(target)} with ${rule} costs `,
      html("b", {}, `${value} ${UNITS[unit].words}`),
      interval ? ` (${interval}).` : ".",
      code === WORLD ? ` Every country above ${percent(line.caps[step])} is brought down to that cap.` : "",
    ];
  }

  function* notes(view) {
    const { code, figures, line, met } = view;
    if (code === WORLD) {
      const paid = countries(view).filter(({ cell }) => cell).map(({ figures }) => figures);
      const unpriced = paid.filter(({ priced }) => !priced).map(({ title }) => title);
      const flagged = paid.filter(({ notes }) => notes.length).length;
      if (unpriced.length) yield [`Left out of the dollars a year, for want of a price level: ${unpriced.join("; ")}.`];
      if (flagged) yield [`For ${flagged} of the ${paid.length} countries paid, the figures are of income or are imputed. The table of the map marks them †.`];
      return;
    }
    if (figures.study) {
      yield ["From its household survey: see ", html("a", { href: `countries/${figures.study}.html` }, "the report"), "."];
    } else {
      const surveyed = Object.entries(data.lines).find(([, { measured }]) => measured[code]);
      if (surveyed && !line.measured[code]) yield [`Our survey of it is costed only at $${surveyed[0]} a day.`];
      if (!figures.priced) yield ["It has no price level, so its cost a year in dollars is not known."];
      if (!met && figures.rate < 0.1) yield ["The model is least accurate where under 10% are poor: quote the interval."];
    }
    yield* figures.notes.map((note) => [note]);
    if (data.published[code]) yield [badge("published"), " ", data.published[code]];
  }

  // The map.

  // A phone is too narrow to make out one country in the whole world, so it gets a closer view.
  function mapBox(outline) {
    if (!outline || part("map").clientWidth > 500) return data.map.box;
    const { x, y, width, height } = outline.getBBox();
    const [wide, high] = data.map.box.slice(2).map((side) => side / 2.5);
    return width > wide || height > high ? data.map.box : [x + (width - wide) / 2, y + (height - high) / 2, wide, high];
  }

  function drawMap(view) {
    const { code, unit, target } = view;
    const { read, write, words, steps } = UNITS[unit];
    const all = countries(view);
    const marks = [];
    for (const { place, figures, cell, known } of all) {
      const shape = part("map").querySelector(`path[data-place="${place}"]`);
      if (!shape) continue;
      const value = cell ? read(cell, figures.gdp)[0] : known ? 0 : null;
      const shade = SHADES[steps.filter((step) => value >= step).length];
      const cost = value === null ? "no figure" : value ? `${write(value)} ${words}` : "nothing to pay";
      shape.setAttribute("fill", value === null ? UNKNOWN : value ? shade : FREE);
      shape.replaceChildren(svg("title", {}, `${figures.title}: ${cost} (${figures.evidence})`));
      if (place === code) marks.unshift(svg("path", { class: "pov-chosen", d: shape.getAttribute("d") }));
      if (figures.study) {
        const { x, y, width, height } = shape.getBBox();
        marks.push(dot(x + width / 2, y + height / 2, 6));
      }
    }
    part("marks").replaceChildren(...marks);
    part("map").setAttribute("viewBox", mapBox(part("marks").querySelector(".pov-chosen")).join(" "));

    const ends = steps.map((step) => short(write(step)));
    const ranges = [`under ${ends[0]}`, ...ends.map((end, at) => (ends[at + 1] ? `${end}–${ends[at + 1]}` : `over ${end}`))];
    const entries = [[FREE, "nothing"], ...SHADES.map((shade, at) => [shade, ranges[at]]), [UNKNOWN, "no figure"]];
    const key = entries.map(([fill, text]) => html("span", {}, icon(svg("rect", { width: 24, height: 14, fill })), text));
    const mixed = all.some(({ figures }) => figures.study);
    if (mixed) key.push(html("span", {}, icon(dot(12, 7, 4)), "measured"));
    part("scale").replaceChildren(...key);

    const caption = code === WORLD
      ? `Each country's part in bringing the world to ${exactPercent(target)}: its cost ${words.replace("of", "as a share of")}.`
      : `The cost ${words.replace("of", "as a share of")} of bringing each country to ${exactPercent(target)}.`;
    const kinds = mixed ? [badge("measured"), " with a dot, ", badge("modelled"), " elsewhere. "] : [badge("modelled"), " "];
    part("map-caption").replaceChildren(...kinds, caption, " Click a country to choose it.");
    part("map").setAttribute("aria-label", `A map. ${caption} The last table on the page has its figures.`);
  }

  function listCountries(view) {
    if (!root.querySelector("details").open) return;
    const paid = countries(view).filter(({ cell }) => cell).sort((a, b) => b.cell[3] - a.cell[3]);
    const rows = paid.map(({ place, figures, cell }) => {
      const name = html("button", { type: "button", "data-place": place }, figures.title + (figures.notes.length ? " †" : ""));
      const rate = html("td", { class: "pov-number" }, percent(figures.rate));
      return html("tr", {}, html("th", { scope: "row" }, name, " ", badge(figures.evidence)), rate, ...numberCells(cell, figures.gdp));
    });
    part("countries").replaceChildren(...rows);
  }

  // The curves.

  function ticks(highest, most) {
    const power = 10 ** Math.floor(Math.log10(highest / most));
    const step = [1, 2, 5, 10].map((size) => size * power).find((size) => highest / size <= most);
    return Array.from({ length: Math.floor(highest / step) + 1 }, (_, at) => at * step);
  }

  function drawChart({ figures, policy, unit: wanted, step, target, met }) {
    if (met) return;
    const unit = UNITS[wanted].read(figures.costs.gap[0], figures.gdp)[0] === null ? "cost" : wanted;
    const { read, write, words } = UNITS[unit];
    const names = Object.keys(figures.costs).filter((name) => drawn.has(name) || name === policy);
    const points = (name, end) =>
      figures.costs[name].map((cell, at) => [data.targets[at], read(cell, figures.gdp)[end]]).filter(([, cost]) => cost !== null);
    const costs = [...names.flatMap((name) => points(name, 0)), ...points(policy, 2)].map(([, cost]) => cost);
    const highest = 1.05 * Math.max(...costs, 0) || 1;
    const [width, height, left, top] = [part("chart").clientWidth, 300, 56, 28];
    const x = (rate) => left + (rate / figures.rate) * (width - left - 18);
    const y = (cost) => height - 44 - (cost / highest) * (height - 44 - top);
    const path = (pairs) => pairs.map(([rate, cost], at) => `${at ? "L" : "M"}${x(rate)},${y(cost)}`).join("");
    const label = (text, x, y, anchor) => svg("text", { x, y, "text-anchor": anchor }, text);

    const frame = [
      label(`Cost ${words.replace("of", "as a share of")}: ${figures.title} (${figures.evidence})`, 4, 15, "start"),
      label("Poverty rate after transfers", x(figures.rate / 2), height - 8, "middle"),
      ...ticks(highest, 6).flatMap((cost) => [
        svg("path", { d: path([[0, cost], [figures.rate, cost]]), stroke: "#e6e6e6" }),
        label(short(write(cost)), left - 6, y(cost) + 4, "end"),
      ]),
      ...ticks(figures.rate, width / 60).map((rate) => label(exactPercent(rate), x(rate), y(0) + 17, "middle")),
      svg("path", { d: path([[target, 0], [target, highest]]), stroke: "#555" }),
    ];
    const highs = points(policy, 2);
    const lows = points(policy, 1).filter(([rate]) => highs.some(([other]) => other === rate));
    const band = svg("path", { d: path([...lows, ...highs.reverse()]), fill: data.policies[policy].colour, opacity: 0.15 });
    const curves = names.flatMap((name) => {
      const look = data.policies[name];
      const along = points(name, 0);
      if (!along.length) return [];
      // A basic income has one size. Every other policy starts from paying nothing.
      along.push([figures.rate, name === "ubi" ? along[0][1] : 0]);
      const curve = svg("path", { d: path(along), "stroke-width": name === policy ? 3 : 1.8, ...stroke(look) });
      const [cost] = read(figures.costs[name][step], figures.gdp);
      if (cost === null) return [curve];
      const title = svg("title", {}, `${look.title}: ${write(cost)}`);
      return [curve, svg("circle", { "data-policy": name, cx: x(target), cy: y(cost), r: 4.5, fill: look.colour }, title)];
    });
    part("chart").replaceChildren(...frame, band, ...curves);
    part("chart").setAttribute("aria-label", `Cost curves. The table below gives each at ${exactPercent(target)}.`);
    part("key").replaceChildren(...names.map((name) => html("span", {}, swatch(data.policies[name]), data.policies[name].title)));
  }

  function listPolicies({ figures, line, policy, step, target, met }) {
    const price = (name) => figures.costs[name][step][0] ?? Number.MAX_VALUE;
    const names = met ? [] : Object.keys(figures.costs).sort((a, b) => price(a) - price(b));
    const rows = names.map((name) => {
      const tick = html("input", { type: "checkbox", name });
      Object.assign(tick, { checked: drawn.has(name) || name === policy, disabled: name === policy });
      const label = html("label", {}, tick, swatch(data.policies[name]), html("span", {}, data.policies[name].title));
      return html("tr", { "data-policy": name }, html("th", { scope: "row" }, label), ...numberCells(figures.costs[name][step], figures.gdp));
    });
    part("policies").replaceChildren(...rows);
    part("caption").replaceChildren(
      badge(figures.evidence),
      ` The cost of reaching ${exactPercent(target)}, cheapest first, with 95% intervals. A year is in 2023 US dollars. GDP is that of `,
      `${figures.year}. A person a day is in ${line.ppp} PPP dollars, averaged over everybody.`,
    );
  }

  // The address keeps the choices, so that a view can be sent.

  function remember() {
    const query = new URLSearchParams(new FormData(form));
    query.set("target", chosen().target);
    if ([...drawn].join() !== USUAL_CURVES) query.set("curves", [...drawn].join());
    history.replaceState(null, "", `?${query}`);
  }

  function recall() {
    const asked = new URLSearchParams(location.search);
    // A study's name, such as tgo_2018, stands for its country.
    asked.set("country", (asked.get("country") ?? "").split("_")[0].toUpperCase());
    if (asked.has("line")) asked.set("line", Number(asked.get("line")).toFixed(2));
    for (const select of form.querySelectorAll("select")) {
      if ([...select.options].some(({ value }) => value === asked.get(select.name))) select.value = asked.get(select.name);
    }
    const away = data.targets.map((target) => Math.abs(target - (Number(asked.get("target")) || 0.01)));
    controls.target.value = away.indexOf(Math.min(...away));
    drawn = new Set((asked.get("curves") ?? USUAL_CURVES).split(","));
  }

  function show() {
    const { costs } = chosen().figures;
    for (const option of controls.policy.options) option.disabled = !costs[option.value];
    const lacking = costs[controls.policy.value] ? null : data.policies[controls.policy.value].title;
    if (lacking) controls.policy.value = "gap";
    const view = chosen();
    const said = [...(lacking ? [[`“${lacking}” has no modelled cost here, so the headline rule is shown.`]] : []), ...notes(view)];
    controls.target.setAttribute("aria-valuetext", exactPercent(view.target));
    part("target").textContent = exactPercent(view.target);
    part("answer").replaceChildren(badge(view.figures.evidence), " ", ...answer(view));
    part("notes").replaceChildren(...said.map((note) => html("p", {}, ...note)));
    part("curves").hidden = view.met;
    for (const draw of [drawMap, drawChart, listPolicies, listCountries]) draw(view);
  }

  const places = Object.entries(Object.values(data.lines)[0].modelled);
  places.sort(([a, one], [b, other]) => (b === WORLD) - (a === WORLD) || one.title.localeCompare(other.title, "en"));
  controls.country.append(...places.map(([code, { title }]) => new Option(title, code)));
  controls.line.append(...Object.keys(data.lines).map((line) => new Option(`$${line} a day`, line)));
  controls.policy.append(...Object.entries(data.policies).map(([name, { title }]) => new Option(title, name)));
  controls.target.max = data.targets.length - 1;
  const lands = Object.entries(data.map.paths).map(([code, d]) => svg("path", { d, fill: UNKNOWN, "data-place": code }));
  fill(part("map"), { viewBox: data.map.box.join(" ") }, [...lands, svg("g", { "data-part": "marks" })]);

  form.addEventListener("input", () => {
    show();
    remember();
  });
  form.addEventListener("submit", (event) => event.preventDefault());
  root.addEventListener("click", ({ target }) => {
    if (!target.dataset.place) return;
    controls.country.value = target.dataset.place;
    if (target.matches("button")) controls.country.focus();
    form.dispatchEvent(new Event("input"));
  });
  part("policies").addEventListener("change", ({ target }) => {
    drawn[target.checked ? "add" : "delete"](target.name);
    drawChart(chosen());
    remember();
  });
  root.querySelector("details").addEventListener("toggle", () => listCountries(chosen()));
  recall();
  show();
  new ResizeObserver(() => drawChart(chosen())).observe(part("chart").parentElement);
});
