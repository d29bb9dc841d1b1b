// Draws the explorer's two kinds of plot as SVG: boxes on labelled lines, and a scatter plot.
"use strict";
const explorerPlots = (() => {
  const { svg } = upandgo;
  const [INK, MUTED, RULE, GRID] = ["#1d2733", "#566272", "#9aa5b1", "#e9edf1"];
  const SHAPES = { o: "M-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0", s: "M-2.7-2.7h5.4v5.4h-5.4z", "^": "M0-3.6l3.6 6.4h-7.2z", v: "M0 3.6l3.6-6.4h-7.2z", D: "M0-3.8l3.8 3.8-3.8 3.8-3.8-3.8z" };
  const [FEWEST_FOR_BOX, MOST_MARKS] = [5, 300];
  const [LINE_PX, CHARACTER_PX] = [28, 6.6];

  // With linear interpolation, as in the view reference_values.
  const quantile = (sorted, share) => {
    const place = share * (sorted.length - 1);
    const below = Math.floor(place);
    return sorted[below] + (place - below) * ((sorted[below + 1] ?? 0) - sorted[below]);
  };

  const linearTicks = (low, high, most) => {
    const power = 10 ** Math.floor(Math.log10((high - low) / most));
    const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (power * factor) <= most);
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => (first + n) * step);
  };

  // Maps values to pixels from `start` to `end`, and chooses at most `most` round ticks.
  const scale = (values, start, end, most, isLog = false) => {
    const to = isLog ? Math.log10 : (value) => value;
    const [least, greatest] = [Math.min, Math.max].map((pick) => to(values.reduce((a, b) => pick(a, b))));
    const margin = 0.05 * (greatest - least || Math.abs(least) || 1);
    const [low, high] = [least - margin, greatest + margin];
    let ticks = linearTicks(low, high, most);
    if (isLog) {
      const powers = ticks.filter((tick) => Math.abs(tick - Math.round(tick)) < 1e-9);
      ticks = powers.length > 1 ? powers.map((power) => 10 ** power) : linearTicks(10 ** low, 10 ** high, most);
    }
    return { ticks, at: (value) => +(start + ((end - start) * (to(value) - low)) / (high - low)).toFixed(1) };
  };

  const text = (words, x, y, anchor, more = {}) =>
    svg("text", { x, y, "text-anchor": anchor, "font-size": 12, fill: MUTED, ...more }, words);
  const line = (x1, y1, x2, y2, stroke, width = 1) => svg("line", { x1, y1, x2, y2, stroke, "stroke-width": width });
  const tickLabel = (value) => {
    const rounded = Number(value.toPrecision(10));
    return (Math.abs(rounded) >= 1e6 ? rounded.toExponential() : String(rounded)).replace("-", "−");
  };

  // An axis label that is longer than its axis is set in smaller letters.
  const axisLabel = (words, x, y, room, more = {}) =>
    text(words, x, y, "middle", { fill: INK, "font-size": Math.min(12, (2 * room) / words.length), ...more });

  const mark = (person, x, y, size = 1) => {
    const shape = svg("path", { d: SHAPES[person.look.marker], transform: `translate(${x} ${y}) scale(${size})`, fill: person.look.colour, "fill-opacity": 0.75 });
    return svg("a", { href: person.href, tabindex: -1 }, svg("title", {}, `${person.site} ${person.id}: ${upandgo.number(person.value)}`), shape);
  };

  const frame = (width, height, label) => svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": label });

  const drawXAxis = (plot, x, [left, right], bottom, label, width) => {
    for (const tick of x.ticks) {
      plot.append(line(x.at(tick), 4, x.at(tick), bottom, GRID), text(tickLabel(tick), x.at(tick), bottom + 16, "middle"));
    }
    const fits = label.length * 6 < right - left;
    plot.append(line(left, bottom, right, bottom, RULE));
    plot.append(axisLabel(label, fits ? (left + right) / 2 : width / 2, bottom + 36, width - 8));
  };

  const drawBox = (plot, people, x, y) => {
    const sorted = people.map((person) => person.value).sort((a, b) => a - b);
    const [lower, median, upper] = [0.25, 0.5, 0.75].map((share) => quantile(sorted, share));
    const isInside = (value) => value >= lower - 1.5 * (upper - lower) && value <= upper + 1.5 * (upper - lower);
    if (people.length >= FEWEST_FOR_BOX) {
      const [inside, { colour }] = [sorted.filter(isInside), people[0].look];
      plot.append(
        line(x.at(Math.min(inside[0], lower)), y, x.at(lower), y, colour, 1.2),
        line(x.at(upper), y, x.at(Math.max(inside.at(-1), upper)), y, colour, 1.2),
        svg("rect", { x: x.at(lower), y: y - 10, width: x.at(upper) - x.at(lower), height: 20, fill: colour, "fill-opacity": 0.14, stroke: colour }),
      );
    }
    const shown = people.length > MOST_MARKS ? people.filter((person) => !isInside(person.value)) : people;
    // The golden ratio spreads neighbours apart, in the same way each time.
    shown.forEach((person, n) => plot.append(mark(person, x.at(person.value), y + 13 * (((0.5 + 0.618 * n) % 1) - 0.5))));
    const middle = line(x.at(median), y - 10, x.at(median), y + 10, INK, 2);
    middle.append(svg("title", {}, `Median ${upandgo.number(median)}`));
    plot.append(middle);
  };

  // `groups` is a list of {heading, lines}, and each line is {label, people}.
  const boxes = (groups, { width, label, isLog }) => {
    const lines = groups.flatMap((group) => group.lines);
    const named = ({ label, people }) => `${label} (n = ${people.length})`;
    const left = Math.min(0.45 * width, 14 + CHARACTER_PX * Math.max(...lines.map((own) => named(own).length)));
    const bottom = LINE_PX * lines.length + 22 * groups.filter((group) => group.heading).length + 8;
    const x = scale(lines.flatMap((own) => own.people.map((p) => p.value)), left, width - 12, width > 500 ? 8 : 4, isLog);
    const plot = frame(width, bottom + 44, label);
    drawXAxis(plot, x, [left, width - 12], bottom, label, width);
    let y = 4;
    for (const group of groups) {
      if (group.heading) plot.append(text(group.heading, 0, (y += 22) - 4, "start", { fill: INK, "font-weight": 700 }));
      for (const own of group.lines) {
        const size = Math.min(12, (1.9 * (left - 8)) / named(own).length);
        plot.append(text(named(own), left - 8, y + LINE_PX / 2 + 4, "end", { "font-size": size }));
        drawBox(plot, own.people, x, y + LINE_PX / 2);
        y += LINE_PX;
      }
    }
    return plot;
  };

  const scatter = (people, { width, label, isLog, scoreLabel }) => {
    const [left, bottom] = [66, Math.max(260, Math.round(0.55 * width))];
    const x = scale(people.map((person) => person.score), left, width - 12, width > 500 ? 8 : 5);
    const y = scale(people.map((person) => person.value), bottom, 4, 6, isLog);
    const plot = frame(width, bottom + 44, `${label} against ${scoreLabel}`);
    for (const tick of y.ticks) {
      plot.append(line(left, y.at(tick), width - 12, y.at(tick), GRID), text(tickLabel(tick), left - 6, y.at(tick) + 4, "end"));
    }
    drawXAxis(plot, x, [left, width - 12], bottom, scoreLabel, width);
    plot.append(line(left, 4, left, bottom, RULE), axisLabel(label, -bottom / 2, 12, bottom, { transform: "rotate(-90)" }));
    for (const person of people) plot.append(mark(person, x.at(person.score), y.at(person.value), people.length < 100 ? 1.3 : 1));
    return plot;
  };

  return { boxes, scatter, quantile };
})();
