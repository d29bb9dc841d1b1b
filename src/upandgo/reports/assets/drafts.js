// Keeps a site's unsent reviews in the browser, and downloads them as a corrections file.
"use strict";
upandgo.drafts = (() => {
  const { element, button, counted, saveCsv } = upandgo;
  const HEADER = [
    ...["participant_id", "visit", "trial", "test", "placement", "condition"],
    ...["action", "phase", "start_s", "end_s", "reason", "code", "reviewer", "date", "sha256"],
  ];
  const { study, site, completeAt } = document.body.dataset;
  const PREFIX = `upandgo-review ${JSON.stringify([study, site])} `;
  const REVIEWER = "upandgo-reviewer";
  const subjects = new Map(JSON.parse(document.getElementById("subjects").textContent).map((s) => [s.id, s]));
  const drafts = new Map();
  const listeners = [];
  const unfinishedListeners = [];

  // A browser may refuse to store anything. The work then lasts only while the page is open.
  let isKept = true;
  const stored = (use) => {
    try {
      return use(localStorage);
    } catch {
      isKept = false;
    }
  };

  const store = (id, draft) => {
    if (draft) drafts.set(id, draft);
    else drafts.delete(id);
    stored((storage) => (draft ? storage.setItem(PREFIX + id, JSON.stringify(draft)) : storage.removeItem(PREFIX + id)));
  };

  // `bounds` maps a phase to its moved start and end. `accepted` maps a warning's code to a comment.
  const blank = ({ key, name, sha256, reviews }) => ({
    ...{ key, name, sha256, reviews },
    ...{ bounds: {}, unplaced: 0, comment: "", accepted: {}, exclusion: null, savedAt: null },
  });

  const decisions = (draft) => {
    if (draft.exclusion !== null) return [{ action: "exclude", reason: draft.exclusion }];
    const time = (seconds) => seconds?.toFixed(2);
    return [
      ...Object.entries(draft.bounds).map(([phase, [start, end]]) => ({
        ...{ action: "set", phase, start_s: time(start), end_s: time(end), reason: draft.comment },
      })),
      ...Object.entries(draft.accepted).map(([code, reason]) => ({ action: "accept", code, reason })),
    ];
  };

  // Loads the drafts, and forgets those that a run has taken up or that no longer fit their trial.
  const load = () => {
    const found = stored((storage) =>
      Object.keys(storage)
        .filter((key) => key.startsWith(PREFIX))
        .map((key) => [key.slice(PREFIX.length), JSON.parse(storage.getItem(key))]),
    );
    if (!found) return [];
    drafts.clear();
    const replaced = [];
    for (const [id, draft] of found) {
      const subject = subjects.get(id);
      const isGone = !subject && Date.parse(draft.editedAt) < Date.parse(completeAt);
      const isReplaced = subject && subject.sha256 !== draft.sha256;
      const isTakenUp = subject && draft.savedAt && subject.reviews !== draft.reviews;
      if (isReplaced && !draft.savedAt) replaced.push(draft.name);
      if (isGone || isReplaced || isTakenUp) store(id, null);
      else drafts.set(id, draft);
    }
    return replaced;
  };

  const unsaved = () => [...drafts].filter(([, draft]) => !draft.savedAt);

  const whatIsLacking = (draft) => {
    if (draft.exclusion !== null) return draft.exclusion.trim() ? null : "write why the trial is excluded";
    if (draft.unplaced) return `place ${counted(draft.unplaced, "more boundary", "more boundaries")}, or undo the review`;
    return Object.values(draft.accepted).every((comment) => comment.trim()) ? null : "write why the warning is accepted";
  };

  // A spreadsheet would run text that starts like a formula. The run takes one apostrophe off again.
  const asText = (cell) => (cell ?? "").replace(/[\r\n\t]+/g, " ").trim().replace(/^(?=[=+\-@'])/, "'");

  const download = () => {
    const waiting = unsaved();
    const [unfinishedId, unfinished] = waiting.find(([, draft]) => whatIsLacking(draft)) ?? [];
    if (unfinished) {
      showBar(`Before you download, ${whatIsLacking(unfinished)}. This is about ${unfinished.name}.`);
      return unfinishedListeners.forEach((listener) => listener(unfinishedId));
    }
    if (waiting.length && !reviewer.value.trim()) {
      reviewer.focus();
      return showBar("Before you download, write your name.");
    }
    const now = new Date().toISOString().replace(/\.\d+/, "");
    for (const [id, draft] of waiting) store(id, { ...draft, savedAt: now, reviewer: reviewer.value });
    // With nothing new, the earlier reviews are saved again, each with its own name and date.
    const saved = waiting.length ? waiting.map(([id]) => drafts.get(id)) : [...drafts.values()];
    const rows = saved.flatMap((draft) =>
      decisions(draft).map((decision) => {
        const cells = { ...decision, reviewer: draft.reviewer, date: draft.savedAt, sha256: draft.sha256 };
        return HEADER.map((column, index) => asText(draft.key[index] ?? cells[column]));
      }),
    );
    saveCsv(`corrections-${now.replace(/[TZ:]/g, (mark) => (mark === "T" ? "-" : ""))}.csv`, [HEADER, ...rows]);
    announce();
  };

  const reviewer = element("input", { type: "text", autocomplete: "name", value: stored((s) => s.getItem(REVIEWER)) ?? "" });
  reviewer.oninput = () => stored((storage) => storage.setItem(REVIEWER, reviewer.value));
  const nameField = element("label", {}, "Your name", reviewer);
  const state = element("p", { role: "status" });
  const save = button("", download, "primary");
  const close = button("Close", () => (bar.hidden = true));
  const bar = element("div", { className: "review-bar", hidden: true }, element("div", { className: "wrap" }, state, nameField, save, close));
  document.body.append(bar);

  const showBar = (problem) => {
    const waiting = unsaved();
    const changes = waiting.flatMap(([, draft]) => decisions(draft)).length;
    const progress = waiting.length
      ? `${counted(changes, "change")} in ${counted(waiting.length, "trial")}, not yet downloaded.` +
        (isKept ? "" : " This browser will not keep them if you close the page.")
      : `The review of ${counted(drafts.size, "trial")} was downloaded. Put the file in the folder of site ${site}, beside the participants table. The next run applies it.`;
    state.textContent = problem ?? progress;
    state.className = problem ? "lacks" : "";
    save.textContent = waiting.length ? "Download corrections" : "Download corrections again";
    [nameField.hidden, close.hidden, save.hidden] = [!waiting.length, waiting.length > 0, !drafts.size];
    bar.hidden = !drafts.size && !problem;
  };

  const announce = (id) => {
    showBar();
    listeners.forEach((listener) => listener(id));
  };

  const get = (id) => drafts.get(id) ?? blank(subjects.get(id));

  // `edit` changes a copy of each trial's draft. A draft that decides nothing is forgotten.
  const change = (ids, edit) => {
    for (const id of ids) {
      const draft = structuredClone(get(id));
      draft.wasSaved ||= Boolean(draft.savedAt);
      edit(draft);
      Object.assign(draft, { savedAt: null, editedAt: new Date().toISOString(), reviews: subjects.get(id).reviews });
      store(id, decisions(draft).length || draft.unplaced ? draft : null);
    }
    announce(ids.length === 1 ? ids[0] : undefined);
  };

  const forget = (id) => {
    const { name, savedAt, wasSaved } = get(id);
    store(id, null);
    announce(id);
    if (savedAt || wasSaved) showBar(`The file that you downloaded still holds the review of ${name}. Delete its rows there, or do not send it.`);
  };

  const replaced = load();
  showBar(replaced.length ? `A new recording has replaced ${replaced.join("; ")}, so your unsent review of it was dropped.` : undefined);
  addEventListener("storage", (event) => event.key?.startsWith(PREFIX) && (load(), announce()));
  addEventListener("beforeunload", (event) => !isKept && unsaved().length && event.preventDefault());

  return {
    ...{ subjects, get, change, forget },
    has: (id) => drafts.has(id),
    onChange: (listener) => listeners.push(listener),
    onUnfinished: (listener) => unfinishedListeners.push(listener),
  };
})();
