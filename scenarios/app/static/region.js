// Shows the server's HTML, changing only what differs, and reports each entry and click.

const SLIDER_PAUSE_MS = 30;
const DATE = /(\d{4}-\d\d-\d\d(?: \d\d:\d\d)?|UTC[+-]\d\d:\d\d)/;

export function render({ model, el }) {
  const root = el.appendChild(document.createElement("div"));
  const unsent = new WeakSet(); // Fields that hold something which the server has not been told.
  let sent = model.seen, pause;

  function send(name, value) {
    model.send_msg({ name, value, number: ++sent });
  }

  function enter(field) {
    clearTimeout(pause);
    unsent.delete(field);
    send(field.name, field.type === "checkbox" ? String(field.checked) : field.value);
  }

  async function upload(field, files) {
    const fits = files.reduce((sum, file) => sum + file.size, 0) <= Number(field.dataset.limit);
    const read = async (file) => ({ name: file.name, size: file.size, ...(fits && { content: await base64(file) }) });
    if (files.length) send(field.name, await Promise.all(files.map(read)));
    field.value = "";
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
    const fresh = document.createElement("template");
    fresh.innerHTML = model.html;
    keepDatesWhole(fresh.content);
    morph(root, fresh.content);
  }

  function mark() {
    root.className = model.stale ? "region stale" : "region";
    root.setAttribute("aria-busy", model.stale);
  }

  root.addEventListener("input", ({ target }) => {
    unsent.add(target);
    if (target.type !== "range") return;
    target.closest(".field").querySelector("[type=text]").value = target.value;
    clearTimeout(pause);
    pause = setTimeout(() => enter(target), SLIDER_PAUSE_MS);
  });
  root.addEventListener("change", ({ target }) => {
    if (target.type === "file") upload(target, [...target.files]);
    else if (target.type !== "range" || unsent.has(target)) enter(target);
  });
  root.addEventListener("keyup", ({ key, target }) => {
    if (key === "Enter" && target.matches(".region > .field > [type=text]")) root.querySelector("#start")?.click();
  });
  root.addEventListener("click", ({ target }) => {
    const button = target.closest("button");
    if (button?.dataset.copy) navigator.clipboard.writeText(button.dataset.copy);
    else if (button?.name && !model.stale) send(button.name, button.value);
  });
  root.addEventListener("drop", (event) => {
    const field = root.querySelector("[type=file]");
    if (field) upload(field, [...event.dataTransfer.files]);
  });
  model.on("html", show);
  model.on("seen", show);
  model.on("stale", mark);
  model.on("msg:custom", ({ name, text }) => {
    const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  });
  show();
  mark();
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

function base64(file) {
  return new Promise((resolve) => {
    const reader = new FileReader();
    reader.onloadend = () => resolve(reader.result?.split(",")[1] ?? "");
    reader.readAsDataURL(file);
  });
}
