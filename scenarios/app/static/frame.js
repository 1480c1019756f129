// What concerns the whole page: the tabs, the address, dropped files, and the red bar for a silent server.

const TAB_IN_ADDRESS = /^#(?:(\w+)(?:\?|$))?/;

export function render({ model }) {
  const send = (name, value) => model.send_msg({ name, value });
  const address = keepAddress(model, send);
  switchTabs(model, send, address);
  takeFiles(model, send);
  watchHeartbeat(model);
}

const tabs = () => [...document.querySelectorAll("[role=tab]")];
const activeTab = () => document.querySelector("[role=tab][aria-selected=true]").value;

function showTab(name) {
  if (!tabs().some((tab) => tab.value === name)) return;
  for (const tab of tabs()) {
    const isActive = tab.value === name;
    tab.setAttribute("aria-selected", isActive);
    tab.tabIndex = isActive ? 0 : -1;
    document.getElementById(tab.value).hidden = !isActive;
  }
}

function switchTabs(model, send, address) {
  for (const [index, tab] of tabs().entries()) {
    tab.addEventListener("click", () => {
      showTab(tab.value);
      send("tab", tab.value);
      address.write();
    });
    tab.addEventListener("keydown", ({ key }) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
      if (!step) return;
      const next = tabs().at((index + step) % tabs().length);
      next.focus();
      next.click();
    });
  }
  model.on("msg:custom", (name) => {
    showTab(name);
    scrollTo(0, 0);
    address.write();
  });
  document.body.classList.add("ready");
}

// The address is "#TAB?LINK". The browser keeps the whole history beside it, for a reload.
function keepAddress(model, send) {
  function read() {
    showTab(location.hash.match(TAB_IN_ADDRESS)?.[1]);
    return { tab: activeTab(), link: location.hash.replace(TAB_IN_ADDRESS, "") };
  }

  function write() {
    const { links, position } = model.history;
    if (links) history.replaceState({ links, position }, "", `#${activeTab()}?${links[position]}`);
  }

  model.on("history", write);
  addEventListener("hashchange", () => {
    const { tab, link } = read();
    send("tab", tab);
    if (link) send("link", link);
  });
  send("load", { links: [], position: 0, ...history.state, ...read() });
  return { write };
}

function takeFiles(model, send) {
  const status = document.getElementById("upload");
  const bar = status.querySelector("progress");
  let queue = Promise.resolve();

  function upload(file) {
    status.querySelector("span").textContent = `Reading ${file.name}`;
    bar.value = 0;
    return new Promise((resolve) => {
      const request = new XMLHttpRequest();
      request.open("PUT", `upload?name=${encodeURIComponent(file.name)}`);
      request.responseType = "json";
      request.upload.onprogress = ({ loaded, total }) => (bar.value = loaded / (total || 1));
      request.onloadend = () => resolve(request.response?.id ?? null);
      request.send(file);
    });
  }

  async function take(files, field) {
    const sent = [];
    status.hidden = false;
    for (const file of files) {
      const isTooLarge = file.size > model.max_upload_bytes;
      sent.push({ name: file.name, is_too_large: isTooLarge, id: isTooLarge ? null : await upload(file) });
    }
    status.hidden = true;
    send("files", { files: sent, field });
  }

  // `field` is the name of the box that the files were given to, if any.
  function enqueue(files, field = "") {
    if (files.length) queue = queue.then(() => take(files, field));
  }

  addEventListener("chosenfiles", ({ detail }) => enqueue(detail.files, detail.field));
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    const box = event.composedPath()[0].closest?.(".field.file");
    enqueue([...event.dataTransfer.files], box?.querySelector("input").name);
  });
}

function watchHeartbeat(model) {
  let heardAt = Date.now(); // The wall clock goes on while the computer sleeps.
  const check = () => document.body.classList.toggle("silent", Date.now() - heardAt > model.silence_ms);
  model.on("beats", () => {
    heardAt = Date.now();
    check();
  });
  setInterval(check, model.silence_ms / 8);
  document.addEventListener("visibilitychange", check);
}
