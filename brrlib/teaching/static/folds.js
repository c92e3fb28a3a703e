// Follows a link to a part that has moved or is folded, and unfolds the page for printing.
(function () {
  "use strict";
  function followLink() {
    const target = document.getElementById(location.hash.slice(1));
    if (target?.matches(".brr-moved")) return location.replace(target.querySelector("a").href);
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
