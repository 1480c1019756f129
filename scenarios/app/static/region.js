// Shows the server's HTML, changing only what differs, and reports each entry and click.

const SLIDER_PAUSE_MS = 30;
const DATE = /(\d{4}-\d\d-\d\d(?: \d\d:\d\d)?|UTC[+-]\d\d:\d\d)/;

export function render({ model, el }) {
  const root = el.appendChild(document.createElement("div"));
  const unsent = new WeakSet(); // Fields that hold something which the server has not been told.
  let sent = model.seen;
  let pause; // The timer that sends a slider's value.
  let dragged = null; // The slider under the pointer, and whether a value of this drag was sent.
  let isButtonDown = false;
  let isBehind = false; // Whether an update was held back.

  function send(name, value) {
    model.send_msg({ name, value, number: ++sent });
  }

  function enter(field) {
    clearTimeout(pause);
    unsent.delete(field);
    if (field === dragged?.slider) {
      send("drag", { key: field.name, text: field.value, continues: dragged.hasSent });
      dragged.hasSent = true;
    } else {
      send(field.name, field.type === "checkbox" ? String(field.checked) : field.value);
    }
  }

  function answer(form) {
    const given = [...new FormData(form)].filter(([, text]) => text.trim());
    for (const field of form.elements) unsent.delete(field);
    if (given.length) send("answer", JSON.stringify(Object.fromEntries(given)));
  }

  function morph(old, fresh) {
    let at = old.firstChild;
    for (const node of [...fresh.childNodes]) {
      let same = at;
      while (node.id && same && same.id !== node.id) same = same.nextSibling;
      if (!same || same.nodeName !== node.nodeName || same.id !== node.id) {
        old.insertBefore(node, at);
        continue;
      }
      while (at !== same) at = dropped(at);
      at = same.nextSibling;
      if (node.nodeType === Node.ELEMENT_NODE) update(same, node);
      else if (same.data !== node.data) same.data = node.data;
    }
    while (at) at = dropped(at);
  }

  function update(old, fresh) {
    if (old === dragged?.slider) {
      isBehind = true; // Its ends must not move under the pointer.
      return;
    }
    const isField = old.matches("input:not([type=file]), select");
    const { value, checked } = isField && (unsent.has(old) || model.seen < sent) ? old : fresh;
    for (const name of old.getAttributeNames()) {
      if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
    }
    for (const { name, value } of fresh.attributes) {
      if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    }
    morph(old, fresh);
    if (isField && old.value !== value) old.value = value;
    if (isField && old.checked !== checked) old.checked = checked;
  }

  function show() {
    // Pressing a button ends an edit, whose answer must not move that button away before the click.
    isBehind = isButtonDown;
    if (isButtonDown) return;
    const fresh = document.createElement("template");
    fresh.innerHTML = model.html;
    keepDatesWhole(fresh.content);
    morph(root, fresh.content);
  }

  function mark() {
    root.className = model.stale ? "region stale" : "region";
    root.setAttribute("aria-busy", model.stale);
  }

  function release() {
    if (dragged && unsent.has(dragged.slider)) enter(dragged.slider);
    dragged = null;
    isButtonDown = false;
    if (isBehind) show();
  }

  addEventListener("pointerdown", (event) => {
    const [target] = event.composedPath();
    isButtonDown = event.button === 0 && Boolean(target.closest?.("button"));
    if (target.type === "range" && root.contains(target)) dragged = { slider: target, hasSent: false };
  });
  for (const name of ["pointerup", "pointercancel", "blur"]) addEventListener(name, () => setTimeout(release));

  root.addEventListener("input", ({ target }) => {
    unsent.add(target);
    if (target.type !== "range") return;
    target.closest(".field").querySelector("[type=text]").value = target.value;
    clearTimeout(pause);
    pause = setTimeout(() => enter(target), SLIDER_PAUSE_MS);
  });
  root.addEventListener("change", ({ target }) => {
    if (target.form) return; // An answer is sent by its button, or by Enter.
    if (target.type === "file") {
      dispatchEvent(new CustomEvent("chosenfiles", { detail: { files: [...target.files], field: target.name } }));
      target.value = "";
    } else if (target.type !== "range" || unsent.has(target)) {
      enter(target);
    }
  });
  root.addEventListener("submit", (event) => {
    event.preventDefault();
    answer(event.target);
  });
  root.addEventListener("keyup", ({ key, target }) => {
    if (key === "Enter" && target.matches(".region > .field > [type=text]")) root.querySelector("#start")?.click();
  });
  root.addEventListener("click", (event) => {
    const button = event.target.closest("button");
    if (!button) return;
    // The second half of a double click may land on what has taken the first button's place.
    if (event.detail > 1 && !("repeats" in button.dataset)) event.preventDefault();
    else if (button.id === "copy-link") copy(location.href);
    else if (button.name) send(button.name, button.value);
  });
  model.on("html", show);
  model.on("seen", show);
  model.on("stale", mark);
  model.on("msg:custom", ({ file, base64, text }) => (file ? download(file, base64) : copy(text)));
  show();
  mark();
}

function download(name, base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function copy(text) {
  navigator.clipboard.writeText(text).catch(() => prompt("Copy this:", text));
}

// A browser would break a date at its hyphens.
function keepDatesWhole(content) {
  const elements = [...content.querySelectorAll("p, p > b, td, li, h2 span")];
  const texts = elements.flatMap((each) => [...each.childNodes]).filter((node) => node.nodeType === Node.TEXT_NODE);
  const asTime = (textContent) => Object.assign(document.createElement("time"), { textContent });
  for (const text of texts) {
    const pieces = text.data.split(DATE);
    if (pieces.length > 1) text.replaceWith(...pieces.map((piece, index) => (index % 2 ? asTime(piece) : piece)));
  }
}

function dropped(node) {
  const next = node.nextSibling;
  node.remove();
  return next;
}
