// Keeps the sidebar's counts up to date, and the page too if its <main> has data-live. Announces urgent work on request.
(() => {
  const side = document.querySelector("[data-poll]");
  if (!side) return;
  const [FIRST_MS, EVERY_MS, PATIENCE_MS, SETTLE_MS, MOST_COUNTED] = [1500, 4000, 30000, 700, 999];
  const main = document.querySelector("main[data-live]");

  // These headers mark a request as one that no person made, so that it does not keep an idle session alive.
  const ask = async (url) => {
    const headers = { "HX-Request": "true", "HX-Current-URL": location.href };
    const answer = await fetch(url, { headers, signal: AbortSignal.timeout(PATIENCE_MS) });
    if (answer.headers.has("HX-Redirect")) location.assign(answer.headers.get("HX-Redirect"));
    if (!answer.ok || answer.headers.has("HX-Redirect")) throw new Error(answer.statusText);
    return answer;
  };

  // Updating the page in place. Whatever is still there keeps its element, and so its ticks, text and focus.

  const THEIRS = "form, input, textarea, select, #messages"; // Never rewritten, since they hold what the user did.
  const keyOf = (node) => {
    if (!(node instanceof Element)) return node.nodeName;
    const link = node.matches("tr, li") ? node.querySelector("a[href]") : node.matches("a.list-group-item") ? node : null;
    const name = node.getAttribute("id") ?? link?.getAttribute("href") ?? node.getAttribute("action") ?? node.classList[0];
    return `${node.nodeName} ${name ?? ""}`;
  };
  const isInUse = (node) =>
    node instanceof Element &&
    (node.contains(document.activeElement) ||
      [...node.querySelectorAll("input[type=checkbox], textarea")].some((field) => field.checked || (field.matches("textarea") && field.value)));

  let rowsMoved = false;
  const update = (old, fresh) => {
    if (old.isEqualNode(fresh)) return;
    if (!(old instanceof Element)) return void (old.nodeValue = fresh.nodeValue);
    if (old.matches(THEIRS)) return;
    for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
      if (name === "open") continue;
      if (!fresh.hasAttribute(name)) old.removeAttribute(name);
      else if (old.getAttribute(name) !== fresh.getAttribute(name)) old.setAttribute(name, fresh.getAttribute(name));
    }
    const unmatched = [...old.childNodes].map((node) => [keyOf(node), node]);
    const wanted = [...fresh.childNodes].map((child) => {
      const key = keyOf(child);
      const place = unmatched.findIndex(([other]) => other === key);
      if (place < 0) return child;
      const [[, kept]] = unmatched.splice(place, 1);
      update(kept, child);
      return kept;
    });
    for (const [, gone] of unmatched) {
      if (isInUse(gone)) gone.classList.add("departed");
      else gone.remove();
      rowsMoved = true;
    }
    let next = old.firstChild;
    for (const node of wanted) {
      // Text gives way to an element, since moving an element would cost it its focus and scroll position.
      while (next && next !== node && (next.classList?.contains("departed") || (node.parentNode === old && node instanceof Element && !(next instanceof Element)))) next = next.nextSibling;
      if (node === next) next = next.nextSibling;
      else {
        old.insertBefore(node, next);
        rowsMoved ||= node instanceof Element;
      }
    }
  };

  const refresh = async () => {
    const page = new DOMParser().parseFromString(await (await ask(location.href)).text(), "text/html");
    const focused = document.activeElement;
    rowsMoved = false;
    update(main, page.querySelector("main"));
    if (focused !== document.activeElement) focused.focus({ preventScroll: true });
    document.dispatchEvent(new Event("change")); // Scripts that count ticked rows count again.
    if (!rowsMoved) return;
    // A finger on its way to one row's button must not land on another's.
    main.classList.add("settling");
    setTimeout(() => main.classList.remove("settling"), SETTLE_MS);
  };

  // Announcing urgent work

  const bell = document.querySelector("[data-alerts-switch]");
  const alertsAreOn = () => localStorage.getItem("alerts") === "on";
  let audio;
  const chime = () => {
    audio ??= new AudioContext();
    audio.resume();
    const [tone, volume] = [new OscillatorNode(audio, { frequency: 880 }), new GainNode(audio)];
    volume.gain.setValueAtTime(0.3, audio.currentTime).exponentialRampToValueAtTime(0.001, audio.currentTime + 0.8);
    tone.connect(volume).connect(audio.destination);
    tone.start();
    tone.stop(audio.currentTime + 0.8);
  };
  const announce = (before, now) => {
    const grown = Object.keys(now).filter((title) => now[title] > (before[title] ?? 0));
    if (!grown.length || !alertsAreOn()) return;
    chime();
    if (window.Notification?.permission !== "granted") return;
    try {
      // A notice may show on a locked screen, and a title may name a person, so it says no more than this.
      new Notification("Pitaudit", { body: "Something urgent needs you.", tag: "urgent", renotify: true }).onclick = () => focus();
    } catch {
      // Some tablets allow notices only from a service worker. They still have the sound.
    }
  };
  bell.ariaPressed = alertsAreOn();
  bell.addEventListener("click", () => {
    localStorage.setItem("alerts", alertsAreOn() ? "off" : "on");
    bell.ariaPressed = alertsAreOn();
    if (!alertsAreOn()) return;
    chime();
    window.Notification?.requestPermission();
  });

  // Polling. The last answer is carried from page to page, so counts show at once and no change falls between two.

  const memory = `live ${side.dataset.person} ${side.dataset.poll}`;
  let known = JSON.parse(sessionStorage.getItem(memory));
  let behind = false;
  const learn = (news) => {
    sessionStorage.setItem(memory, JSON.stringify((known = news)));
    for (const link of side.querySelectorAll(".side-links a")) {
      const count = news.counts[link.getAttribute("href")];
      link.querySelector(".side-count").textContent = count > MOST_COUNTED ? `${MOST_COUNTED}+` : (count ?? "");
    }
  };
  const poll = async () => {
    const answer = await ask(`${side.dataset.poll}?stamp=${known?.stamp ?? ""}`);
    if (answer.status !== 204) {
      const news = await answer.json();
      if (known) announce(known.urgent, news.urgent);
      learn(news);
      behind = true;
    }
  };
  const catchUp = async () => {
    await poll();
    if (behind && main && !document.hidden) await refresh().then(() => (behind = false));
  };
  let failures = 0;
  const keepPolling = async () => {
    failures = await catchUp().then(() => 0, () => failures + 1);
    document.getElementById("not-live").hidden = failures < 2;
    setTimeout(keepPolling, EVERY_MS);
  };
  // The home page brings its own counts. Any other first page asks for them at once.
  const brought = JSON.parse(document.getElementById("work-waiting").textContent);
  if (brought) learn({ ...brought, ...known, counts: brought.counts });
  else if (known) learn(known);
  (known ? Promise.resolve() : poll().catch(() => {})).then(() => setTimeout(keepPolling, FIRST_MS));
})();
