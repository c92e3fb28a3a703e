// Draws the figures that brrlib.teaching writes into a page, and connects their controls.
(function () {
  "use strict";

  // The width includes axes and legends. Vega-Lite warns if asked for this itself.
  const OPTIONS = {
    mode: "vega-lite",
    patch: (spec) => ({ ...spec, autosize: { type: "fit-x", contains: "padding" } }),
  };

  function start(figure) {
    const data = JSON.parse(figure.querySelector("script").textContent);
    const controls = [...figure.querySelectorAll(".brr-control")];
    const chosen = [...(data.first ?? [])];
    const boxes = [...figure.querySelectorAll(".brr-panel")];
    let views = [];
    let drawnWidth = null;
    let queue = Promise.resolve();
    let waiting = 0;
    let shown = null;

    // Run drawing steps one after another; aria-busy is false once none is left.
    function schedule(step) {
      waiting += 1;
      figure.setAttribute("aria-busy", "true");
      queue = queue
        .then(step)
        .catch((error) => console.error(error))
        .then(() => figure.setAttribute("aria-busy", String(--waiting > 0)));
    }

    const position = () => chosen.reduce((index, value, i) => index * data.texts[i].length + value, 0);

    const records = () =>
      data.frames[position()].map((row) =>
        Object.fromEntries(data.columns.map((column, i) => [column, row[i]])),
      );

    function label() {
      controls.forEach((control, i) => {
        control.querySelectorAll("button").forEach((b, j) => b.setAttribute("aria-pressed", j === chosen[i]));
        const input = control.querySelector("input");
        if (!input) return;
        const text = data.texts[i][chosen[i]];
        input.setAttribute("aria-valuetext", text);
        input.nextElementSibling.textContent = text;
      });
      if (data.readouts) figure.querySelector(".brr-readout").textContent = data.readouts[position()];
    }

    async function embed(box, panel, width) {
      const spec = structuredClone(panel);
      spec.width = width;
      if (document.fullscreenElement === figure && boxes.length > 2) spec.height = 360;
      if (data.frames) spec.datasets = { ...spec.datasets, [data.name]: records() };
      // Fold a legend into fewer columns until it fits.
      for (const columns of [0, 3, 2, 1]) {
        spec.config.legend.columns = columns;
        const { view, vgSpec } = await vegaEmbed(box, structuredClone(spec), OPTIONS);
        const legends = [...box.querySelectorAll(".role-legend")];
        const room = width - view.origin()[0] - 10;
        const needed = legends.reduce((sum, legend) => sum + legend.getBBox().width, 0);
        if (needed <= room || columns === 1) {
          return { view, follows: vgSpec.data.some((set) => set.name === data.name) };
        }
        view.finalize();
      }
    }

    async function draw() {
      // On a projector the charts are drawn small and stretched, so that their text grows too.
      const projected = document.fullscreenElement === figure;
      const width = projected ? Math.max(330, 640 / boxes.length) : boxes[0].clientWidth;
      if (!width || width === drawnWidth) return; // folded away, or already right
      drawnWidth = width;
      shown = null;
      views.forEach(({ view }) => view.finalize());
      views = await Promise.all(boxes.map((box, i) => embed(box, data.panels[i], width)));
    }

    async function update() {
      if (shown === position()) return; // a fast drag queues more steps than it needs
      shown = position();
      const following = views.filter(({ follows }) => follows);
      await Promise.all(following.map(({ view }) => view.data(data.name, records()).resize().runAsync()));
    }

    controls.forEach((control, i) => {
      const choose = ({ target }) => {
        chosen[i] = Number(target.value);
        label();
        schedule(update);
      };
      control.querySelector("input")?.addEventListener("input", choose);
      control.querySelectorAll("button").forEach((b) => b.addEventListener("click", choose));
    });
    figure.querySelector(".brr-project")?.addEventListener("click", () =>
      document.fullscreenElement === figure ? document.exitFullscreen() : figure.requestFullscreen(),
    );
    label();
    schedule(draw);
    new ResizeObserver(() => schedule(draw)).observe(figure);
  }

  document.addEventListener("DOMContentLoaded", () =>
    document.querySelectorAll(".brr-figure").forEach(start),
  );
})();
