// Runs scenes in a page. A scene is an object of functions that never touch the page:
//   start(data)                the first state
//   actions.NAME(state, data, value)   change the state; called by an element's data-action
//   tick(state, data)          one step of an animation, called every `pace` ms while state.playing
//   numbers(state, data)       the figures that it shows, which the tests compare with brrlib's
//   view(state, data, width)   the HTML, for a width in pixels
//   still(data)                the moves, as in brr.play, that lead to the picture for print
brr.scene ??= (function () {
  "use strict";

  // Make one tree like another in place, so that the focus stays and changes can be animated.
  function morph(node, model) {
    const wanted = [...model.childNodes];
    while (node.childNodes.length > wanted.length) node.lastChild.remove();
    wanted.forEach((want, i) => {
      const have = node.childNodes[i];
      if (!have) node.append(want);
      else if (have.nodeName !== want.nodeName) have.replaceWith(want);
      else if (have.isEqualNode(want)) return;
      else if (have.nodeType !== Node.ELEMENT_NODE) have.data = want.data;
      else {
        for (const { name } of [...have.attributes]) if (!want.hasAttribute(name)) have.removeAttribute(name);
        for (const { name, value } of want.attributes) if (have.getAttribute(name) !== value) have.setAttribute(name, value);
        if (have.nodeName === "INPUT") have.value = want.value;
        morph(have, want);
      }
    });
  }

  function mount(figure, scene) {
    const data = JSON.parse(figure.querySelector("script").textContent);
    const state = scene.start(data);
    const stage = Object.assign(document.createElement("div"), { className: "brr-stage" });
    const model = document.createElement("template");
    let timer, width;

    function draw() {
      width = figure.clientWidth || 660;
      model.innerHTML = scene.view(state, data, width);
      morph(stage, model.content);
      stage.setAttribute("aria-busy", Boolean(state.playing));
    }

    function advance() {
      clearTimeout(timer);
      const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
      if (state.playing) do scene.tick(state, data); while (calm && state.playing);
      if (state.playing) timer = setTimeout(advance, scene.pace);
      draw();
    }

    function act(control, value) {
      if (!control || control.getAttribute("aria-disabled") === "true") return;
      scene.actions[control.dataset.action](state, data, Number(value ?? control.dataset.value));
      advance();
    }

    stage.addEventListener("click", ({ target }) => act(target.closest("[data-action]:not(input)")));
    stage.addEventListener("input", ({ target }) => act(target, target.value));
    figure.prepend(stage);
    draw();
    new ResizeObserver(() => figure.clientWidth !== width && requestAnimationFrame(draw)).observe(figure);
  }

  return function (name, scene) {
    brr.scenes[name] = scene;
    globalThis.document
      ?.querySelectorAll(`.brr-scene[data-scene="${name}"]:not(:has(> .brr-stage))`)
      .forEach((figure) => mount(figure, scene));
  };
})();
