// The explorer. Its data and every written number come from povlib/pages/explorer.py.
(() => {
  const plotlyAddress = new URL("plotly.min.js", document.currentScript.src);

  function element(tag, properties = {}, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  function swatch({ color, dash }) {
    const box = element("span", { className: "pov-swatch" });
    box.innerHTML = `<svg width="26" height="10" aria-hidden="true"><path d="M0 5h26" stroke-width="2.5"
      stroke="${color}" stroke-dasharray="${dash === "solid" ? "none" : dash}"/></svg>`;
    return box;
  }

  function tableRow(name, policy, cells, redraw) {
    const tick = element("input", { type: "checkbox", name, checked: policy.drawn });
    tick.addEventListener("change", () => {
      policy.drawn = tick.checked;
      redraw();
    });
    const label = element("label", {}, tick, swatch(policy.line), element("span", {}, policy.title));
    const numbers = cells.map(([value, interval]) =>
      element("td", { className: "pov-number" }, element("span", {}, value), element("small", {}, interval)),
    );
    const row = element("tr", {}, element("th", { scope: "row" }, label), ...numbers);
    row.dataset.policy = name;
    return row;
  }

  function traces(name, policy, study, at, unit) {
    const [factor] = study.units[unit];
    const { cost, cells } = at.rows[name];
    let [rates, costs] = study.curves[name];
    // A policy of one fixed size costs the same at every target.
    if (costs.length === 1) [rates, costs] = [[0, study.rate], [costs[0], costs[0]]];
    const y = costs.map((each) => each * factor);
    const curve = { name, x: rates, y, mode: "lines", line: policy.line, hoverinfo: "skip" };
    if (cost === null) return [curve];
    const [written] = cells[Object.keys(study.units).indexOf(unit)];
    const point = {
      name: `${name} at target`,
      x: [at.target],
      y: [cost * factor],
      mode: "markers",
      marker: { color: policy.line.color, size: 10, line: { color: "white", width: 1 } },
      hovertext: `${policy.title}: ${written}`,
      hoverinfo: "text",
    };
    return [curve, point];
  }

  function layout(study, at, unit) {
    const axis = { rangemode: "tozero", fixedrange: true, automargin: true, gridcolor: "#e6e6e6" };
    const ticks = { usd_per_year: { tickprefix: "$" }, share_of_gdp: { tickformat: ".3~%" } };
    return {
      showlegend: false,
      margin: { l: 70, r: 12, t: 12, b: 52, pad: 4 },
      font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#222" },
      xaxis: { ...axis, title: { text: "Poverty rate after transfers", standoff: 6 }, tickformat: ".3~%", range: [0, study.rate] },
      yaxis: { ...axis, ...ticks[unit], title: { text: study.units[unit][1].replaceAll("<", "&lt;"), standoff: 10 } },
      shapes: [{ type: "line", layer: "below", x0: at.target, x1: at.target, yref: "paper", y0: 0, y1: 1, line: { color: "#555", width: 1 } }],
    };
  }

  function start(root) {
    const { first, policies, studies } = JSON.parse(root.querySelector("script").textContent);
    const part = (name) => root.querySelector(`[data-part="${name}"]`);
    const [country, slider, unit] = root.querySelectorAll(".pov-controls :is(select, input)");
    let study, at;

    function draw() {
      const drawn = Object.keys(at.rows).filter((name) => policies[name].drawn);
      const key = drawn.map((name) => element("span", {}, swatch(policies[name].line), policies[name].title));
      part("key").replaceChildren(...key);
      if (!window.Plotly) return;
      const lines = drawn.flatMap((name) => traces(name, policies[name], study, at, unit.value));
      Plotly.react(part("chart"), lines, layout(study, at, unit.value), { displayModeBar: false, responsive: true });
    }

    // Show the country at whichever of its targets is nearest to the one wanted.
    function show(wanted) {
      study = studies[country.value];
      const away = (option) => Math.abs(option.target - (wanted ?? study.target));
      at = study.targets.reduce((best, option) => (away(option) < away(best) ? option : best));
      slider.max = study.targets.length - 1;
      slider.value = study.targets.indexOf(at);
      slider.setAttribute("aria-valuetext", at.label);
      for (const option of unit.options) option.disabled = study.units[option.value][0] === null;
      if (unit.selectedOptions[0].disabled) unit.value = "cost";

      part("target").textContent = at.label;
      part("answer").textContent = at.answer;
      part("caption").textContent = at.caption;
      part("evidence").textContent = study.evidence;
      part("evidence").className = `pov-evidence pov-${study.evidence}`;
      part("chart").setAttribute("aria-label", `Cost curves. The table below gives each at ${at.label}.`);
      const price = (name) => at.rows[name].cost ?? Number.MAX_VALUE;
      const names = Object.keys(at.rows).sort((a, b) => price(a) - price(b));
      const rows = names.map((name) => tableRow(name, policies[name], at.rows[name].cells, draw));
      root.querySelector("tbody").replaceChildren(...rows);
      draw();
    }

    // The address follows the choices, so that a view can be shared.
    function choose(wanted) {
      show(wanted);
      const query = new URLSearchParams({ country: country.value, target: at.target, unit: unit.value });
      history.replaceState(null, "", `?${query}`);
    }

    country.addEventListener("change", () => choose(at.target));
    unit.addEventListener("change", () => choose(at.target));
    slider.addEventListener("input", () => choose(study.targets[slider.value].target));

    const asked = new URLSearchParams(location.search);
    country.value = Object.hasOwn(studies, asked.get("country")) ? asked.get("country") : first;
    if ([...unit.options].some((option) => option.value === asked.get("unit"))) unit.value = asked.get("unit");
    show(Number(asked.get("target")) || null);
    document.head.append(element("script", { src: plotlyAddress, onload: draw }));
  }

  document.addEventListener("DOMContentLoaded", () => document.querySelectorAll(".pov-explorer").forEach(start));
})();
