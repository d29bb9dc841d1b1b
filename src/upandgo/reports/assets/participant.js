// Draws a person's results over visits, against the reference range and the smallest detectable change.
"use strict";
(() => {
  const { element, svg, number, referenceRange } = upandgo;
  const { scale, text, line, withUnit, shortened, verticalAxis, mark, legend, chart } = upandgo.plots;
  const { cohort, reference } = document.body.dataset;
  const [WIDTH, LEFT, RIGHT, GAP, LETTER_PX] = [340, 50, 336, 8, 6];

  // The values around the baseline's that may differ from it by day-to-day variation alone.
  const detectableLimits = (series, stratum) => {
    const [amount, percent] = DETECTABLE_CHANGES[stratum]?.[cohort]?.[series.key] ?? [];
    const value = series.points.find(([visit]) => visit === series.baseline)?.[1] ?? null;
    if (value === null) return null;
    if (typeof percent === "number") {
      const ratio = 1 + percent / 100;
      return value > 0 ? { low: value / ratio, high: value * ratio } : null;
    }
    return typeof amount === "number" ? { low: value - amount, high: value + amount } : null;
  };

  const prepared = (series) => {
    const own = referenceRange(series.stratum, series.key);
    const limits = detectableLimits(series, series.stratum);
    const start = series.points.findIndex(([visit]) => visit === series.baseline);
    const points = series.points.map(([visit, value], index) => ({
      ...{ visit, value },
      isBeyond: limits !== null && index > start && value !== null && (value < limits.low || value > limits.high),
    }));
    // What is known only of the study's usual condition is shown in grey, and judges nothing.
    const range = own ?? referenceRange(series.usual, series.key);
    return { ...series, points, start, own, range, limits, lines: limits ?? detectableLimits(series, series.usual) };
  };

  const sentence = (series, unit) => {
    const measured = series.points.filter((point) => point.value !== null);
    const [latest, baseline] = [measured.at(-1), series.points[series.start]];
    if (!latest) return null;
    const amount = (value) => `${number(value, { like: latest.value })}\u00a0${unit}`.trim();
    const words = [`${amount(latest.value)} at ${latest.visit}`];
    if (series.own) words.push(`${series.own.verdict(number(latest.value))} the range`);
    if (measured.includes(baseline) && series.points.indexOf(latest) > series.start) {
      const change = latest.value - baseline.value;
      const verdict = !series.limits ? "" : latest.isBeyond ? " (a detectable change)" : " (too small to detect)";
      words.push(`${change > 0 ? "+" : ""}${amount(change)} from ${baseline.visit}${verdict}`);
    }
    return element("p", {}, series.name && element("b", {}, `${series.name}: `), `${words.join(", ")}.`);
  };

  const facet = (series, left, width, y, { top, bottom, isCrowded }) => {
    const x = (index) => left + ((index + 0.5) * width) / series.points.length;
    const { range, limits, lines, points } = series;
    const shapes = [line(left, bottom, left + width, bottom, "axis")];
    if (series.name) shapes.push(text(left + width / 2, top - 5, shortened(series.name, Math.floor((width + GAP) / 5.6)), "middle", { class: "facet" }));
    if (range) {
      const band = { x: left, width, y: y(range.high), height: Math.max(y(range.low) - y(range.high), 1) };
      shapes.push(svg("rect", { ...band, class: series.own ? "band" : "band usual" }, svg("title", {}, `${range.words}, from ${range.people} people`)));
    }
    for (const limit of lines ? [lines.low, lines.high] : []) {
      shapes.push(line(x(series.start - 0.4), y(limit), left + width, y(limit), limits ? "limit" : "limit usual"));
    }
    points.forEach(({ visit, value }, index) => {
      const turned = { transform: `translate(${x(index) + 3} ${bottom + 10}) rotate(-50)`, class: "small" };
      shapes.push(isCrowded ? text(0, 0, shortened(visit, 10), "end", turned) : text(x(index), bottom + 14, visit));
      const next = points[index + 1]?.value ?? null;
      if (value !== null && next !== null) shapes.push(line(x(index), y(value), x(index + 1), y(next), "course"));
    });
    points.forEach(({ visit, value, isBeyond }, index) => {
      if (value === null) return;
      const dot = mark(x(index), y(value), 4, isBeyond ? "D" : "o", { class: isBeyond ? "beyond" : "value" });
      dot.append(svg("title", {}, `${visit}: ${number(value)}`));
      shapes.push(dot);
    });
    return shapes;
  };

  const draw = ({ title, unit, series }) => {
    // A short series gets some more room, for its name.
    const weight = (one) => one.points.length + 1.5;
    const room = RIGHT - LEFT - GAP * (series.length - 1);
    const widths = series.map((one) => (room * weight(one)) / series.reduce((sum, other) => sum + weight(other), 0));
    const longest = (one) => Math.max(...one.points.map(({ visit }) => visit.length));
    const isCrowded = series.some((one, n) => longest(one) * LETTER_PX + 4 > widths[n] / one.points.length);
    const top = series.some((one) => one.name) ? 20 : 8;
    const bottom = top + 132;
    const height = bottom + (isCrowded ? 30 + 4 * Math.min(Math.max(...series.map(longest)), 10) : 35);
    const levels = series.flatMap((one) => [
      ...one.points.map((point) => point.value),
      ...[one.range, one.lines].flatMap((span) => (span ? [span.low, span.high] : [])),
    ]);
    const y = scale(levels.filter((level) => level !== null), bottom, top);
    let left = LEFT - GAP;
    const facets = series.flatMap((one, n) => facet(one, (left += GAP + (widths[n - 1] ?? 0)), widths[n], y, { top, bottom, isCrowded }));
    const label = withUnit(title, unit).length <= 26 ? withUnit(title, unit) : unit || "Value";
    const axes = [...verticalAxis(y, LEFT, RIGHT, label, (top + bottom) / 2), text((LEFT + RIGHT) / 2, height - 6, "Visit")];
    return chart(title, [WIDTH, height], [...axes, ...facets], ...series.map((one) => sentence(one, unit)).filter(Boolean));
  };

  for (const figure of document.querySelectorAll("[data-charts]")) {
    const charts = JSON.parse(figure.dataset.charts).map((one) => ({ ...one, series: one.series.map(prepared) }));
    if (!charts.length) continue;
    const some = (test) => charts.some((one) => one.series.some(test));
    const entries = [
      [true, "This person", { className: "swatch value" }],
      [some((s) => s.own), `Reference range (${reference})`, { className: "key band" }],
      [some((s) => s.range && !s.own), `Reference range in another condition (${reference}, ${charts[0].usual})`, { className: "key band usual" }],
      [some((s) => s.limits), "Minimal detectable change from the baseline", { className: "key limit" }],
      [some((s) => s.lines && !s.limits), `Minimal detectable change in another condition (${charts[0].usual})`, { className: "key limit usual" }],
      [some((s) => s.points.some((p) => p.isBeyond)), "Larger than that change", { className: "swatch beyond", shape: "D" }],
    ];
    const lacking = [
      some((s) => !s.range) && `A chart has no band if too few people of the cohort ${reference} did the test in the same way.`,
      some((s) => !s.lines && s.points.length > 1) &&
        "A chart has no dashed lines if the minimal detectable change is unknown. The lines need the person's baseline value, and either retest visits or a known minimal detectable change in the study's settings.",
    ];
    figure.append(
      legend(entries.filter(([isUsed]) => isUsed).map((entry) => entry.slice(1))),
      element("div", { className: "charts" }, ...charts.map(draw)),
      element("figcaption", {}, lacking.filter(Boolean).join(" ")),
    );
  }
})();
