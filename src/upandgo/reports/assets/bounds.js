// Lets a reviewer move the boundaries of a trial's phases, or place them where none were found.
"use strict";
upandgo.editBounds = (id, signals, { phases: listed, repeats }) => {
  const { element, svg, button, drafts } = upandgo;
  const SHORTEST_PHASE_S = 0.1;
  const NEW_TURN_S = 2.5;
  const KEY_STEPS_S = { ArrowLeft: -0.05, ArrowDown: -0.05, ArrowRight: 0.05, ArrowUp: 0.05, PageDown: -1, PageUp: 1 };
  const SHORT_NAMES = { rise: "Up", turn: "Turn", sit: "Sit" };
  const axis = upandgo.timeAxis(signals);
  const [first, last] = [Math.ceil(100 * signals.dataset.first) / 100, Math.floor(100 * signals.dataset.last) / 100];
  const layer = signals.querySelector(".phases");
  const wereFound = listed[0].length > 4;
  const fields = element("div", { className: "times" });
  const typed = element("details", { hidden: !wereFound }, element("summary", {}, "Type the times instead"), fields);
  const hint = element("p", { role: "status" });
  const turns = element("input", { type: "number", min: 0, max: 200, value: 0 });
  const turnsField = element("label", { hidden: wereFound || !repeats }, "Number of turns", turns);
  const begin = button("Place the phases", () => place(), "secondary");
  const addTurn = button("Add a missing turn", () => ((isAdding = !isAdding), refresh()), "secondary");
  let [phases, bounds, isAdding] = [[], [], false];

  // A timed walk has as many walks and turns as the reviewer counts. Its phases are then all new.
  const phasesOf = (draft) => {
    const counted = Array.from({ length: draft.nPhases ?? 0 }, (_, index) => {
      const [kind, number] = [index % 2 ? "turn" : "walk", Math.floor(index / 2) + 1];
      return [`${kind}_${number}`, `${kind} ${number}`, kind, false];
    });
    return (counted.length ? counted : listed).map(([name, words, kind, mayOverlap, ...found]) => ({
      ...{ name, words, kind, mayOverlap, found, ends: [] },
    }));
  };

  // A walk shares its boundaries with its neighbours, so those belong to the neighbour.
  const build = (draft) => {
    bounds.forEach((bound) => bound.handle.remove());
    phases = phasesOf(draft);
    bounds = phases.flatMap((phase, index) =>
      [0, 1]
        .filter((side) => phase.kind !== "walk" || !phases[index + 2 * side - 1])
        .map((side) => (phase.ends[side] = makeBound(phase, side))),
    );
    phases.forEach((phase, index) => {
      phase.ends[0] ??= phases[index - 1].ends[1];
      phase.ends[1] ??= phases[index + 1].ends[0];
    });
    const order = (earlier, later, gap) => {
      earlier.later.push([later, gap]);
      later.earlier.push([earlier, gap]);
    };
    phases.forEach((phase, index) => {
      order(...phase.ends, SHORTEST_PHASE_S);
      const before = phases[index - 1]?.ends[phase.mayOverlap ? 0 : 1];
      if (before && before !== phase.ends[0]) order(before, phase.ends[0], 0);
    });
    signals.append(...bounds.map((bound) => bound.handle));
    fields.replaceChildren(...bounds.map((bound) => element("label", {}, `${bound.label} (s)`, bound.input)));
  };

  // The nearest placed boundary on one side limits a time, with room for the phases between.
  const limit = (bound, side, sign, end) => {
    const limits = bound[side].map(([other, gap]) => (other.time ?? limit(other, side, sign, end)) + sign * gap);
    return sign * Math.max(sign * end, ...limits.map((time) => sign * time));
  };
  const range = (bound) => [limit(bound, "earlier", 1, first), limit(bound, "later", -1, last)];

  const allowed = (bound, time) => {
    const [least, most] = range(bound);
    return least > most + 0.001 ? bound.time : Math.round(100 * Math.min(Math.max(time, least), most)) / 100;
  };

  const commit = (bound, time) =>
    drafts.change([id], (draft) => {
      const moved = (draft.bounds[bound.phase.name] ??= [null, null]);
      // A boundary that is back where it was is no change, unless a downloaded file moved it.
      const isUnmoved = time === bound.phase.found[bound.side] && !(draft.wasSaved && moved[bound.side] !== null);
      moved[bound.side] = isUnmoved ? null : (time ?? null);
      if (moved.every((end) => end === null)) delete draft.bounds[bound.phase.name];
      if (bound.phase.found.length) return;
      draft.unplaced = bounds.filter((other) => (other === bound ? time : other.time) === undefined).length;
      // With no phases to start from, the run needs both ends of every walk too.
      for (const { name, ends } of phases.filter((phase) => phase.kind === "walk")) {
        const times = ends.map((end) => (end === bound ? time : end.time) ?? null);
        if (times.some((end) => end !== null)) draft.bounds[name] = times;
      }
    });

  const makeBound = (phase, side) => {
    const label = `${side ? "End" : "Start"} of ${phase.words}`;
    const handle = element("div", { className: `handle ${phase.mayOverlap && !side ? "low" : ""}`, role: "slider", tabIndex: 0, ariaLabel: label });
    const input = element("input", { type: "number", step: 0.01 });
    const bound = { phase, side, label, handle, input, earlier: [], later: [] };
    handle.append(element("i"), element("span"));
    handle.onpointerdown = (down) => {
      if (down.button) return;
      const [before, grabbed] = [bound.time, axis.timeAt(down.clientX)];
      const finish = (keep) => {
        handle.onpointermove = handle.onpointerup = handle.onpointercancel = null;
        if (keep && bound.time !== before) commit(bound, bound.time);
        else refresh();
      };
      handle.setPointerCapture(down.pointerId);
      handle.onpointermove = (move) => {
        // The pointer trembles in a click, and that must not move a boundary.
        if (bound.time === before && Math.abs(move.clientX - down.clientX) < 3) return;
        bound.time = allowed(bound, before + axis.timeAt(move.clientX) - grabbed);
        draw();
      };
      handle.onpointerup = () => finish(true);
      handle.onpointercancel = () => finish(false);
    };
    handle.onclick = (event) => event.stopPropagation();
    handle.onkeydown = (event) => {
      if (!(event.key in KEY_STEPS_S)) return;
      event.preventDefault();
      commit(bound, allowed(bound, bound.time + KEY_STEPS_S[event.key] * (event.shiftKey ? 10 : 1)));
    };
    input.onchange = () => {
      const wanted = input.valueAsNumber;
      const time = Number.isNaN(wanted) ? bound.phase.found[side] : allowed(bound, wanted);
      commit(bound, time === undefined ? time : allowed(bound, time));
      if (Math.abs(time - wanted) > 0.006) {
        hint.textContent = `${label} was set to ${time.toFixed(2)} s, because the phases must stay in order and within the recording.`;
      }
    };
    return bound;
  };

  const draw = () => {
    const [top, bottom] = [Number(layer.dataset.top), Number(layer.dataset.bottom)];
    const placed = phases.filter((phase) => phase.ends.every((end) => end.time !== undefined));
    const shapes = placed.flatMap(({ kind, words, ends }) => {
      const [left, right] = ends.map((end) => axis.percent(end.time));
      const across = { x: `${left}%`, width: `${Math.max(right - left, 0)}%` };
      const strip = svg("rect", { class: `strip ${kind}`, ...across, y: 16, height: 17 }, svg("title", {}, words));
      if (kind === "walk") return [strip];
      const name = svg("text", { class: "phase-name", x: `${(left + right) / 2}%`, y: 28.5 }, SHORT_NAMES[kind]);
      return [strip, svg("rect", { class: `shade ${kind}`, ...across, y: top, height: bottom - top }), ...(right - left > 4 ? [name] : [])];
    });
    layer.replaceChildren(...shapes);
    for (const bound of bounds) {
      const { handle, input, time, label } = bound;
      handle.hidden = time === undefined;
      input.value = time?.toFixed(2) ?? "";
      if (time === undefined) continue;
      const [least, most] = range(bound).map((end) => end.toFixed(2));
      Object.assign(handle, { ariaValueNow: time, ariaValueMin: least, ariaValueMax: most, ariaValueText: `${time.toFixed(2)} seconds` });
      handle.style.left = `${axis.percent(time)}%`;
      handle.classList.toggle("moved", time !== bound.phase.found[bound.side]);
      handle.lastChild.textContent = `${label}: ${time.toFixed(2)} s`;
      handle.lastChild.style.transform = `translateX(${-axis.percent(time)}%)`;
    }
  };

  const place = () => {
    const nTurns = Math.min(Math.max(Math.round(turns.valueAsNumber) || 0, 0), Number(turns.max));
    const nPhases = repeats ? 2 * nTurns + 1 : undefined;
    build({ nPhases });
    drafts.change([id], (draft) => Object.assign(draft, { nPhases, bounds: {}, unplaced: bounds.length }));
  };

  // Splits the walk at this time in two. The later phases get new numbers, so all are sent.
  const insertTurn = (time) => {
    const times = bounds.map((bound) => bound.time);
    const walk = times.findLastIndex((start) => start < time);
    const half = Math.min(NEW_TURN_S / 2, time - times[walk] - SHORTEST_PHASE_S, times[walk + 1] - time - SHORTEST_PHASE_S);
    if (phases[walk]?.kind !== "walk" || half < SHORTEST_PHASE_S) return;
    times.splice(walk + 1, 0, ...[time - half, time + half].map((end) => Math.round(100 * end) / 100));
    isAdding = false;
    drafts.change([id], (draft) => {
      draft.nPhases = times.length - 1;
      draft.bounds = Object.fromEntries(phasesOf(draft).map(({ name }, n) => [name, times.slice(n, n + 2)]));
    });
  };

  const nextToPlace = () => (begin.hidden ? bounds.find((bound) => bound.time === undefined) : undefined);
  signals.addEventListener("click", (event) => {
    const [bound, time] = [nextToPlace(), axis.timeAt(event.clientX)];
    if (bound) commit(bound, allowed(bound, time));
    else if (isAdding) insertTurn(time);
  });

  const advice = (next) => {
    if (next) return `Click or tap the plot at the ${next.label.toLowerCase()} (${bounds.indexOf(next) + 1} of ${bounds.length}).`;
    if (isAdding) return "Click or tap the plot in the middle of the missing turn. Then move its two markers.";
    if (begin.hidden) return "To move a boundary, drag its marker, or select it and use the arrow keys.";
    return "If the plot shows the whole test, you can place its phases yourself.";
  };

  const refresh = () => {
    const draft = drafts.get(id);
    const wanted = phasesOf(draft);
    if (phases.length !== wanted.length || phases[0].found.length !== wanted[0].found.length) build(draft);
    for (const bound of bounds) bound.time = draft.bounds[bound.phase.name]?.[bound.side] ?? bound.phase.found[bound.side];
    const hasBegun = wereFound || draft.unplaced > 0 || Object.keys(draft.bounds).length > 0;
    [begin.hidden, turnsField.hidden, typed.hidden] = [hasBegun, hasBegun || !repeats, !hasBegun];
    const next = nextToPlace();
    addTurn.hidden = !repeats || !hasBegun || next !== undefined;
    addTurn.ariaPressed = isAdding;
    signals.classList.toggle("placing", next !== undefined || isAdding);
    hint.classList.toggle("asks", next !== undefined || isAdding);
    hint.textContent = advice(next);
    draw();
  };

  signals.closest(".chart").querySelector(".zoom").prepend(element("div", { className: "hint" }, hint, turnsField, begin, addTurn));
  return { typed, refresh };
};
