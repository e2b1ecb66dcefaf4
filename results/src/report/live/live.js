// Loads the slow parts of a live page, and keeps all of it up to date in place.
"use strict";

// The least pause between two requests for one thing, in milliseconds.
const PAUSE = 1000;
// A page that is slow to make rests for so many times as long.
const REST_FACTOR = 4;
// A browser opens six connections to a server, and following a link needs a free one.
const PARTS_AT_ONCE = 2;
// How often a loader with nothing to do looks for a part that is due, in milliseconds.
const LOOK_INTERVAL = 100;
// A part says so once it lags behind the database and is older than this, in seconds.
const NOTABLE_AGE = 5;
const GONE = "The server is gone, so this page shows its last state. " +
  "It ends with `run --view`; `linelab view` opens the database again.";

const page = document.getElementById("page");
const notice = document.getElementById("notice");
// The ETag of what an element shows.
const editions = new WeakMap();
// When a part is to be asked for next.
const dueAt = new WeakMap();
// How far down the reader was on leaving this page. The browser cannot scroll back there, since
// the page is short until its parts have come. It is null once that is done, or the reader moves.
let formerPlace = history.state?.place ?? null;

function sleep(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

async function untilVisible() {
  while (document.hidden) {
    await new Promise((resolve) => {
      document.addEventListener("visibilitychange", resolve, { once: true });
    });
  }
}

function keyOf(node) {
  return node.dataset?.key ?? null;
}

function isSelected(node) {
  const selection = getSelection();
  return !selection.isCollapsed && selection.containsNode(node, true);
}

// Changes nodes until they equal fresh ones. Those that stay keep their focus and scroll position.
class Update {
  // False if a text was left as it is, because the reader has selected it.
  isComplete = true;

  node(old, fresh) {
    if (old.nodeType !== Node.ELEMENT_NODE) {
      this.text(old, fresh);
    } else if (!old.matches("form, [data-part], [data-copy]")) {
      // Forms hold what the reader has typed, and parts have updates of their own.
      this.attributes(old, fresh);
      this.children(old, fresh);
    }
  }

  text(old, fresh) {
    if (old.nodeValue === fresh.nodeValue) {
      return;
    }
    if (isSelected(old)) {
      this.isComplete = false;
    } else {
      old.nodeValue = fresh.nodeValue;
    }
  }

  attributes(old, fresh) {
    for (const name of old.getAttributeNames()) {
      if (name !== "open" && !fresh.hasAttribute(name)) {
        old.removeAttribute(name);
      }
    }
    for (const { name, value } of fresh.attributes) {
      if (old.getAttribute(name) !== value) {
        old.setAttribute(name, value);
      }
    }
  }

  // Children with a key are matched by it, and the others by their order.
  children(old, fresh) {
    const wanted = [...fresh.childNodes];
    const keyed = keepKeyed(old, new Set(wanted.map(keyOf)));
    let next = old.firstChild;
    for (const child of wanted) {
      const key = keyOf(child);
      const isNextAlike = next?.nodeName === child.nodeName && keyOf(next) === key;
      const match = isNextAlike ? next : keyed.get(key);
      keyed.delete(key);
      if (!match) {
        old.insertBefore(child, next);
        continue;
      }
      // Moving a node would take its focus, so what is in its way goes instead.
      while (next !== match && keyOf(next) === null) {
        next = removeAndGoOn(next);
      }
      if (next === match) {
        next = next.nextSibling;
      } else {
        old.insertBefore(match, next);
      }
      this.node(match, child);
    }
    while (next) {
      next = removeAndGoOn(next);
    }
  }
}

function removeAndGoOn(node) {
  const next = node.nextSibling;
  node.remove();
  return next;
}

// Removes the children whose keys are not wanted, and returns the other keyed ones.
function keepKeyed(parent, wantedKeys) {
  const keyed = new Map();
  for (const child of [...parent.children]) {
    const key = keyOf(child);
    if (key !== null && wantedKeys.has(key)) {
      keyed.set(key, child);
    } else if (key !== null) {
      child.remove();
    }
  }
  return keyed;
}

// Makes `target` show what `selector` finds at `address`. Returns what went wrong, in words.
async function refresh(target, address, selector) {
  const headers = editions.has(target) ? { "If-None-Match": editions.get(target) } : {};
  let response;
  let text;
  try {
    response = await fetch(address, { headers, cache: "no-store" });
    text = await response.text();
  } catch {
    return GONE;
  }
  // The server's own errors are plain text, and have no ETag.
  const edition = response.headers.get("ETag");
  if (edition === null) {
    return text;
  }
  if (response.status !== 304) {
    const fresh = new DOMParser().parseFromString(text, "text/html").querySelector(selector);
    const update = new Update();
    update.children(target, fresh);
    editions.set(target, update.isComplete ? edition : "");
  }
  const age = Number(response.headers.get("Age"));
  remark(target, age > NOTABLE_AGE ? `As it was ${age} seconds ago.` : "");
  return "";
}

// The style sheet shows it under a part.
function remark(target, words) {
  target.dataset.remark = words;
}

async function followPage() {
  let pause = PAUSE;
  for (;;) {
    await sleep(pause);
    await untilVisible();
    const started = performance.now();
    const trouble = await refresh(page, location.href, "#page");
    if (notice.textContent !== trouble) {
      notice.textContent = trouble;
    }
    pause = Math.max(PAUSE, REST_FACTOR * (performance.now() - started));
  }
}

// The part that has waited longest. Those that were never loaded come first, from the top down.
function duePart() {
  const due = (part) => dueAt.get(part) ?? 0;
  const parts = [...page.querySelectorAll("[data-part]")];
  return parts.filter((part) => due(part) <= performance.now()).sort((a, b) => due(a) - due(b))[0];
}

async function followParts() {
  for (;;) {
    await untilVisible();
    const part = notice.textContent === GONE ? undefined : duePart();
    if (!part) {
      await sleep(LOOK_INTERVAL);
      continue;
    }
    dueAt.set(part, Infinity);
    const trouble = await refresh(part, part.dataset.part, "main");
    if (trouble && trouble !== GONE) {
      remark(part, trouble);
    }
    dueAt.set(part, performance.now() + PAUSE);
    returnToPlace();
  }
}

function returnToPlace() {
  if (formerPlace !== null) {
    scrollTo(scrollX, formerPlace);
  }
  if (!page.querySelector(".loading")) {
    formerPlace = null;
  }
}

async function copy(button) {
  const text = button.parentElement.querySelector("pre");
  try {
    await navigator.clipboard.writeText(text.textContent);
    button.textContent = "Copied";
  } catch {
    getSelection().selectAllChildren(text);
    button.textContent = "Press Ctrl-C";
  }
  await sleep(2 * PAUSE);
  button.textContent = "Copy";
}

document.addEventListener("click", (event) => {
  if (event.target.matches("[data-copy]")) {
    copy(event.target);
  }
});

addEventListener("beforeunload", () => {
  history.replaceState({ place: formerPlace ?? scrollY }, "");
});
for (const movement of ["wheel", "keydown", "pointerdown"]) {
  addEventListener(movement, () => { formerPlace = null; }, { passive: true });
}

followPage();
for (let loader = 0; loader < PARTS_AT_ONCE; loader += 1) {
  followParts();
}
