// Makes every table sort, filter and download, and every marked text copy.
"use strict";
(() => {
  const { element, isSimulated, saveCsv } = upandgo;
  const FIRST_ROWS = 15;
  const MOST_ROWS_UNFILTERED = 10;
  const LEAST_ICCS = [0.5, 0.75, 0.9];
  const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
  const collator = new Intl.Collator("en", { numeric: true, sensitivity: "base" });

  const valueOf = (cell, isNumber) => {
    const text = cell.dataset.value ?? cell.textContent.trim();
    return isNumber ? text.replaceAll("−", "-").replace(/^–$/, "") : text;
  };

  // A spreadsheet would run text that starts like a formula; the apostrophe keeps it text.
  const csvField = (text, isNumber) => {
    const isFormula = /^\s*[=+\-@]|^[\t\r]/.test(text) && !(isNumber && NUMBER.test(text));
    return isFormula ? `'${text}` : text;
  };

  const enliven = (box) => {
    const headings = [...box.querySelectorAll("thead th")];
    const isNumber = headings.map((heading) => heading.classList.contains("number"));
    const body = box.querySelector("tbody");
    const original = [...body.rows];
    const isLong = original.length > FIRST_ROWS + 10;
    const searchable = new Map();
    let rows = original;
    let showAll = !isLong;

    const filter = element("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter rows" });
    const iccColumn = headings.findIndex((heading) => heading.textContent.trim() === "ICC");
    const leastIcc = element(
      "select",
      { ariaLabel: "Least ICC", hidden: iccColumn < 0 || original.length < 2 },
      new Option("Any ICC", ""),
      ...LEAST_ICCS.map((least) => new Option(`ICC at least ${least}`, least)),
    );
    const isReliable = (row) => !leastIcc.value || parseFloat(valueOf(row.cells[iccColumn], true)) >= Number(leastIcc.value);
    const matches = element("span", { role: "status" });
    const shown = element("span", { className: "shown" });
    const more = element("button", { type: "button", className: "more" });
    const download = element("button", { type: "button", className: "download" }, "Download CSV");

    const textOf = (row) => {
      if (!searchable.has(row)) {
        const text = [...row.cells].map((cell) => cell.textContent).join(" ");
        searchable.set(row, text.toLowerCase().replaceAll("−", "-"));
      }
      return searchable.get(row);
    };

    const refresh = () => {
      const words = filter.value.toLowerCase().split(/\s+/).filter(Boolean);
      let found = 0;
      for (const row of rows) {
        row.hidden = !words.every((word) => textOf(row).includes(word)) || !isReliable(row);
        if (!row.hidden) found += 1;
        row.classList.toggle("beyond", !showAll && found > FIRST_ROWS);
      }
      matches.textContent = words.length || leastIcc.value ? `${found} of ${rows.length} rows match` : "";
      more.hidden = !isLong || found <= FIRST_ROWS;
      shown.textContent = more.hidden || showAll ? "" : `The first ${FIRST_ROWS} rows.`;
      more.textContent = showAll ? "Show fewer" : `Show all ${found}`;
    };

    // Up, down, then back to the page's own order. Empty cells go last either way.
    const sortBy = (column) => {
      const order = { ascending: "descending", descending: null };
      const before = headings[column].ariaSort;
      const now = before ? order[before] : "ascending";
      headings.forEach((heading, index) => (heading.ariaSort = index === column ? now : null));
      const keyed = original.map((row) => {
        const text = valueOf(row.cells[column], isNumber[column]);
        const key = isNumber[column] ? parseFloat(text) : text;
        return { row, key, empty: text === "" || Number.isNaN(key) };
      });
      const compare = isNumber[column] ? (a, b) => a - b : collator.compare;
      const sign = now === "ascending" ? 1 : -1;
      if (now) keyed.sort((a, b) => (a.empty || b.empty ? a.empty - b.empty : sign * compare(a.key, b.key)));
      rows = keyed.map(({ row }) => row);
      body.replaceChildren();
      for (const row of rows) body.append(row);
      refresh();
    };

    headings.forEach((heading, column) => {
      const onclick = () => sortBy(column);
      heading.append(element("button", { type: "button", title: "Sort", onclick }, ...heading.childNodes));
    });
    filter.oninput = leastIcc.onchange = refresh;
    filter.hidden = original.length <= MOST_ROWS_UNFILTERED;
    more.onclick = () => {
      showAll = !showAll;
      refresh();
    };
    download.onclick = () => {
      const line = (cells, numbers) =>
        [...cells].map((cell, i) => csvField(valueOf(cell, numbers[i]), numbers[i]));
      const kept = rows.filter((row) => !row.hidden);
      const name = `${isSimulated ? "simulated-" : ""}${box.dataset.name}.csv`;
      saveCsv(name, [line(headings, []), ...kept.map((row) => line(row.cells, isNumber))]);
    };

    // A long table is searched before it is read, so its tools come first.
    const tools = element("div", { className: "tools" }, filter, leastIcc, matches, download);
    if (isLong) {
      box.prepend(tools);
      box.append(element("div", { className: "tools" }, shown, more));
    } else {
      box.append(tools);
    }
    refresh();
  };

  const offerCopy = (box) => {
    const text = box.firstElementChild;
    const button = element("button", { type: "button" }, "Copy");
    button.onclick = async () => {
      getSelection().selectAllChildren(text);
      try {
        await navigator.clipboard.writeText(text.innerText);
        button.textContent = "Copied";
      } catch {
        button.textContent = "Selected: copy it with the keyboard";
      }
    };
    box.append(element("div", { className: "tools" }, button));
  };

  // The page's other scripts come first, because they may add columns.
  addEventListener("DOMContentLoaded", () => {
    document.querySelectorAll(".table").forEach(enliven);
    document.querySelectorAll(".copy").forEach(offerCopy);
  });
})();
