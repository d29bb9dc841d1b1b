// What every page shares: small helpers for the other scripts, and the menu of its sections.
"use strict";
const upandgo = (() => {
  const element = (tag, properties, ...children) => {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  };

  const svgNamespace = element("div", { innerHTML: "<svg></svg>" }).firstChild.namespaceURI;
  const svg = (tag, attributes = {}, ...children) => {
    const made = document.createElementNS(svgNamespace, tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...children);
    return made;
  };

  const button = (label, onclick, className = "") =>
    element("button", { type: "button", onclick, className }, label);

  const isSimulated = document.querySelector(".simulated") !== null;

  const save = (name, blob) => {
    const href = URL.createObjectURL(blob);
    element("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  };

  // Cells that start like a formula must be escaped before they come here.
  const saveCsv = (name, rows) => {
    const quoted = (cell) => (/[",;\t\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
    const lines = rows.map((row) => `${row.map(quoted).join(",")}\r\n`);
    // Without the byte-order mark, Excel misreads units such as m/s².
    save(name, new Blob(["\ufeff", ...lines], { type: "text/csv" }));
  };

  const counted = (n, one, many = `${one}s`) => `${n.toLocaleString("en")} ${n === 1 ? one : many}`;

  // At least three significant digits, as in the pages' tables, or as many decimals as `like` gets.
  const number = (value, { like = value } = {}) => {
    const decimals = like ? Math.max(0, 2 - Math.floor(Math.log10(Math.abs(like)))) : 0;
    return value.toFixed(Math.min(decimals, 8)).replace("-", "−");
  };

  return { element, svg, button, isSimulated, save, saveCsv, counted, number };
})();

(() => {
  const { element } = upandgo;

  // A site's page that was delivered or mailed has no other pages beside it to link to.
  const unlinkIfMoved = () => {
    const home = document.body.dataset.home;
    if (!home || location.pathname.split("/").at(-2) === home) return;
    document.querySelector(".masthead nav").remove();
    document.querySelectorAll("[data-at-home]").forEach((part) => part.remove());
    document.querySelectorAll('a[href^="../"]').forEach((link) => link.removeAttribute("href"));
  };

  // A link to a trial leads to its review, if this page has that.
  const linkToReviews = () => {
    for (const link of document.querySelectorAll('a[href^="../recordings/"]:not([data-at-home])')) {
      const place = `trial-${link.getAttribute("href").split("/").at(-1).replace(".html", "")}`;
      if (document.getElementById(place)) link.setAttribute("href", `#${place}`);
    }
  };

  const buildMenu = () => {
    const headings = [...document.querySelectorAll("main :is(h2, h3)[id]:not([data-menu=''])")];
    if (headings.length < 2) return;
    const menu = document.querySelector(".sections");
    const links = headings.map((heading) => {
      if (heading.tagName === "H2" || !menu.lastElementChild) menu.append(element("div"));
      const link = element("a", { href: `#${heading.id}` }, heading.dataset.menu ?? heading.textContent);
      menu.lastElementChild.append(link);
      return link;
    });
    let current = null;
    const follow = () => {
      const isAtEnd = scrollY > 0 && scrollY + innerHeight >= document.documentElement.scrollHeight - 2;
      const line = isAtEnd ? innerHeight : 110;
      const passed = headings.findLastIndex((h) => h.offsetParent && h.getBoundingClientRect().top < line);
      const link = links[Math.max(passed, 0)];
      if (link === current) return;
      current?.removeAttribute("aria-current");
      (current = link).setAttribute("aria-current", "location");
      menu.scrollLeft = link.offsetLeft - (menu.clientWidth - link.offsetWidth) / 2;
    };
    addEventListener("scroll", follow, { passive: true });
    follow();
  };

  // A link to a folded part unfolds it.
  const unfoldTarget = (hash) => {
    const target = document.getElementById(decodeURIComponent(hash.slice(1)));
    for (let fold = target?.closest("details"); fold; fold = fold.parentNode.closest("details")) fold.open = true;
  };
  addEventListener("click", (event) => unfoldTarget(event.target.closest?.('a[href^="#"]')?.hash ?? "#"));

  // On paper nothing unfolds, so the warnings, and the files that a problem is in, do so now.
  addEventListener("beforeprint", () => {
    const needed = "details:has(.note):not(.trial), .note details, main > .problem > details";
    for (const folded of document.querySelectorAll(needed)) folded.open = true;
  });

  linkToReviews();
  unlinkIfMoved();
  unfoldTarget(location.hash);
  buildMenu();
})();
