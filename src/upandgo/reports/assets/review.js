// Adds the review to each trial of a page: move its boundaries, accept its warnings or exclude it.
"use strict";
(() => {
  const { element, button, counted, drafts, editBounds } = upandgo;
  const refreshers = new Map();

  // A decision is a tick and a comment. `read` gives the comment, or null without the tick.
  const decision = (label, question, read, write) => {
    const tick = element("input", { type: "checkbox" });
    const comment = element("input", { type: "text", placeholder: question, ariaLabel: question, maxLength: 500 });
    tick.onchange = () => {
      write(tick.checked ? comment.value : null);
      if (tick.checked) comment.focus();
    };
    comment.oninput = () => write(comment.value);
    const refresh = () => {
      const text = read();
      [tick.checked, comment.hidden] = [text !== null, text === null];
      if (text !== null && text !== comment.value) comment.value = text;
    };
    return { refresh, box: element("div", { className: "decision" }, element("label", {}, tick, label), comment) };
  };

  const acceptance = (label, ids, code) =>
    decision(
      label,
      "Comment: why is the warning accepted?",
      () => {
        const comments = new Set(ids.map((id) => drafts.get(id).accepted[code] ?? null));
        return comments.size === 1 ? [...comments][0] : null;
      },
      (text) => drafts.change(ids, (draft) => (text === null ? delete draft.accepted[code] : (draft.accepted[code] = text))),
    );

  const addReview = (card) => {
    const id = card.dataset.trial;
    const subject = drafts.subjects.get(id);
    if (!subject || subject.excluded) return;
    const panel = element("div", { className: "review" });
    const edit = (change) => drafts.change([id], change);

    const parts = Object.entries(subject.warnings).map(([code, title]) => {
      const part = acceptance("Accept this warning", [id], code);
      const note =
        [...card.querySelectorAll(".note.warning")].findLast((shown) => shown.dataset.code === code) ??
        card.appendChild(element("div", { className: "note warning" }, element("p", {}, element("b", {}, `${title}.`))));
      note.append(part.box);
      return part;
    });

    const signals = card.querySelector(".signals");
    if (signals) {
      const editor = editBounds(id, signals, JSON.parse(card.dataset.phases));
      const comment = element("input", { type: "text", maxLength: 500 });
      comment.oninput = () => edit((draft) => (draft.comment = comment.value));
      const field = element("label", { className: "comment" }, "Comment on the boundaries (optional)", comment);
      panel.append(editor.typed, field);
      parts.push(editor, {
        refresh: () => {
          const draft = drafts.get(id);
          field.hidden = Object.keys(draft.bounds).length === 0;
          if (comment.value !== draft.comment) comment.value = draft.comment;
        },
      });
    }

    const exclusion = decision(
      "Exclude this trial from the study",
      "Reason: why is the trial excluded?",
      () => drafts.get(id).exclusion,
      (text) => edit((draft) => (draft.exclusion = text)),
    );
    const undo = button("Undo my review of this trial", () => drafts.forget(id), "secondary");
    const mark = element("span", { className: "badge draft" });
    panel.append(exclusion.box, undo);
    card.append(panel);
    (card.querySelector(":scope > summary b") ?? undo).after(mark);

    const refresh = () => {
      [...parts, exclusion].forEach((part) => part.refresh());
      undo.hidden = mark.hidden = !drafts.has(id);
      mark.textContent = drafts.get(id).savedAt ? "downloaded" : "changed";
    };
    refreshers.set(id, refresh);
    refresh();
  };

  // The other trials of a site have no plot on its page, but they too can be excluded.
  const offerOtherTrials = (place) => {
    const cardOf = (id) => document.getElementById(`trial-${id}`);
    const others = [...drafts.subjects.values()].filter(({ id, excluded }) => !excluded && !cardOf(id));
    if (!others.length) return;
    const order = new Intl.Collator("en", { numeric: true });
    const label = ({ name, key: [, , , test, placement] }) => `${name} (${test}, ${placement.replace("-", " ")})`;
    const isOneTest = new Set(others.map(({ key }) => key.slice(3, 5).join())).size === 1;
    const options = others.map((subject) => new Option(isOneTest ? subject.name : label(subject), subject.id));
    const choice = element("select", {}, new Option("Choose a trial", ""), ...options.sort((a, b) => order.compare(a.text, b.text)));
    const show = (id) => {
      if (!id || cardOf(id)) return;
      const name = options.find((option) => option.value === id).text;
      const card = element("details", { className: "trial", id: `trial-${id}`, open: true }, element("summary", {}, element("b", {}, name)));
      card.dataset.trial = id;
      place.append(card);
      addReview(card);
    };
    choice.onchange = () => show(choice.value);
    place.append(element("div", { className: "controls" }, element("label", {}, "Review another trial", choice)));
    others.filter(({ id }) => drafts.has(id)).forEach(({ id }) => show(id));
  };

  const shared = [...document.querySelectorAll("[data-accept-all]")].map((entry) => {
    const code = entry.dataset.acceptAll;
    const ids = [...drafts.subjects.values()].filter((s) => code in s.warnings && !s.excluded).map((s) => s.id);
    const part = acceptance(`Accept this warning in ${counted(ids.length, "trial")} at once`, ids, code);
    if (ids.length > 1) entry.append(part.box);
    part.refresh();
    return part;
  });

  document.querySelectorAll("[data-trial]").forEach(addReview);
  const place = document.getElementById("other-trials");
  if (place) offerOtherTrials(place);
  // Takes the reviewer to the comment that is missing, which may be far away on a long page.
  drafts.onUnfinished((id) => {
    const card = [...document.querySelectorAll("[data-trial]")].find((one) => one.dataset.trial === id);
    const fields = [...shared.map((part) => part.box), card].flatMap((box) => [...(box?.querySelectorAll(".decision > input") ?? [])]);
    const target = fields.find((field) => field.isConnected && !field.hidden && !field.value.trim()) ?? card;
    for (let fold = target?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    target?.scrollIntoView({ block: "center" });
    target?.focus({ preventScroll: true });
  });
  drafts.onChange((id) => {
    for (const [other, refresh] of refreshers) if (id === undefined || id === other) refresh();
    shared.forEach((part) => part.refresh());
  });
})();
