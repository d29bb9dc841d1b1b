// Sets a trial's results against the reference cohort's range.
"use strict";
(() => {
  const { element, referenceRange } = upandgo;
  const sentence = document.getElementById("ranges");
  if (!sentence) return;
  const { stratum, path, reference } = document.body.dataset;
  if (Object.keys(REFERENCE_RANGES[stratum] ?? {}).length === 0) {
    sentence.textContent = `The reference cohort, ${reference}, has too few people who did this test in the same way to give a range.`;
    return;
  }
  const rangeOf = (feature) => referenceRange(stratum, `${feature} ${path}`, feature);

  for (const result of document.querySelectorAll(".result")) {
    const [range, shown] = [rangeOf(result.dataset.feature), result.querySelector("b span")?.textContent];
    if (!range || !shown) continue;
    result.append(range.bar(shown), element("small", {}, `${range.verdict(shown)} ${reference}: ${range.words}`));
  }

  // The new columns stand before the last one, which has the feature's name for analysts.
  const table = document.querySelector(".features table");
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
    `Of ${compared} values, ${outside} lie outside it. A typical member of that cohort has one in ten outside, ` +
    "and more where the cohort is small, so look for many on one side.";
})();
