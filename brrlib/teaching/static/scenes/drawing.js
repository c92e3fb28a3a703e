// What scenes draw with. Nothing here touches the page, so it also runs without a browser.
globalThis.brr ??= (function () {
  "use strict";

  class Markup extends String {}
  const ESCAPES = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

  function insert(value) {
    if (value instanceof Markup) return value;
    if (Array.isArray(value)) return value.map(insert).join("");
    if (typeof value === "number") return String(Math.round(value * 1000) / 1000);
    return String(value ?? "").replace(/[&<>"]/g, (character) => ESCAPES[character]);
  }

  // A template of HTML or SVG. Text is escaped, lists are joined, and null leaves nothing.
  const html = (parts, ...values) =>
    new Markup(parts.reduce((text, part, i) => text + insert(values[i - 1]) + part));

  const range = (n) => Array.from({ length: n }, (_, i) => i);
  const sum = (values) => values.reduce((a, b) => a + b, 0);
  const mean = (values) => sum(values) / values.length;
  const scale = ([a, b], [left, right]) => (value) => left + ((value - a) / (b - a || 1)) * (right - left);

  // 1,234.5 or −3, as the book writes numbers.
  function format(value, decimals = 0) {
    const [whole, part] = Math.abs(value).toFixed(decimals).split(".");
    const text = whole.replace(/\B(?=(\d{3})+$)/g, ",") + (part ? `.${part}` : "");
    return value < 0 && /[1-9]/.test(text) ? `−${text}` : text;
  }
  const signed = (value, decimals) => format(value, decimals).replace(/^(?=.*[1-9])(?!−)/, "+");

  // Round values between two ends, about `count` of them.
  function ticks([low, high], count) {
    const rough = (high - low) / count || 1;
    const step = [1, 2, 5, 10].map((m) => m * 10 ** Math.floor(Math.log10(rough))).find((s) => s >= rough);
    const first = Math.ceil(low / step);
    const values = range(Math.floor(high / step) - first + 1).map((i) => (first + i) * step);
    return values.map((value) => ({ value, text: format(value, Math.max(0, -Math.floor(Math.log10(step)))) }));
  }

  // A horizontal axis at height y. It needs 40 pixels below it.
  function axis(x, domain, y, title) {
    const [left, right] = domain.map(x);
    return html`<g text-anchor="middle"><path class="rule" d="M${left} ${y}H${right}"/>
      ${ticks(domain, (right - left) / 60).map(({ value, text }) =>
        html`<path class="rule" d="M${x(value)} ${y}v5"/><text x="${x(value)}" y="${y + 18}">${text}</text>`)}
      <text x="${(left + right) / 2}" y="${y + 35}">${title}</text></g>`;
  }

  // The lowest level, from 0, at which each dot in turn overlaps none before it.
  function pile(positions, diameter) {
    const levels = [];
    positions.forEach((x, i) => {
      const taken = levels.filter((_, j) => Math.abs(positions[j] - x) < diameter);
      levels[i] = range(i + 1).find((level) => !taken.includes(level));
    });
    return levels;
  }

  const picture = (width, height, label, marks) =>
    html`<svg viewBox="0 0 ${width} ${height}" role="img" aria-label="${label}">${marks}</svg>`;

  // A button that calls an action. `pressed` makes it one of a set; `off` dims it but keeps its focus.
  const button = (label, action, { value = 0, pressed, off = false } = {}) =>
    html`<button type="button" data-action="${action}" data-value="${value}" aria-disabled="${off}"
      ${pressed === undefined ? null : html`aria-pressed="${pressed}"`}>${label}</button>`;

  // A slider over a list of texts. Its action gets the index.
  const slider = (label, action, texts, index) =>
    html`<label class="slider"><span>${label}</span><input type="range" data-action="${action}" min="0"
      max="${texts.length - 1}" value="${index}" aria-valuetext="${texts[index]}"><b aria-hidden="true">${texts[index]}</b></label>`;

  const readout = (text) => html`<p class="brr-readout" aria-live="polite">${text}</p>`;

  // The state after some actions, each [name, value], with any animation run to its end.
  function play(scene, data, moves) {
    const state = scene.start(data);
    for (const [action, value] of moves) {
      scene.actions[action](state, data, value);
      while (state.playing) scene.tick(state, data);
    }
    return state;
  }

  const still = (scene, data) => String(scene.view(play(scene, data, scene.still(data)), data, 660));

  return {
    scenes: {},
    ...{ html, range, sum, mean, scale, format, signed, ticks, axis, pile },
    ...{ picture, button, slider, readout, play, still },
  };
})();
