// A map of the region: draw a sample, see who was chosen, and pile up the intervals.
(function () {
  "use strict";
  const { html, range, sum, scale, format, ticks, picture, button, readout } = brr;
  const LAYOUT = [4, 5, 6, 7, 0, 1, 8, 2, 3, 9, 10, 11]; // districts, row by row
  const start = () => ({ drawn: 0, district: 0, playing: false });
  const latest = ({ drawn }, { surveys }) => (drawn ? surveys[(drawn - 1) % surveys.length] : null);
  const within = (survey, district) => (survey?.chosen ?? []).filter(([area]) => Math.floor(area / 50) === district);
  const name = (district) => `${district < 4 ? "City" : "Rural"} ${district}`;

  function numbers({ drawn }, { surveys, truth }) {
    const intervals = surveys.slice(0, drawn).map(({ estimate, margin }) =>
      ({ low: estimate - margin, high: estimate + margin, covers: Math.abs(estimate - truth) < margin }));
    return { intervals, covering: intervals.filter(({ covers }) => covers).length };
  }

  function map(state, data) {
    const shade = scale([Math.min(...data.means), Math.max(...data.means)], [0, 5.99]);
    const corner = (area) => [(area % 10) * 10, Math.floor((area % 50) / 10) * 10];
    const district = (h) => html`<button type="button" data-action="look" data-value="${h}" aria-pressed="${h === state.district}">
      <small>${name(h)}</small><svg viewBox="0 0 100 50" aria-hidden="true">
      ${range(6).map((level) => html`<path fill="var(--blue)" opacity="${0.1 + 0.17 * level}" d="${range(50)
        .filter((i) => Math.floor(shade(data.means[50 * h + i])) === level).map((i) => `M${corner(i)}h9v9h-9z`)}"/>`)}
      ${within(latest(state, data), h).map(([area]) =>
        html`<circle class="chosen" cx="${corner(area)[0] + 4.5}" cy="${corner(area)[1] + 4.5}" r="5"/>`)}</svg></button>`;
    return html`<div><div class="map">${LAYOUT.map(district)}</div>
      <small>Each square is a neighbourhood. Stronger blue means a longer commute.</small></div>`;
  }

  // The chosen neighbourhoods of one district, with a dot for each adult.
  function closeUp(state, data, width) {
    const areas = within(latest(state, data), state.district);
    const side = Math.min(150, width / 2 - 12);
    const block = ([area, places], i) => {
      const across = Math.ceil(Math.sqrt(data.sizes[area]));
      const step = side / across;
      const dots = (people) => people.map((p) => `M${((p % across + 0.5) * step).toFixed(1)} ${((Math.floor(p / across) + 0.5) * step).toFixed(1)}h0`);
      return html`<g transform="translate(${((i + 0.5) * width) / areas.length - side / 2} 44)" stroke-linecap="round">
        <text x="${side / 2}" y="-7" text-anchor="middle">Neighbourhood ${area}</text>
        <path stroke="var(--line)" stroke-width="${0.45 * step}" d="${dots(range(data.sizes[area]))}"/>
        <path class="interviewed" stroke="var(--orange)" stroke-width="${0.9 * step}" d="${dots(places)}"/>
        <text x="${side / 2}" y="${side + 16}" text-anchor="middle">${places.length} of ${data.sizes[area]} adults</text></g>`;
    };
    return picture(width, side + 66, "The people of the chosen neighbourhoods, with those interviewed marked", html`
      <text x="${width / 2}" y="14" text-anchor="middle" font-weight="bold">${areas.length ? `Who is interviewed in ${name(state.district)}` : "No sample has been drawn yet"}</text>
      ${areas.map(block)}`);
  }

  function piled({ surveys, truth }, { intervals }, width) {
    const reach = Math.max(...surveys.map(({ estimate, margin }) => Math.abs(estimate - truth) + margin));
    const domain = [truth - reach, truth + reach];
    const [x, y] = [scale([0, surveys.length + 1], [28, width]), scale(domain, [150, 22])];
    return picture(width, 172, "Each survey's interval, against a line at the truth", html`
      <text y="12">Mean commute (minutes)</text>
      <text x="${width}" y="12" text-anchor="end"><tspan fill="var(--blue)">▮</tspan> covers <tspan fill="var(--red)">▮</tspan> misses</text>
      ${ticks(domain, 4).map(({ value, text }) => html`<text x="20" y="${y(value) + 4}" text-anchor="end">${text}</text>`)}
      <path class="ink" d="M26 ${y(truth)}H${width}"/>
      <text x="${width / 2}" y="168" text-anchor="middle">Surveys 1 to ${surveys.length}. The line is the truth, ${format(truth, 1)}.</text>
      <g stroke-width="${0.7 * (x(1) - x(0))}">${intervals.map(({ low, high, covers }, i) =>
        html`<path class="drop" stroke="var(--${covers ? "blue" : "red"})" d="M${x(i + 1)} ${y(low)}V${y(high)}"/>`)}</g>`);
  }

  function story(state, data, { intervals, covering }) {
    const survey = latest(state, data);
    if (!survey) return `The region has ${format(sum(data.sizes))} adults, in ${data.sizes.length} neighbourhoods. Draw a sample.`;
    if (!data.intervals) {
      return `This sample has ${sum(survey.chosen.map(([, places]) => places.length))} adults, from only ` +
        `${survey.chosen.length} neighbourhoods. Click another district to see who was chosen there.`;
    }
    return `Survey ${state.drawn} gives ${format(survey.estimate, 1)} ± ${format(survey.margin, 1)} minutes, which ` +
      `${intervals.at(-1).covers ? "covers" : "misses"} the truth. So far, ${covering} of ${state.drawn} intervals cover it.`;
  }

  brr.scene("region", {
    start,
    numbers,
    pace: 70,
    actions: {
      draw: (state) => Object.assign(state, { drawn: state.drawn + 1, playing: false }),
      all: (state) => (state.playing = true),
      look: (state, data, district) => Object.assign(state, { district, drawn: state.drawn || 1 }),
      reset: (state) => Object.assign(state, start()),
    },
    tick: (state, data) => (state.playing = ++state.drawn < data.surveys.length),
    still: (data) => [[data.intervals ? "all" : "draw"]],
    view(state, data, width) {
      const figures = numbers(state, data);
      const off = data.intervals && state.drawn === data.surveys.length;
      const more = html`${button(`Draw all ${data.surveys.length}`, "all", { off })}${button("Start again", "reset")}`;
      return html`<div class="controls">${button("Draw a sample", "draw", { off })}${data.intervals ? more : null}</div>
        ${data.intervals ? piled(data, figures, width) : null}${readout(story(state, data, figures))}
        <div class="panels">${map(state, data)}<div>${closeUp(state, data, width < 600 ? width : (width - 20) / 2)}</div></div>`;
    },
  });
})();
