// Offers every figure as an SVG file and a PNG file that stand alone, with title and legend.
"use strict";
(() => {
  const { element, svg, button, isSimulated, save } = upandgo;
  const FONT = "Helvetica, Arial, sans-serif";
  const MARGIN_PX = 12;
  // A figure 17 cm wide then has more than 300 dots per inch.
  const PNG_WIDTH_PX = 2100;
  const INHERITED = [
    ...["fill", "fill-opacity", "stroke", "stroke-width", "stroke-opacity", "stroke-dasharray"],
    ...["stroke-linejoin", "font-size", "font-weight", "text-anchor", "paint-order"],
  ];
  const OWN_DEFAULTS = { opacity: "1", "vector-effect": "none" };
  const SHAPES = { s: "M-4-4h8v8h-8z", "^": "M0-5l5 9h-10z", v: "M0 5l5-9h-10z", D: "M0-5.5l5.5 5.5-5.5 5.5-5.5-5.5z" };

  const ruler = element("canvas").getContext("2d");
  const widthOf = (text, font) => Object.assign(ruler, { font }).measureText(text).width;

  // The file has no style sheet, so each element carries the styles that the page gave it.
  const copyWithStyles = (original) => {
    const copy = original.cloneNode(true);
    const copies = [copy, ...copy.querySelectorAll("*")];
    [original, ...original.querySelectorAll("*")].forEach((part, index) => {
      if (part.closest("defs")) return;
      const [own, parent] = [getComputedStyle(part), getComputedStyle(part.parentNode)];
      const differing = [
        ...INHERITED.filter((name) => !index || own[name] !== parent[name]),
        ...Object.keys(OWN_DEFAULTS).filter((name) => own[name] !== OWN_DEFAULTS[name]),
      ];
      for (const name of differing) copies[index].style.setProperty(name, own[name]);
    });
    // Links and their titles name people, whom a figure in a paper must not.
    copy.querySelectorAll("title").forEach((title) => title.remove());
    for (const link of copy.querySelectorAll("a")) {
      link.replaceWith(svg("g", { style: link.getAttribute("style") ?? "" }, ...link.childNodes));
    }
    return copy;
  };

  const legendEntries = (box, drawing) => {
    const own = box.querySelector(".legend");
    if (own) return [...own.children];
    const comesBefore = (legend) => legend.compareDocumentPosition(box) & Node.DOCUMENT_POSITION_FOLLOWING;
    const shared =
      box.closest("figure")?.querySelector(".legend:not(.chart *)") ??
      [...document.querySelectorAll(".legend:not(.chart *)")].findLast(comesBefore);
    const parts = [...drawing.querySelectorAll("*")].map((part) => getComputedStyle(part));
    const used = new Set(parts.flatMap((style) => [style.fill, style.stroke]));
    return [...(shared?.children ?? [])].filter((entry) => {
      const key = getComputedStyle(entry.firstElementChild);
      return used.has(key.borderLeftStyle === "none" ? key.backgroundColor : key.borderLeftColor);
    });
  };

  const legendSymbol = (key) => {
    const style = getComputedStyle(key);
    const paint = { fill: style.backgroundColor, opacity: style.opacity };
    if (style.borderLeftStyle !== "none") {
      const dashes = style.borderLeftStyle === "dashed" ? "3 2" : "none";
      return svg("path", { d: "M0-6v12", stroke: style.borderLeftColor, "stroke-width": 2, "stroke-dasharray": dashes });
    }
    const shape = key.classList.contains("key") ? SHAPES.s : SHAPES[key.dataset.shape];
    return shape ? svg("path", { d: shape, ...paint }) : svg("circle", { r: 4.5, ...paint });
  };

  const titleOf = (box) => box.dataset.title ?? box.querySelector("h4")?.textContent ?? document.title;

  const standAlone = (box, shownWidthPx) => {
    const original = box.querySelector("svg");
    // A plot of signals has no viewBox: it stretches, and its labels stand to the left of it.
    const view = original.hasAttribute("viewBox") ? original.viewBox.baseVal : null;
    const [left, width, height] = view ? [0, view.width, view.height] : [36, 860, original.height.baseVal.value];
    const room = left + width;
    const sheet = svg("g", { transform: `translate(${MARGIN_PX} ${MARGIN_PX})` });
    let y = 0;

    const write = (text, size, weight, fill) => {
      const lines = [];
      for (const word of text.split(/\s+/).filter(Boolean)) {
        const longer = `${lines.at(-1)} ${word}`;
        if (lines.length && widthOf(longer, `${weight} ${size}px ${FONT}`) <= room) lines[lines.length - 1] = longer;
        else lines.push(word);
      }
      for (const line of lines) {
        y += size + 3;
        sheet.append(svg("text", { y: y - 3, "font-size": size, "font-weight": weight, fill }, line));
      }
    };

    write(titleOf(box), 13, 700, "#1d2733");
    for (const note of box.querySelectorAll(":scope > p")) write(note.textContent, 10.5, 400, "#566272");
    const drawing = copyWithStyles(original);
    drawing.style.removeProperty("width");
    for (const [name, value] of Object.entries({ x: left, y: y + 4, width, height, overflow: "visible" })) {
      drawing.setAttribute(name, value);
    }
    sheet.append(drawing);
    y += height + 8;

    let x = room;
    for (const entry of legendEntries(box, original)) {
      const label = entry.textContent.trim();
      const needed = 26 + widthOf(label, `10.5px ${FONT}`);
      if (x + needed > room) [x, y] = [0, y + 15];
      const text = svg("text", { x: 9, y: 3.5, "font-size": 10.5, fill: "#1d2733" }, label);
      sheet.append(svg("g", { transform: `translate(${x + 5} ${y - 6})` }, legendSymbol(entry.firstElementChild), text));
      x += needed;
    }
    y += 3;
    if (isSimulated) write("Simulated data", 10.5, 700, "#566272");

    const size = { width: room + 2 * MARGIN_PX, height: y + 2 * MARGIN_PX };
    // Lines that do not stretch with a plot would otherwise stay as thin in a large image.
    for (const line of shownWidthPx ? drawing.querySelectorAll("[style*=non-scaling-stroke]") : []) {
      line.style.strokeWidth = (parseFloat(line.style.strokeWidth || 1) * shownWidthPx) / size.width;
    }
    const attributes = { ...size, viewBox: `0 0 ${size.width} ${size.height}`, "font-family": FONT };
    const whole = svg("svg", attributes, svg("rect", { ...size, fill: "#fff" }), sheet);
    return { ...size, file: new Blob([new XMLSerializer().serializeToString(whole)], { type: "image/svg+xml" }) };
  };

  const asPng = async ({ width, height, file }) => {
    const image = element("img", { src: URL.createObjectURL(file) });
    await image.decode();
    const canvas = element("canvas", { width: PNG_WIDTH_PX, height: Math.round((PNG_WIDTH_PX * height) / width) });
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    URL.revokeObjectURL(image.src);
    return new Promise((resolve) => canvas.toBlob(resolve, "image/png"));
  };

  upandgo.offerDownloads = (box) => {
    if (box.querySelector(".save-figure")) return;
    const offer = (kind, make) => {
      const download = async () => {
        const words = `${isSimulated ? "simulated " : ""}${titleOf(box)}`.toLowerCase().match(/[\p{L}\p{N}]+/gu);
        save(`${(words ?? ["figure"]).join("-").slice(0, 100)}.${kind.toLowerCase()}`, await make());
      };
      return Object.assign(button(kind, download), { title: `Download this figure as ${kind}` });
    };
    const offers = [offer("SVG", () => standAlone(box).file), offer("PNG", () => asPng(standAlone(box, PNG_WIDTH_PX)))];
    box.append(element("div", { className: "tools save-figure" }, "Download", ...offers));
  };

  document.querySelectorAll(".chart:has(svg)").forEach(upandgo.offerDownloads);
})();
