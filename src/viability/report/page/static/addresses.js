// Follows the address. Each entry in the browser's history keeps how its page was left, for Back and reload.
const address = (() => {
  const nowhere = Object.assign(document.createElement("section"), { className: "page", id: "no-such-page", hidden: true });
  nowhere.innerHTML = `<h1>No such page</h1><p>This report has nothing at <code></code>.
    The link may be to another run's report, or to an ESU that this one leaves out.<p><a href="#">Go to the first page</a>`;
  pages.at(-1).after(nowhere);
  pages.push(nowhere);

  function addressed() {
    if (!location.hash) return pages[0];
    const element = document.getElementById(location.hash.slice(1)) ?? document.getElementById(decoded(location.hash.slice(1)));
    return element?.closest(".page") ? element : nowhere;
  }

  function decoded(text) {
    try {
      return decodeURIComponent(text);
    } catch {
      return text;
    }
  }

  let shownHash, entry, followed, wantedScroll;
  // Drawing the charts moves the text, so the place is found again afterwards, unless the reader has moved.
  let findPlace = null;
  // By entry. Back and Forward give no warning, and an entry that has been left can no longer be written.
  const asLeft = new Map();

  function note() {
    if (document.body.classList.contains("printing")) return false;
    const [page] = shownPages();
    asLeft.set(entry, {
      entry,
      followed,
      scroll: findPlace ? wantedScroll : scrollY,
      open: [...page.querySelectorAll("details")].map((details) => details.open),
      logs: [...page.querySelectorAll("figure")].map((figure) => figure.classList.contains("log")),
      tables: tableChoices(page),
    });
    return true;
  }

  function remember() {
    if (shownHash === location.hash && note()) history.replaceState(asLeft.get(entry), "");
  }

  // A link is known by where it leads, since sorting a table moves it.
  const linksTo = (hash) => [...document.querySelectorAll("header a, .page:not([hidden]) a")].filter((link) => link.hash === hash);

  function noteLink({ target }) {
    const link = target.closest("a");
    if (link) followed = { hash: link.hash, nth: linksTo(link.hash).indexOf(link) };
  }

  function moveFocus(start) {
    const link = followed && linksTo(followed.hash)[followed.nth];
    link?.focus({ preventScroll: true });
    if (link === document.activeElement) return;
    if (start.tabIndex < 0) start.tabIndex = -1;
    start.focus({ preventScroll: true });
  }

  async function show(event) {
    if (event && history.state) note(); // a new entry has no state, and the browser may already have scrolled to it
    entry = history.state?.entry ?? Math.random();
    const [target, left] = [addressed(), asLeft.get(entry) ?? history.state];
    followed = left?.followed;
    const page = target.closest(".page");
    shownHash = location.hash;
    nowhere.querySelector("code").textContent = decoded(location.hash);
    showPages([page]);
    for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${page.id}` ? "page" : null;
    document.title = page === pages[0] ? reportTitle : `${headingOf(page)} · ${reportTitle}`;
    if (left) {
      page.querySelectorAll("details").forEach((details, at) => (details.open = left.open[at]));
      page.querySelectorAll("figure").forEach((figure, at) => figure.classList.toggle("log", Boolean(left.logs?.[at])));
      restoreTableChoices(page, left.tables);
    } else {
      for (let fold = target.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    }
    if (event) moveFocus(target === page ? page.querySelector("h1") : target);
    wantedScroll = left?.scroll ?? (target === page ? 0 : null);
    const find = (findPlace = () => (wantedScroll === null ? target.scrollIntoView() : scrollTo(0, wantedScroll)));
    find();
    remember();
    await Promise.all([drawCharts(), loaded]);
    if (findPlace !== find) return;
    find();
    findPlace = null;
  }

  // Until then, the browser may scroll to the address by itself.
  const loaded = new Promise((resolve) => addEventListener("load", () => setTimeout(resolve)));
  history.scrollRestoration = "manual";
  for (const kind of ["wheel", "pointerdown", "keydown"]) addEventListener(kind, () => (findPlace = null), { passive: true });
  // Browsers limit how often the history may be written.
  let waiting;
  for (const kind of ["scroll", "input", "toggle"]) addEventListener(kind, () => {
    clearTimeout(waiting);
    waiting = setTimeout(remember, 150);
  }, true);
  addEventListener("click", noteLink);
  for (const kind of ["click", "beforeunload"]) addEventListener(kind, remember);
  addEventListener("hashchange", show);
  show();
  return { show, remember };
})();
