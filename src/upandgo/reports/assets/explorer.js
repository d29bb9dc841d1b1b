// Fills the explorer's choices, and draws the chosen plot. The address keeps the choices.
"use strict";
(() => {
  const { element, counted } = upandgo;
  const { strata, cohorts, features, scales, values } = explorerData;
  const [form, box] = ["choices", "plot"].map((id) => document.getElementById(id));
  const wanted = new URLSearchParams(location.hash.slice(1));
  const everyone = explorerData.people.map((person, row) => ({ ...strata[person.stratum], ...person, row, look: cohorts[person.cohort] }));
  const scripts = new Map();

  const distinct = (people, key) => [...new Set(people.map((person) => person[key]))].filter((value) => value !== null);
  const naturally = new Intl.Collator("en", { numeric: true }).compare;
  const cohortsOf = (people) => distinct(people, "cohort").sort((a, b) => cohorts[a].order - cohorts[b].order);
  const conditionsOf = (people) => explorerData.conditions.filter((name) => people.some((p) => p.condition === name));
  const inWords = (name) => name.replaceAll("_", " ");

  // Offers [value, label, group] options, and returns the reader's choice or else `fallback`.
  const choose = (name, options, fallback = options[0]?.[0]) => {
    const select = form.elements[name];
    select.replaceChildren();
    for (const [value, label, group] of options) {
      if (group && select.lastChild?.label !== group) select.append(element("optgroup", { label: group }));
      (group ? select.lastChild : select).append(element("option", { value }, label));
    }
    select.value = options.some(([value]) => value === wanted.get(name)) ? wanted.get(name) : fallback;
    select.parentNode.hidden = options.length < 2;
    return select.value;
  };

  const loadValues = (phase) => {
    const load = (onload, onerror) => document.head.append(element("script", { src: `assets/explorer-${phase}.js`, onload, onerror }));
    if (!scripts.has(phase)) scripts.set(phase, new Promise(load));
    return scripts.get(phase);
  };

  const chooseFeature = (test) => {
    const measured = new Set(strata.filter((stratum) => stratum.test === test).flatMap((stratum) => stratum.features));
    const main = explorerData.main.filter((name) => measured.has(name));
    const others = Object.keys(explorerData.phases).flatMap((phase) =>
      Object.keys(features).filter((name) => features[name].phase === phase && measured.has(name) && !main.includes(name)),
    );
    const option = (name, group) => [name, `${features[name].name} (${features[name].label})`, group];
    const options = [...main.map((name) => option(name, "Main features")), ...others.map((name) => option(name, explorerData.phases[features[name].phase]))];
    return choose("feature", options, main.find((name) => !features[name].path_dependent) ?? options[0]?.[0]);
  };

  // Narrows the people choice by choice, so that tests, conditions and paths are never pooled.
  const readChoices = () => {
    const test = choose("test", distinct(strata, "test").map((name) => [name, name]));
    let people = everyone.filter((person) => person.test === test);
    const [feature, conditions] = [chooseFeature(test), conditionsOf(people)];
    const scored = Object.keys(scales).filter((scale) => people.some((person) => scale in person.scores));
    const by = choose("by", [
      ...["cohort", "site", ...(conditions.length > 1 ? ["condition"] : [])].map((key) => [key, `By ${key}`]),
      ...scored.map((scale) => [`scale:${scale}`, `Against ${scale}`]),
    ]);
    const condition = choose("condition", by === "condition" ? [] : conditions.map((name) => [name, inWords(name)]));
    if (condition) people = people.filter((person) => person.condition === condition);
    const scale = by.startsWith("scale:") ? by.slice(6) : null;
    if (scale) people = people.filter((person) => scale in person.scores);

    const walkers = (path) => people.filter((person) => person.path_m === path);
    const paths = features[feature]?.path_dependent ? distinct(people, "path_m").sort((a, b) => walkers(b).length - walkers(a).length) : [];
    const path = choose("path", paths.map((name) => [name, `${name} m`]));
    if (features[feature]?.path_dependent) people = walkers(path);
    const codes = cohortsOf(people);
    const cohort = choose("cohort", codes.length > 1 ? [["", "All cohorts"], ...codes.map((code) => [code, code])] : []);
    if (cohort) people = people.filter((person) => person.cohort === cohort);
    const about = [test, conditions.length > 1 && condition && inWords(condition), path && `${path} m path`];
    return { people, feature, by, scale, path, about: about.filter(Boolean).join(", ") };
  };

  const groupsOf = (people, by) => {
    const lines = (own, key, names, label = (name) => name) =>
      names.map((name) => ({ label: label(name), people: own.filter((person) => person[key] === name) }));
    if (by === "cohort") return [{ lines: lines(people, "cohort", cohortsOf(people)) }];
    return cohortsOf(people).map((code) => {
      const own = people.filter((person) => person.cohort === code);
      const ownLines = by === "site" ? lines(own, by, distinct(own, by).sort(naturally)) : lines(own, by, conditionsOf(own), inWords);
      return { heading: code, lines: ownLines };
    });
  };

  // The median over the cohorts that are shown. Each condition has an ICC of its own.
  const iccOf = (people, feature, path) => {
    if (distinct(people, "stratum").length !== 1) return null;
    const codes = cohortsOf(people);
    const own = (people[0].iccs[feature] ?? []).filter(([cohort, ownPath]) => codes.includes(cohort) && (ownPath ?? "") === path);
    return own.length ? explorerPlots.quantile(own.map((entry) => entry[2]).sort((a, b) => a - b), 0.5) : null;
  };

  const legendEntry = (code) => {
    const swatch = element("i", { className: "swatch" });
    swatch.dataset.shape = cohorts[code].marker;
    swatch.style.background = cohorts[code].colour;
    return element("li", {}, swatch, element("b", {}, code), ` ${cohorts[code].name}`);
  };

  const show = (title, subtitle, plot, legend, caution) => {
    const [heading, note, drawing, list, warning] = box.children;
    [heading.textContent, note.textContent, warning.textContent] = [title, subtitle, caution];
    drawing.replaceWith(plot ?? element("div"));
    list.replaceChildren(...legend.map(legendEntry));
    upandgo.offerDownloads(box);
    box.lastElementChild.hidden = !plot;
  };

  const draw = () => {
    const { people: chosen, feature, by, scale, path, about } = readChoices();
    if (!feature) return show("No feature has a value in this test.", about, null, [], "");
    const { name, unit, phase, description } = features[feature];
    if (!values[feature]) {
      const failed = () => show(name, about, null, [], "The values could not be loaded. Keep this page in the same folder as the folder 'assets'.");
      return loadValues(phase).then(() => (values[feature] ? draw() : failed()), failed);
    }
    const people = chosen
      .map((person) => ({ ...person, value: values[feature][person.row], score: person.scores[scale] }))
      .filter((person) => person.value !== null);
    const isPositive = people.length && people.every((person) => person.value > 0);
    const isLog = choose("axis", isPositive ? [["linear", "Linear"], ["log", "Logarithmic"]] : []) === "log";
    const title = `${name} ${scale ? `against ${scale}` : `by ${by}`}`;
    document.getElementById("meaning").textContent = `${description}.`;
    if (!people.length) return show(title, about, null, [], "Nobody has a value for these choices.");

    const options = {
      width: Math.max(320, Math.min(720, box.clientWidth)),
      label: `${name}${unit ? ` (${unit})` : ""}${isLog ? ", log scale" : ""}`,
      scoreLabel: `${scale} (${scales[scale]} is better)`,
      isLog,
    };
    const plot = scale ? explorerPlots.scatter(people, options) : explorerPlots.boxes(groupsOf(people, by), options);
    const [icc, nMissing] = [iccOf(people, feature, path), chosen.length - people.length];
    const nPeople = new Set(people.map((person) => `${person.site}\n${person.id}`)).size;
    const subtitle = [about, counted(nPeople, "person", "people"), icc !== null && `ICC ${icc.toFixed(2).replace("-", "−")}`];
    const caution = nMissing ? `${counted(nMissing, "value is", "values are")} missing.` : "";
    show(title, subtitle.filter(Boolean).join("; "), plot, cohortsOf(people), caution);
  };

  form.onchange = ({ target }) => {
    wanted.set(target.name, target.value);
    history.replaceState(null, "", `#${wanted}`);
    draw();
  };
  let drawnWidth = box.clientWidth;
  addEventListener("resize", () => drawnWidth !== box.clientWidth && ((drawnWidth = box.clientWidth), draw()));
  draw();
})();
