// Reads a time off the signals, and sets features against the reference cohort's range.
"use strict";
(() => {
  for (const chart of document.querySelectorAll(".signals")) {
    const [start, end] = [Number(chart.dataset.start), Number(chart.dataset.end)];
    const cursor = Object.assign(document.createElement("div"), { className: "cursor", hidden: true });
    const label = cursor.appendChild(document.createElement("span"));
    chart.append(cursor);
    chart.onpointermove = chart.onpointerdown = (event) => {
      const box = chart.getBoundingClientRect();
      const share = Math.min(Math.max((event.clientX - box.left) / box.width, 0), 1);
      cursor.style.left = `${100 * share}%`;
      label.style.transform = `translateX(${-100 * share}%)`;
      label.textContent = `${(start + share * (end - start)).toFixed(2)} s`;
      cursor.hidden = false;
    };
    chart.onmouseleave = () => (cursor.hidden = true);
  }

  const sentence = document.getElementById("ranges");
  if (!sentence) return;
  const { setup, path, reference } = document.body.dataset;
  const ranges = REFERENCE_RANGES[setup] ?? {};
  if (Object.keys(ranges).length === 0) {
    sentence.textContent = `The reference cohort, ${reference}, has too few people with this test and placement to give a range.`;
    return;
  }

  const table = document.querySelector(".features table");
  for (const label of [`Against ${reference}`, "5th percentile", "95th percentile", "People"]) {
    const className = label.startsWith("Against") ? "" : "number";
    table.tHead.rows[0].append(
      Object.assign(document.createElement("th"), { scope: "col", className, textContent: label }),
    );
  }
  const numberIn = (text) => parseFloat(text.replace("−", "-"));
  let [compared, outside] = [0, 0];
  for (const row of table.tBodies[0].rows) {
    const range = ranges[`${row.title} ${path}`] ?? ranges[row.title] ?? ["–", "–", "–"];
    const [value, low, high] = [row.cells[1].textContent, range[0], range[1]].map(numberIn);
    const verdict = row.insertCell();
    for (const text of range) row.insertCell().textContent = text;
    if (Number.isNaN(value + low + high)) continue;
    const word = value < low ? "below" : value > high ? "above" : "within";
    // The range fills the middle half of the bar.
    const place = high > low ? (value - low) / (high - low) : 0.5 + Math.sign(value - low);
    const bar = Object.assign(document.createElement("span"), { className: `range ${word}` });
    bar.appendChild(document.createElement("i")).style.left = `${Math.min(Math.max(25 + 50 * place, 3), 97)}%`;
    verdict.append(bar, word);
    compared += 1;
    if (word !== "within") outside += 1;
  }
  sentence.textContent =
    `The grey bar is the middle 90% of the reference cohort, ${reference}, with this test and placement. ` +
    `Of ${compared} values, ${outside} lie outside it. A typical member of that cohort has one in ten outside, ` +
    "and more where the cohort is small, so look for many on one side.";
})();
