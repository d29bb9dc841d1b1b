// Gives a trial's measures their plain names, and sets them against the reference cohort's range.
"use strict";
(() => {
  const { element, referenceRange } = upandgo;
  const sentence = document.getElementById("ranges");
  if (!sentence) return;
  // The name for analysts moves to the last column. The columns of the range go before it.
  const table = document.querySelector(".features table");
  for (const row of table.rows) {
    const label = row.firstElementChild;
    const name = row.title ? element("td", {}, FEATURE_NAMES[row.title]) : element("th", { scope: "col" }, "Measure");
    label.replaceWith(name);
    row.append(label);
  }

  const { stratum, path, reference } = document.body.dataset;
  if (Object.keys(REFERENCE_RANGES[stratum] ?? {}).length === 0) {
    sentence.textContent = `The reference cohort, ${reference}, has too few people who did this test in the same way to give a range.`;
    return;
  }
  const rangeOf = (feature) => referenceRange(stratum, `${feature} ${path}`, feature);

  for (const result of document.querySelectorAll(".result")) {
    const [range, shown] = [rangeOf(result.dataset.feature), result.querySelector("b span")?.textContent];
    if (!range || !shown) continue;
    const words = element("small", {}, `${range.verdict(shown)} ${reference}'s range\n${range.words}`);
    result.append(element("div", {}, range.bar(shown), words));
  }

  const headings = [[`Against ${reference}`, ""], ["Middle 90%", "number"], ["People", "number"]];
  table.tHead.rows[0].lastElementChild.before(
    ...headings.map(([label, className]) => element("th", { scope: "col", className }, label)),
  );
  let [compared, outside] = [0, 0];
  for (const row of table.tBodies[0].rows) {
    const [range, shown] = [rangeOf(row.title), row.cells[1].textContent];
    const verdict = range && shown !== "–" ? range.verdict(shown) : null;
    row.lastElementChild.before(
      element("td", {}, ...(verdict ? [range.bar(shown), verdict] : [])),
      ...[range?.words, range?.people].map((text) => element("td", { className: "number" }, text ?? "–")),
    );
    compared += verdict !== null;
    outside += verdict !== null && verdict !== "within";
  }
  sentence.textContent =
    `The grey bar is the middle 90% of the people in the reference cohort, ${reference}, who did this test in the same way. ` +
    `Of ${compared} values, ${outside} lie outside it. Even a typical member of that cohort has one value in ten outside it, ` +
    "or more if the cohort is small. So look for many values on the same side of the bar.";
})();
