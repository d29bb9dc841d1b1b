// Finds a person by id, and draws the recruitment curve and each site's distributions.
"use strict";
(() => {
  const { element, svg, number, counted } = upandgo;
  const { scale, text, line, tickLabel, withUnit, shortened, verticalAxis, mark, legend, chart } = upandgo.plots;
  const { cohorts, curve, distributions } = JSON.parse(document.getElementById("figures").textContent);
  const looks = new Map(cohorts.map(([code, name, colour, shape]) => [code, { name, colour, shape }]));
  const [DAY_MS, MOST_MATCHES, INK] = [86400000, 8, "#1d2733"];

  const cohortEntries = (codes, label) =>
    [...looks]
      .filter(([code]) => codes.has(code))
      .map(([code, look]) => [label(code, look), { className: "swatch", style: `background:${look.colour}`, shape: look.shape }]);

  // Draws a figure, and draws it again when the reader chooses something else.
  const withChoice = (figure, label, names, draw) => {
    const choice = element("select", {}, ...names.map((name, index) => new Option(name, index)));
    const holder = element("div");
    choice.onchange = () => holder.replaceChildren(...draw(choice.selectedIndex));
    figure.prepend(element("div", { className: "controls", hidden: names.length < 2 }, element("label", {}, label, choice)), holder);
    choice.onchange();
  };

  const offerFinder = (finder) => {
    const [input, list] = [finder.querySelector("input"), finder.querySelector("ul")];
    const people = [...document.querySelectorAll("[data-name=people] tbody tr")].map(({ cells: [id, site, cohort] }) => ({
      id: id.textContent,
      about: `${site.textContent}, ${cohort.textContent}`,
      href: id.querySelector("a").getAttribute("href"),
    }));
    input.oninput = () => {
      const wanted = input.value.trim().toLowerCase();
      const isExact = (person) => person.id.toLowerCase() === wanted;
      const matches = people.filter((person) => person.id.toLowerCase().includes(wanted)).sort((a, b) => isExact(b) - isExact(a));
      const shown = matches.slice(0, Math.max(MOST_MATCHES, matches.filter(isExact).length));
      const rest = !matches.length ? "Nobody has this id." : matches.length > shown.length && `And ${matches.length - shown.length} more.`;
      list.replaceChildren(
        ...shown.map(({ id, about, href }) => element("li", {}, element("a", { href }, id, " ", element("small", {}, about)))),
        ...(rest ? [element("li", { className: "caption" }, rest)] : []),
      );
      list.hidden = !wanted;
    };
    input.onkeydown = (event) => event.key === "Enter" && !list.hidden && list.querySelector("a")?.click();
  };

  const dayTicks = (from, to, most) => {
    const days = Array.from({ length: Math.round((to - from) / DAY_MS) + 1 }, (_, n) => new Date(from + n * DAY_MS));
    const months = days.filter((day) => day.getUTCDate() === 1);
    const ticks = months.length >= 3 ? months : days;
    const every = Math.ceil(ticks.length / most);
    return ticks.filter((_, n) => n % every === 0).map((day) => [+day, day.toISOString().slice(0, ticks === months ? 7 : 10)]);
  };

  const recruitment = (site, width) => {
    const days = curve.days.filter((day) => site === null || day[1] === site);
    const [left, right, top, bottom] = [50, width - 34, 8, 186];
    const span = [curve.days[0], curve.days.at(-1)].map(([day]) => Date.parse(day));
    const spare = DAY_MS * Math.ceil(Math.max((0.02 * (span[1] - span[0])) / DAY_MS, 1));
    const [from, to] = [span[0] - spare, span[1] + spare];
    const x = (time) => left + ((time - from) / (to - from)) * (right - left);
    const count = (rows) => rows.reduce((sum, row) => sum + row[3], 0);
    const y = scale([0, count(days)], bottom, top, { leastStep: 1 });
    const staircase = (rows, stroke, thickness) => {
      let total = 0;
      const stairs = rows.map(([day, , , n]) => `H${x(Date.parse(day)).toFixed(1)}V${y((total += n)).toFixed(1)}`);
      return svg("path", { d: `M${left} ${y(0)}${stairs.join("")}H${right}`, fill: "none", stroke, "stroke-width": thickness });
    };
    const codes = new Set(days.map((day) => day[2]));
    const of = (code) => days.filter((day) => day[2] === code);
    const all = codes.size > 1 ? [[`All (${count(days)})`, { className: "swatch", style: `background:${INK}` }]] : [];
    const box = chart(
      `Recruitment${site === null ? "" : ` at ${site}`}`,
      [width, bottom + 34],
      [
        ...verticalAxis(y, left, right, "People measured", (top + bottom) / 2),
        ...dayTicks(from, to, Math.floor((right - left) / 85)).flatMap(([time, label]) => [
          line(x(time), bottom, x(time), bottom + 4, "axis"),
          text(x(time), bottom + 16, label),
        ]),
        text((left + right) / 2, bottom + 31, "Date"),
        ...all.map(() => staircase(days, INK, 2.4)),
        ...[...codes].map((code) => staircase(of(code), looks.get(code).colour, 1.6)),
      ],
      legend([...all, ...cohortEntries(codes, (code) => `${code} (${count(of(code))})`)]),
    );
    box.classList.add("wide");
    return [box];
  };

  const distribution = ({ label, rows }, [name, unit], column) => {
    const shown = rows.filter((row) => row.boxes[column]);
    const dotsOf = (row) => row.dots.filter((dot) => dot[3 + column] !== null);
    const left = 10 + 5.8 * Math.min(Math.max(...shown.map((row) => row.name.length)), 20);
    const [right, rowPx] = [326, shown.length > 12 ? 17 : 26];
    const bottom = 4 + rowPx * shown.length;
    const x = scale(shown.flatMap((row) => [...row.boxes[column].slice(1), ...dotsOf(row).map((dot) => dot[3 + column])]), left, right, { room: 0.04 });
    const shapes = x.ticks.flatMap((tick) => [line(x(tick), 2, x(tick), bottom, "grid"), text(x(tick), bottom + 13, tickLabel(tick))]);
    shown.forEach((row, place) => {
      const [y, half] = [4 + rowPx * (place + 0.5), 0.36 * rowPx];
      const [n, p5, q1, median, q3, p95] = row.boxes[column];
      const about = svg("title", {}, `${row.name}: median ${number(median)}, ${counted(n, "trial")}`);
      const dots = dotsOf(row).map(([href, trial, cohort, ...values], index) => {
        const { colour, shape } = looks.get(cohort);
        // The golden ratio spreads neighbours apart, in the same way every time.
        const dot = mark(x(values[column]), y + 1.7 * half * (((0.618 * index + 0.5) % 1) - 0.5), 2.3, shape, { fill: colour, "fill-opacity": 0.7 });
        return svg("a", { href, tabindex: -1 }, svg("title", {}, `${trial}: ${number(values[column])}`), dot);
      });
      shapes.push(
        text(left - 6, y + 4, shortened(row.name, 20), "end"),
        line(x(p5), y, x(p95), y, "axis"),
        svg("rect", { x: x(q1), width: x(q3) - x(q1), y: y - half, height: 2 * half, class: "box" }, about),
        ...dots,
        line(x(median), y - half, x(median), y + half, "median"),
      );
    });
    const box = chart(name, [340, bottom + 32], [...shapes, text(Math.min((left + right) / 2, 200), bottom + 28, withUnit(name, unit))]);
    box.dataset.title = `${name} by site: ${label}`;
    return box;
  };

  const finder = document.querySelector(".finder");
  if (finder) offerFinder(finder);
  if (curve) {
    const figure = document.getElementById("curve");
    const sites = [...new Set(curve.days.map((day) => day[1]))].sort();
    const choices = [null, ...(sites.length > 1 ? sites : [])];
    const width = Math.min(Math.max(figure.clientWidth, 340), 768);
    withChoice(figure, "Recruitment at", choices.map((site) => site ?? "All sites"), (n) => recruitment(choices[n], width));
  }
  if (distributions.length) {
    withChoice(document.getElementById("by-site"), "Test", distributions.map((stratum) => stratum.label), (n) => {
      const stratum = distributions[n];
      const codes = new Set(stratum.rows.flatMap((row) => row.dots.map((dot) => dot[2])));
      const charts = stratum.features.map((feature, column) => distribution(stratum, feature, column));
      return [legend(cohortEntries(codes, (code, look) => look.name)), element("div", { className: "charts" }, ...charts)];
    });
  }
})();
