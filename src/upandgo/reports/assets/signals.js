// Reads a time off a trial's signals, and zooms in on them.
"use strict";
(() => {
  const { element, button } = upandgo;
  const MOST_ZOOM = 16;

  upandgo.timeAxis = (signals) => {
    const [start, end] = [Number(signals.dataset.start), Number(signals.dataset.end)];
    const within = (share) => Math.min(Math.max(share, 0), 1);
    return {
      start,
      end,
      percent: (time) => 100 * within((time - start) / (end - start)),
      timeAt: (clientX) => {
        const box = signals.getBoundingClientRect();
        return start + within((clientX - box.left) / box.width) * (end - start);
      },
    };
  };

  for (const signals of document.querySelectorAll(".signals")) {
    const axis = upandgo.timeAxis(signals);
    const label = element("span");
    const cursor = element("div", { className: "cursor", hidden: true }, label);
    signals.append(cursor);
    signals.onpointermove = signals.onpointerdown = (event) => {
      const time = axis.timeAt(event.clientX);
      cursor.style.left = `${axis.percent(time)}%`;
      label.style.transform = `translateX(${-axis.percent(time)}%)`;
      label.textContent = `${time.toFixed(2)} s`;
      cursor.hidden = false;
    };
    signals.onmouseleave = () => (cursor.hidden = true);

    const frame = signals.parentNode;
    let zoom = 1;
    const zoomBy = (factor) => {
      const middle = (frame.scrollLeft + frame.clientWidth / 2) / frame.scrollWidth;
      zoom *= factor;
      signals.style.setProperty("--zoom", zoom);
      frame.scrollLeft = middle * frame.scrollWidth - frame.clientWidth / 2;
      [closer.disabled, further.disabled] = [zoom >= MOST_ZOOM, zoom <= 1];
    };
    const [closer, further] = [button("Zoom in", () => zoomBy(2)), button("Zoom out", () => zoomBy(0.5))];
    further.disabled = true;
    frame.before(element("div", { className: "tools zoom" }, element("span", {}, closer, further)));
  }
})();
