// Scales, axes and marks for the figures that a page draws from its own data.
"use strict";
upandgo.plots = (() => {
  const { element, svg } = upandgo;
  const SHAPES = { s: "M-1-1h2v2h-2z", "^": "M0-1.3l1.3 2.3h-2.6z", v: "M0 1.3l1.3-2.3h-2.6z", D: "M0-1.4l1.4 1.4-1.4 1.4-1.4-1.4z" };

  // Maps the values, with some room around them, to the pixels from `from` to `to`.
  const scale = (values, from, to, { room = 0.08, leastStep = 0 } = {}) => {
    let [low, high] = [Math.min(...values), Math.max(...values)];
    // Values that are nearly equal must not look far apart.
    const spare = Math.max(room * (high - low), (0.1 * Math.abs(high) - (high - low)) / 2) || (high > low ? 0 : 1);
    [low, high] = [low >= 0 ? Math.max(low - spare, 0) : low - spare, high + spare];
    const rough = Math.max((high - low) / 6, leastStep);
    const decade = 10 ** Math.floor(Math.log10(rough));
    const step = decade * [1, 2, 5, 10].find((factor) => decade * factor >= rough);
    const ticks = [];
    for (let n = Math.ceil(low / step); n * step <= high; n += 1) ticks.push(Number((n * step).toPrecision(10)));
    return Object.assign((value) => from + ((value - low) / (high - low)) * (to - from), { ticks });
  };

  const text = (x, y, words, anchor = "middle", more = {}) => svg("text", { x, y, "text-anchor": anchor, ...more }, words);
  const line = (x1, y1, x2, y2, className) => svg("line", { x1, y1, x2, y2, class: className });
  const tickLabel = (value) => String(value).replace("-", "−");
  const withUnit = (name, unit) => (unit ? `${name} (${unit})` : name);
  const shortened = (words, most) => (words.length > most ? `${words.slice(0, Math.max(most - 1, 1))}…` : words);

  const verticalAxis = (y, left, right, label, middle) => [
    ...y.ticks.flatMap((tick) => [line(left, y(tick), right, y(tick), "grid"), text(left - 5, y(tick) + 4, tickLabel(tick), "end")]),
    text(0, 0, label, "middle", { transform: `translate(11 ${middle}) rotate(-90)` }),
  ];

  const mark = (x, y, size, shape, attributes) =>
    SHAPES[shape]
      ? svg("path", { d: SHAPES[shape], transform: `translate(${x.toFixed(1)} ${y.toFixed(1)}) scale(${0.9 * size})`, ...attributes })
      : svg("circle", { cx: x.toFixed(1), cy: y.toFixed(1), r: size, ...attributes });

  // Each entry is a label and the properties of its symbol.
  const legend = (entries) =>
    element(
      "ul",
      { className: "legend" },
      ...entries.map(([label, { shape, ...properties }]) => {
        const symbol = element("i", properties);
        if (shape) symbol.dataset.shape = shape;
        return element("li", {}, symbol, label);
      }),
    );

  const chart = (title, [width, height], shapes, ...notes) => {
    const drawing = svg("svg", { viewBox: `0 0 ${width} ${height}`, class: "drawn", role: "group", "aria-label": title }, ...shapes);
    const box = element("div", { className: "chart" }, element("h4", {}, title), drawing, ...notes);
    upandgo.offerDownloads(box);
    return box;
  };

  return { scale, text, line, tickLabel, withUnit, shortened, verticalAxis, mark, legend, chart };
})();
