// Opens what is folded when a link points into it, and when the page is printed.
(function () {
  "use strict";
  function followLink() {
    const target = document.getElementById(location.hash.slice(1));
    const fold = target?.closest(".brr-fold") ?? target?.querySelector(":scope > .brr-fold");
    if (fold) fold.open = true;
  }
  addEventListener("hashchange", followLink);
  followLink();

  addEventListener("beforeprint", () => {
    const closed = document.querySelectorAll(":is(.brr-fold, .brr-answer, .tag_hide-cell > details):not([open])");
    closed.forEach((fold) => (fold.open = true));
    addEventListener("afterprint", () => closed.forEach((fold) => (fold.open = false)), { once: true });
  });
})();
