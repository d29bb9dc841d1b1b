// Looks up the reference cohort's range of a feature, and says where a value lies against it.
"use strict";
upandgo.referenceRange = (stratum, ...keys) => {
  const found = keys.map((key) => REFERENCE_RANGES[stratum]?.[key]).find(Boolean);
  if (!found) return null;
  const numberIn = (text) => parseFloat(text.replace("−", "-"));
  const [low, high] = found.slice(0, 2).map(numberIn);
  // A value is compared as it is shown, so that 1.50 is never called below 1.50.
  const verdict = (shown) => (numberIn(shown) < low ? "below" : numberIn(shown) > high ? "above" : "within");
  const bar = (shown) => {
    // The range fills the middle half of the bar.
    const value = numberIn(shown);
    const place = high > low ? (value - low) / (high - low) : 0.5 + Math.sign(value - low);
    const dot = upandgo.element("i", { style: `left:${Math.min(Math.max(25 + 50 * place, 3), 97)}%` });
    return upandgo.element("span", { className: `range ${verdict(shown)}` }, dot);
  };
  return { low, high, words: `${found[0]} to ${found[1]}`, people: found[2], verdict, bar };
};
